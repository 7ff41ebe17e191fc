/* A range search that covers a region's points with parts of the tree: whole children of nodes
 * inside it, and single points of the leaves on its boundary. Each member is in exactly one part.
 * Counts, lists, moments and extents all read this one cover, so they cannot disagree.
 *
 * The parts come in batches, which lets the kernels keep their sums in registers and lets the
 * leaves be prefetched. The search only reads the tree, and allocates nothing. */
#ifndef EB_REGION_COVER_H
#define EB_REGION_COVER_H

#include "points/tree.h"

/* The most parts of each kind in a batch. */
#define EB_COVER_BATCH 32

/* No part is empty, and a batch has at least one. */
typedef struct eb_cover_batch {
    eb_leaf_part leaves[EB_COVER_BATCH];
    eb_node_part nodes[EB_COVER_BATCH];
    size_t leaf_count;
    size_t node_count;
} eb_cover_batch;

typedef void eb_cover_reader(void *context, const eb_cover_batch *batch);

void eb_cover_region(const eb_tree *tree, const eb_membership *region, eb_cover_reader *read,
                     void *context);

/* The number of points in a batch. */
size_t eb_cover_count(const eb_tree *tree, const eb_cover_batch *batch);

/* All the points of a leaf that has so many. */
static inline eb_leaf_part eb_whole_leaf(uint32_t leaf, uint32_t count) {
    return (eb_leaf_part){leaf, (uint32_t)((UINT64_C(1) << count) - 1)};
}

/* The places of a node that have points. */
static inline unsigned eb_used_places(const eb_node *node) {
    unsigned places = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        places |= (unsigned)(node->count[place] > 0) << place;
    }
    return places;
}

#endif
