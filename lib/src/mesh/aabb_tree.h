/* A static binary BVH over AABBs, split at the median and walked without a stack. A zeroed tree is
 * not built yet. */
#ifndef EB_MESH_AABB_TREE_H
#define EB_MESH_AABB_TREE_H

#include "base/array.h"
#include "math/aabb.h"

/* Nodes lie in depth-first order, so a node's first child follows it. */
typedef struct eb_aabb_node {
    eb_aabb bounds;
    uint32_t item; /* in a leaf, the item; otherwise EB_NONE */
    uint32_t end;  /* the first node that is not under this one */
} eb_aabb_node;

typedef struct eb_aabb_tree {
    eb_aabb_node *nodes;
} eb_aabb_tree;

typedef eb_aabb eb_aabb_reader(const void *context, uint32_t item);

/* Builds a tree over the items from 0 to count - 1, of which there is at least one. Returns false
 * if memory runs out. */
bool eb_aabb_tree_build(eb_aabb_tree *tree, size_t count, eb_aabb_reader *bounds_of,
                        const void *context);
void eb_aabb_tree_free(eb_aabb_tree *tree);

/* Returns the next item whose AABB meets the region, or EB_NONE. The caller starts *position at 0.
 * *tests grows by the number of nodes that were read. */
uint32_t eb_aabb_tree_next(const eb_aabb_tree *tree, const eb_aabb *region, uint32_t *position,
                           uint64_t *tests);

#endif
