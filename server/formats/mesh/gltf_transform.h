/* Where a glTF node puts what it holds. */
#ifndef SERVER_MESH_GLTF_TRANSFORM_H
#define SERVER_MESH_GLTF_TRANSFORM_H

#include "reading.h"

/* How deep nodes may be within each other. */
enum { GLTF_MAX_DEPTH = 512 };

/* Three rows of a 4 by 4 matrix. */
typedef struct transform {
    double rows[3][4];
} transform;

static const transform IDENTITY = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

/* Reads the node's own transform, without that of its parent. */
bool transform_read(reading *self, const json_t *node, transform *own);

transform transform_compose(const transform *outer, const transform *inner);

bool transform_is_mirror(const transform *place);

#endif
