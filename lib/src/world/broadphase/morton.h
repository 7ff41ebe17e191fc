/* Orders items along a Z curve through their centres. */
#ifndef EB_WORLD_BROADPHASE_MORTON_H
#define EB_WORLD_BROADPHASE_MORTON_H

#include "world/broadphase/bvh.h"

/* A key is a code in its upper half, and an item's index in its lower. */
static inline uint32_t eb_key_code(uint64_t key) {
    return (uint32_t)(key >> 32);
}

/* Gives these keys new codes, on a grid that spans their items alone, and sorts them by those.
 * spare has room for count keys. */
void eb_morton_sort(const eb_bvh_item *items, uint64_t *keys, uint64_t *spare, size_t count);

#endif
