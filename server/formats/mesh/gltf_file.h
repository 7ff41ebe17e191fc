/* A glTF file: its JSON, and the arrays that the JSON describes. Those are embedded in it, or are
 * the binary chunk of a GLB. No path or URL is ever opened. */
#ifndef SERVER_MESH_GLTF_FILE_H
#define SERVER_MESH_GLTF_FILE_H

#include "mesh/gltf_embedded.h"
#include "scalar.h"

typedef struct gltf_file {
    json_t *root;
    span binary;
    gltf_embedded embedded;
} gltf_file;

/* The file has to be closed even if this fails. */
bool gltf_open(gltf_file *file, reading *self, span bytes);

void gltf_close(gltf_file *file);

/* The object that index names in a list of the root, such as "nodes". NULL with a fault. */
const json_t *gltf_item(const gltf_file *file, reading *self, const char *list,
                        const json_t *index);

/* Reads a member that is a whole number. If the member is absent, *value stays as it is. */
bool gltf_whole(reading *self, const json_t *object, const char *name, uint64_t *value);

/* The same for a member that is an array of `count` numbers. */
bool gltf_numbers(reading *self, const json_t *object, const char *name, size_t count,
                  double *values);

/* Rows of 1, 3, 4 or 16 numbers, all within the file. */
typedef struct gltf_accessor {
    size_t count;
    column values;  /* its data is NULL where they are all zero */
    double divisor; /* of integers that stand for fractions, or 0 */
    /* A sparse accessor has patches, which are rows that replace others. They are in ascending
     * order. */
    size_t patch_count;
    column patch_rows;
    column patch_values;
} gltf_accessor;

bool gltf_accessor_open(gltf_file *file, reading *self, const json_t *index, size_t width,
                        gltf_accessor *accessor);

double gltf_accessor_at(const gltf_accessor *accessor, size_t row, size_t component);

#endif
