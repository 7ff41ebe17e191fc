#include "world/indexing.h"

#include "world/broadphase/refit.h"
#include "world/gather.h"

/* What the forest asks about bodies */

static size_t make_items(const void *owner, const uint32_t *slots, size_t count,
                         eb_bvh_item *restrict items) {
    const eb_world *world = owner;
    eb_column low[3];
    eb_column high[3];
    eb_gather_aabbs(world, slots, count, low, high);
    size_t made = 0;
    for (size_t k = 0; k < count; k++) {
        eb_bvh_item *item = &items[made];
        for (size_t i = 0; i < 3; i++) {
            item->aabb.low[i] = low[i][k];
            item->aabb.high[i] = high[i][k];
        }
        item->filter = eb_world_filter(world, slots[k]);
        item->number = slots[k];
        made += eb_body_has_box(eb_world_hot(world, slots[k])); /* branchless, for speed */
    }
    return made;
}

static void write_aabbs(const void *owner, const uint32_t *slots, size_t count, eb_column *low,
                        eb_column *high) {
    eb_gather_aabbs(owner, slots, count, low, high);
}

static void prefetch(const void *owner, const uint32_t *slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        eb_body_prefetch(eb_world_hot(owner, slots[i]));
    }
}

static void write_filters(const void *owner, eb_bvh_item *restrict items, size_t count) {
    for (size_t i = 0; i < count; i++) {
        items[i].filter = eb_world_filter(owner, items[i].number);
    }
}

static eb_item_source source_of(const eb_world *world) {
    return (eb_item_source){world, make_items, write_aabbs, prefetch, write_filters};
}

/* Moving bodies between trees */

static inline void make_loose(eb_world *world, uint32_t slot) {
    eb_world_list_slot(world, &world->loose, EB_LOOSE, slot);
    eb_forest_remove(&world->forest, slot);
}

void eb_world_mark_changed(eb_world *world, uint32_t slot) {
    eb_world_list_slot(world, &world->changed, EB_CHANGED, slot);
    make_loose(world, slot);
}

/* Returns the new tree's index, or EB_NO_TREE if memory runs out. */
static uint32_t build_tree_of_loose(eb_world *world, uint32_t spared) {
    const eb_item_source source = source_of(world);
    eb_slot_list *loose = &world->loose;
    uint32_t built =
        eb_forest_add(&world->forest, &source, loose->slots.items, loose->count, spared);
    if (built == EB_NO_TREE) {
        return EB_NO_TREE;
    }
    for (size_t i = 0; i < loose->count; i++) {
        *eb_world_flags(world, eb_slot_at(loose, i)) &= (uint8_t)~EB_LOOSE;
    }
    loose->count = 0;
    return built;
}

bool eb_world_index_loose(eb_world *world) {
    return world->loose.count == 0 || build_tree_of_loose(world, EB_NO_TREE) != EB_NO_TREE;
}

/* Makes every changed body loose, except those in the spared tree. */
static void loosen_changed(eb_world *world, uint32_t spared) {
    const eb_slot_list changed = world->changed;
    for (size_t i = 0; i < changed.count; i++) {
        uint32_t slot = eb_slot_at(&changed, i);
        if (eb_forest_tree_of(&world->forest, slot) != spared) {
            make_loose(world, slot);
        }
    }
}

bool eb_world_renew_forest(eb_world *world, unsigned *fresh) {
    eb_forest *forest = &world->forest;
    const eb_item_source source = source_of(world);
    size_t changed = world->changed.count;
    eb_bvh_scratch_trim(&forest->scratch, changed);

    /* 1. If nearly all bodies of a tree have moved, refit that tree. Its bodies stay in it. */
    const eb_forest_changes changes =
        eb_forest_count_changes(forest, world->changed.slots.items, changed);
    uint32_t refitted = eb_forest_refit_one(forest, &source, &changes, world->tick);

    /* 2. Take the other changed bodies out of their trees. */
    eb_forest_clear_changed_trees(forest, &changes, refitted);
    if (refitted == EB_NO_TREE || changes.in_tree[refitted] < changed) {
        loosen_changed(world, refitted);
    }

    /* 3. Build one new tree of them. */
    uint32_t built = build_tree_of_loose(world, refitted);
    if (built == EB_NO_TREE) {
        return false;
    }

    *fresh = 1U << built;
    if (refitted != EB_NO_TREE) {
        *fresh |= 1U << refitted;
    }
    return true;
}
