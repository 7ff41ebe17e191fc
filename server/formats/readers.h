/* The interface of the readers: one for each format, and a test of whether bytes are its own.
 * A reader sets the list's dim, and then adds its points through reading.h. */
#ifndef SERVER_READERS_H
#define SERVER_READERS_H

#include "reading.h"

typedef bool reader(reading *self, span file);
typedef bool recogniser(span file);

reader json_read, json_columns_read, json_mesh_read, ndjson_read, csv_read, ply_read, obj_read,
    off_read, stl_read, gltf_read, pcd_read, las_read, npy_read, raw_read;

recogniser is_json, is_json_columns, is_ndjson, is_ply, is_obj, is_off, is_stl, is_binary_stl,
    is_glb, is_gltf, is_pcd, is_las, is_laz, is_npy;

/* Fails, saying what to do, if the file is of a known format that is not read. */
bool check_not_foreign(span file, fault *error);

#endif
