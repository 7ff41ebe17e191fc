/* A GLB file: glTF's JSON, and the arrays in its one binary chunk that the JSON describes.
 * No path or URL is ever opened. */
#ifndef SERVER_GLB_FILE_H
#define SERVER_GLB_FILE_H

#include "scalar.h"

typedef struct glb_file {
    json_t *root;
    span binary;
    buffer *embedded; /* for each of the JSON's buffers, what its data: URI holds */
} glb_file;

/* To be closed even after a failure. */
bool glb_open(glb_file *file, reading *self, span bytes);

void glb_close(glb_file *file);

/* The object that index names in a list of the root, such as "nodes". NULL with a fault. */
const json_t *glb_item(const glb_file *file, reading *self, const char *list, const json_t *index);

/* Leaves the value where the member is absent. */
bool glb_whole(reading *self, const json_t *object, const char *name, uint64_t *value);

/* Rows of 1 or 3 numbers, all within the file. */
typedef struct glb_accessor {
    size_t count;
    column values;  /* its data is NULL where they are all zero */
    double divisor; /* of integers that stand for fractions, or 0 */
    /* Rows that replace others, in ascending order. */
    size_t patch_count;
    column patch_rows;
    column patch_values;
} glb_accessor;

bool glb_accessor_open(const glb_file *file, reading *self, const json_t *index, size_t width,
                       glb_accessor *accessor);

double glb_accessor_at(const glb_accessor *accessor, size_t row, size_t component);

#endif
