/* A fixed binary tree over axis-aligned boxes. Zeroed, it is not built. */
#ifndef EB_MESH_BOUNDS_TREE_H
#define EB_MESH_BOUNDS_TREE_H

#include "hull/beyond.h"

/* In depth-first order, so a node's first child follows it. */
typedef struct eb_bounds_node {
    eb_pocket bounds;
    uint32_t item; /* EB_NONE but in a leaf */
    uint32_t end;  /* the first node that is not under this one */
} eb_bounds_node;

typedef struct eb_bounds_tree {
    eb_bounds_node *nodes;
} eb_bounds_tree;

typedef eb_pocket eb_bounds_reader(const void *context, uint32_t item);

/* Over the items from 0 to before count, of which there is at least one. False if memory runs out.
 */
bool eb_bounds_tree_build(eb_bounds_tree *tree, size_t count, eb_bounds_reader *bounds_of,
                          const void *context);
void eb_bounds_tree_free(eb_bounds_tree *tree);

/* The next item whose box meets the region, or EB_NONE. *position starts at 0, and *tests counts
 * the nodes that were read. */
uint32_t eb_bounds_tree_next(const eb_bounds_tree *tree, const eb_pocket *region,
                             uint32_t *position, uint64_t *tests);

#endif
