#include "world/forest.h"

#include "world/muster.h"
#include "world/refit.h"

/* A larger ratio means fewer trees to walk, and more rebuilding of each. */
enum { SIZE_RATIO = 4 };

static inline void uproot(eb_world *world, uint32_t slot) {
    uint32_t *place = (uint32_t *)world->places.items + slot;
    if (*place != EB_NONE && world->trees[*place >> EB_TREE_SHIFT].live > 0) {
        eb_bvh_remove(&world->trees[*place >> EB_TREE_SHIFT], *place % (1U << EB_TREE_SHIFT));
    }
    *place = EB_NONE;
}

void eb_forest_disturb(eb_world *world, uint32_t slot) {
    eb_world_enlist(world, &world->changed, EB_CHANGED, slot);
    eb_world_enlist(world, &world->loose, EB_LOOSE, slot);
    uproot(world, slot);
}

/* Builds in the empty tree with the most room, which is usually the last tick's. NULL if memory
 * runs out. */
static eb_bvh *grow_tree(eb_world *world, size_t count) {
    eb_bvh *chosen = NULL;
    for (eb_bvh *tree = world->trees; tree < world->trees + EB_TREES; tree++) {
        if (tree->live == 0 && (chosen == NULL || tree->lanes.capacity > chosen->lanes.capacity)) {
            chosen = tree;
        }
    }
    if (chosen == NULL || !eb_bvh_build(chosen, &world->workshop, count)) {
        return NULL;
    }
    uint32_t base = (uint32_t)(chosen - world->trees) << EB_TREE_SHIFT;
    eb_bvh_write_places(chosen, base, world->places.items);
    return chosen;
}

/* Lists the trees that have bodies, smallest first. */
static size_t list_by_size(eb_world *world, const eb_bvh *spared, eb_bvh **trees) {
    size_t count = 0;
    for (eb_bvh *tree = world->trees; tree < world->trees + EB_TREES; tree++) {
        size_t place = count;
        bool counts = tree->live > 0 && tree != spared;
        for (; counts && place > 0 && trees[place - 1]->live > tree->live; place--) {
            trees[place] = trees[place - 1];
        }
        trees[place] = tree;
        count += counts;
    }
    return count;
}

/* Merges the smallest trees, up to the last that is too close to them in size or is mostly gone. */
static bool merge_trees(eb_world *world, const eb_bvh *spared) {
    eb_bvh *trees[EB_TREES];
    size_t tree_count = list_by_size(world, spared, trees);
    size_t merged = 0;
    size_t total = 0;
    for (size_t i = 0, smaller = 0; i < tree_count; smaller += trees[i++]->live) {
        size_t live = trees[i]->live;
        if (smaller * SIZE_RATIO > live || live * SIZE_RATIO < trees[i]->built) {
            merged = i + 1;
            total = smaller + live;
        }
    }
    eb_bvh_item *items = merged > 0 ? eb_bvh_prepare(&world->workshop, total) : NULL;
    if (items == NULL) {
        return merged == 0;
    }
    for (size_t i = 0, done = 0; i < merged; i++) {
        done += eb_bvh_list(trees[i], items + done);
    }
    for (size_t i = 0; i < total; i++) {
        items[i].filter = eb_world_filter(world, items[i].number);
    }
    if (grow_tree(world, total) == NULL) {
        return false;
    }
    for (size_t i = 0; i < merged; i++) {
        trees[i]->live = 0;
    }
    return true;
}

/* Writes an item for each of up to EB_SQUAD_SIZE bodies that has a box, and returns how many. */
static size_t make_items(const eb_world *world, const uint32_t *slots, size_t count,
                         eb_bvh_item *restrict items) {
    eb_column low[3];
    eb_column high[3];
    eb_muster_bounds(world, slots, count, low, high);
    size_t made = 0;
    for (size_t k = 0; k < count; k++) {
        eb_bvh_item *item = &items[made];
        for (size_t i = 0; i < 3; i++) {
            item->bounds.low[i] = low[i][k];
            item->bounds.high[i] = high[i][k];
        }
        item->filter = eb_world_filter(world, slots[k]);
        item->number = slots[k];
        made += eb_core_has_box(eb_world_core(world, slots[k]));
    }
    return made;
}

/* Makes a tree of the loose bodies, after merging any but the spared one. */
static eb_bvh *plant(eb_world *world, const eb_bvh *spared) {
    const eb_slot_list *list = &world->loose;
    eb_bvh_item *items =
        merge_trees(world, spared) ? eb_bvh_prepare(&world->workshop, list->count) : NULL;
    if (items == NULL) {
        return NULL;
    }
    size_t count = 0;
    for (size_t done = 0; done < list->count; done += EB_SQUAD_SIZE) {
        count += make_items(world, (const uint32_t *)list->slots.items + done,
                            eb_min_size(EB_SQUAD_SIZE, list->count - done), items + count);
    }
    eb_bvh *planted = grow_tree(world, count);
    if (planted == NULL) {
        return NULL;
    }
    for (size_t i = 0; i < world->loose.count; i++) {
        *eb_world_flags(world, eb_slot_at(&world->loose, i)) &= (uint8_t)~EB_LOOSE;
    }
    world->loose.count = 0;
    for (eb_bvh *tree = world->trees; tree < world->trees + EB_TREES; tree++) {
        if (tree->live == 0 && tree->lanes.capacity > 0) {
            eb_bvh_free(tree);
        }
    }
    return planted;
}

bool eb_forest_settle(eb_world *world) {
    return world->loose.count == 0 || plant(world, NULL) != NULL;
}

/* Refits the largest tree that is worth it, and returns it; or NULL. */
static eb_bvh *refit_one(eb_world *world, const uint32_t *struck) {
    eb_bvh *best = NULL;
    for (size_t i = 0; i < EB_TREES; i++) {
        eb_bvh *tree = &world->trees[i];
        if (eb_refit_suits(world, tree, struck[i]) && (best == NULL || tree->live > best->live)) {
            best = tree;
        }
    }
    return best != NULL && eb_refit(world, best) ? best : NULL;
}

bool eb_forest_renew(eb_world *world, unsigned *fresh) {
    const uint32_t *places = world->places.items;
    const eb_slot_list changed = world->changed;
    /* Bodies that are in no tree are counted beyond the trees, which saves a test for each. */
    uint32_t struck[(EB_NONE >> EB_TREE_SHIFT) + 1] = {0};
    for (size_t i = 0; i < changed.count; i++) {
        struck[places[eb_slot_at(&changed, i)] >> EB_TREE_SHIFT]++;
    }
    eb_bvh_workshop_trim(&world->workshop, changed.count);
    const eb_bvh *refitted = refit_one(world, struck);
    uint32_t spared = refitted != NULL ? (uint32_t)(refitted - world->trees) : EB_TREES;
    for (size_t i = 0; i < EB_TREES; i++) {
        /* Nothing need be struck from a tree that goes as a whole. */
        world->trees[i].live =
            i != spared && struck[i] == world->trees[i].live ? 0 : world->trees[i].live;
    }
    for (size_t i = 0; i < changed.count && (refitted == NULL || struck[spared] < changed.count);
         i++) {
        uint32_t slot = eb_slot_at(&changed, i);
        if (places[slot] >> EB_TREE_SHIFT != spared) {
            eb_world_enlist(world, &world->loose, EB_LOOSE, slot);
            uproot(world, slot);
        }
    }
    const eb_bvh *planted = plant(world, refitted);
    *fresh = planted != NULL ? 1U << spared | 1U << (planted - world->trees) : 0;
    return planted != NULL;
}
