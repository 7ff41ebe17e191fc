/* The header of an NPY file: a Python dictionary with the array's type, order and shape. */
#ifndef SERVER_CLOUD_NPY_HEADER_H
#define SERVER_CLOUD_NPY_HEADER_H

#include "scalar.h"

enum { NPY_MAX_AXES = 8, NPY_MAX_FIELDS = 1024 };

/* A named part of each item, in what NumPy calls a structured array. */
typedef struct npy_field {
    span name;
    size_t offset;
    char letter; /* of its type, such as f, or U for text */
    size_t size; /* of each value, in bytes */
    bool is_number;
    scalar type;
    uint64_t count; /* of its values: 3 for a field such as ("xyz", "<f4", (3,)) */
} npy_field;

typedef struct npy_header {
    bool is_by_column;
    span shape_text;
    size_t axis_count;
    uint64_t shape[NPY_MAX_AXES];
    uint64_t item_size;
    scalar type; /* of an array without fields */
    size_t field_count;
    npy_field fields[NPY_MAX_FIELDS];
    span data;
} npy_header;

/* Fills a zeroed header. */
bool npy_header_read(npy_header *header, reading *self, span file);

#endif
