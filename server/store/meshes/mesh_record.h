/* The records in the log of a mesh, which hold its three arrays one after another. */
#ifndef SERVER_MESHES_MESH_RECORD_H
#define SERVER_MESHES_MESH_RECORD_H

#include "log/record.h"
#include "meshes/mesh_geometry.h"

/* Appends all records of a mesh to an empty buffer, with their checksums. */
void record_mesh(buffer *out, const mesh_geometry *geometry);

/* The bytes of one item in a record of a mesh, or 0 if the kind is not such a record. */
size_t mesh_record_item_size(unsigned kind);

#endif
