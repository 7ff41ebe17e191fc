/* Sorts items in the Morton order (Z-order) of their AABBs' centres. */
#ifndef EB_WORLD_BROADPHASE_MORTON_H
#define EB_WORLD_BROADPHASE_MORTON_H

#include "world/broadphase/bvh.h"

/* A key has a Morton code in its upper half, and an item's index in its lower half. */
static inline uint32_t eb_key_code(uint64_t key) {
    return (uint32_t)(key >> 32);
}

/* Gives the keys new codes, on a grid that spans only their items, and sorts them by those codes.
 * spare must have room for count keys. */
void eb_morton_sort(const eb_bvh_item *items, uint64_t *keys, uint64_t *spare, size_t count);

#endif
