/* The broad phase's index: a few BVHs of very different sizes, which hold numbered items.
 *
 * No BVH ever gains an item. An item that changes is removed from its tree, and the changed items
 * get one new tree together. Trees that stay are merged until each has at most a quarter of the
 * items of the next (the logarithmic method of Bentley and Saxe). A tree whose items nearly all
 * move is refitted instead. So the cost follows what moves, after any history.
 *
 * A zeroed forest is empty. */
#ifndef EB_WORLD_BROADPHASE_FOREST_H
#define EB_WORLD_BROADPHASE_FOREST_H

#include "base/util.h"
#include "simd/body_batch.h"
#include "world/broadphase/bvh.h"

/* Twelve sizes lead up to EB_MAX_BODIES, and three more trees may be in the making. */
#define EB_TREES 16
#define EB_NO_TREE EB_TREES
/* An item's place is its tree's index shifted left by this, plus its place within that tree. */
#define EB_TREE_SHIFT 27

typedef struct eb_forest {
    eb_bvh trees[EB_TREES];
    /* For each item's number, its place, or EB_NONE if it is in no tree. The owner sizes it. */
    eb_array places;
    eb_bvh_scratch scratch;
    uint64_t next_refit; /* the first tick that may try a refit */
} eb_forest;

/* How the forest asks its owner about items. Each call covers many, so its own cost is small. */
typedef struct eb_item_source {
    const void *owner;

    /* These three take at most EB_BODY_BATCH_SIZE numbers. make_items leaves out the numbers that
     * have no AABB, and returns how many items it has written. */
    size_t (*make_items)(const void *owner, const uint32_t *numbers, size_t count,
                         eb_bvh_item *items);
    void (*write_aabbs)(const void *owner, const uint32_t *numbers, size_t count, eb_column *low,
                        eb_column *high);
    void (*prefetch)(const void *owner, const uint32_t *numbers, size_t count);

    /* Fills in the filters of items that have their numbers. */
    void (*write_filters)(const void *owner, eb_bvh_item *items, size_t count);
} eb_item_source;

/* How many changed items each tree holds. Items in no tree are counted in the last element, which
 * saves a branch for each item. */
typedef struct eb_forest_changes {
    uint32_t in_tree[(EB_NONE >> EB_TREE_SHIFT) + 1];
} eb_forest_changes;

/* The index of the tree that holds an item. It is above EB_NO_TREE if none does. */
static inline uint32_t eb_forest_tree_of(const eb_forest *forest, uint32_t number) {
    return ((const uint32_t *)forest->places.items)[number] >> EB_TREE_SHIFT;
}

/* Takes an item out of its tree, if it is in one. Never fails. */
static inline void eb_forest_remove(eb_forest *forest, uint32_t number) {
    uint32_t *place = (uint32_t *)forest->places.items + number;
    if (*place != EB_NONE && forest->trees[*place >> EB_TREE_SHIFT].live > 0) {
        eb_bvh_remove(&forest->trees[*place >> EB_TREE_SHIFT], *place % (1U << EB_TREE_SHIFT));
    }
    *place = EB_NONE;
}

/* Merges the trees that are due for it, except the spared one, and builds a new tree of these
 * items, which are in none. Returns the new tree's index, or EB_NO_TREE if memory runs out. */
uint32_t eb_forest_add(eb_forest *forest, const eb_item_source *source, const uint32_t *numbers,
                       size_t count, uint32_t spared);

eb_forest_changes eb_forest_count_changes(const eb_forest *forest, const uint32_t *changed,
                                          size_t count);

/* Empties in O(1) each tree, except the spared one, in which every item has changed. The caller
 * must still call eb_forest_remove for those items, which then only forgets their places. */
void eb_forest_clear_changed_trees(eb_forest *forest, const eb_forest_changes *changes,
                                   uint32_t spared);

/* Gives the walk each pair of items whose AABBs overlap, once, if at least one of the two is in a
 * fresh tree. fresh has a bit for each tree. */
void eb_forest_find_pairs(const eb_forest *forest, const eb_walks *walks, unsigned fresh,
                          eb_walk *walk);

void eb_forest_free(eb_forest *forest);

#endif
