/* A tree of bounds that is built in O(n), and never gains an item or changes its shape.
 * Zeroed, it is empty. */
#ifndef EB_WORLD_BROADPHASE_BVH_H
#define EB_WORLD_BROADPHASE_BVH_H

#include "base/array.h"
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
    uint32_t built; /* items */
    uint32_t live;
    float wear; /* the mean cube of how much its nodes have grown in girth */
} eb_bvh;

/* Room that is kept from one build to the next. Zeroed, it is empty. */
typedef struct eb_bvh_scratch {
    eb_array items; /* the caller fills these */
    eb_array keys;
} eb_bvh_scratch;

/* Room for count items, or NULL. */
eb_bvh_item *eb_bvh_prepare(eb_bvh_scratch *scratch, size_t count);
void eb_bvh_scratch_trim(eb_bvh_scratch *scratch, size_t count);
void eb_bvh_scratch_free(eb_bvh_scratch *scratch);

/* Builds from the first count items, or leaves the tree empty and returns false. */
bool eb_bvh_build(eb_bvh *tree, eb_bvh_scratch *scratch, size_t count);

/* Writes base + place at each item's number, where place is EB_BVH_WIDTH * node + lane. */
void eb_bvh_write_places(const eb_bvh *tree, uint32_t base, uint32_t *places);

/* Copies out the items that are left, without their filters, and returns how many. */
size_t eb_bvh_list(const eb_bvh *tree, eb_bvh_item *items);

/* After its items have new bounds: gives them to the nodes too, and works out the wear. */
void eb_bvh_refit_nodes(eb_bvh *tree);

/* Fills an empty tree, which the caller frees even after a failure. */
bool eb_bvh_copy(eb_bvh *copy, const eb_bvh *tree);

/* The size of a copy of this tree, and of a typical tree of so many items. */
size_t eb_bvh_bytes(const eb_bvh *tree);
size_t eb_bvh_usual_bytes(size_t count);

void eb_bvh_free(eb_bvh *tree);

/* Only for a tree with live items. */
static inline eb_bvh_view eb_bvh_view_of(const eb_bvh *tree) {
    return (eb_bvh_view){tree->nodes.items, tree->lanes.items, tree->node_count};
}

/* A node that falls empty leaves its parent too. Bounds stay as they are. */
static inline void eb_bvh_remove(eb_bvh *tree, uint32_t place) {
    eb_bvh_node *nodes = tree->nodes.items;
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
