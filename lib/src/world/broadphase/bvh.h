/* A bounding volume hierarchy (BVH) of AABBs, with 8 children to a node. It is built in O(n) from
 * the Morton order of its items (a linear BVH). After that it can lose items and be refitted, but
 * it never gains an item or changes its structure. A zeroed tree is empty. */
#ifndef EB_WORLD_BROADPHASE_BVH_H
#define EB_WORLD_BROADPHASE_BVH_H

#include "base/array.h"
#include "base/assertion.h"
#include "simd/bvh_layout.h"

typedef struct eb_bvh_item {
    eb_aabb aabb;
    eb_filter filter;
    uint32_t number;
} eb_bvh_item;

typedef struct eb_bvh {
    eb_array nodes;
    eb_array lanes;
    uint32_t node_count;
    uint32_t built; /* items that it was built with */
    uint32_t live;  /* items that have not been removed */
    float wear;     /* the mean cube of the factor by which its nodes' side sums have grown */
} eb_bvh;

/* Memory that is kept from one build to the next. A zeroed scratch is empty. */
typedef struct eb_bvh_scratch {
    eb_array items; /* the caller fills these */
    eb_array keys;
} eb_bvh_scratch;

/* Returns room for count items, for the caller to fill, or NULL if memory runs out. */
eb_bvh_item *eb_bvh_prepare(eb_bvh_scratch *scratch, size_t count);
void eb_bvh_scratch_trim(eb_bvh_scratch *scratch, size_t count);
void eb_bvh_scratch_free(eb_bvh_scratch *scratch);

/* Builds a tree of the first count items of the scratch. If memory runs out, it leaves the tree
 * empty and returns false. */
bool eb_bvh_build(eb_bvh *tree, eb_bvh_scratch *scratch, size_t count);

/* Sets places[number] to base + place for each item, where place is EB_BVH_WIDTH * node + lane. */
void eb_bvh_write_places(const eb_bvh *tree, uint32_t base, uint32_t *places);

/* Copies out the items that are left, without their filters, and returns how many. */
size_t eb_bvh_list(const eb_bvh *tree, eb_bvh_item *items);

/* Call this after giving the items new AABBs. It updates the inner nodes, and works out the
 * wear. */
void eb_bvh_refit_nodes(eb_bvh *tree);

/* Fills an empty tree, which the caller frees even after a failure. */
bool eb_bvh_copy(eb_bvh *copy, const eb_bvh *tree);

/* The size of a copy of this tree, and that of a typical tree of count items. */
size_t eb_bvh_bytes(const eb_bvh *tree);
size_t eb_bvh_usual_bytes(size_t count);

void eb_bvh_free(eb_bvh *tree);

static inline eb_bvh_view eb_bvh_view_of(const eb_bvh *tree) {
    EB_ASSERT(tree->live > 0);
    return (eb_bvh_view){tree->nodes.items, tree->lanes.items, tree->node_count};
}

/* Removes the item at a place. A node that falls empty leaves its parent too. No AABB shrinks. */
static inline void eb_bvh_remove(eb_bvh *tree, uint32_t place) {
    eb_bvh_node *nodes = tree->nodes.items;
    EB_ASSERT((nodes[place / EB_BVH_WIDTH].occupied >> place % EB_BVH_WIDTH & 1) != 0);
    tree->live--;
    for (;;) {
        eb_bvh_node *node = &nodes[place / EB_BVH_WIDTH];
        node->occupied &= (uint8_t) ~(1U << place % EB_BVH_WIDTH);
        if (node->occupied != 0 || node == nodes) {
            return;
        }
        place = node->place;
    }
}

#endif
