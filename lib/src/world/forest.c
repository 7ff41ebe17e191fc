#include "world/forest.h"

#include "world/muster.h"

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
static size_t list_by_size(eb_world *world, eb_bvh **trees) {
    size_t count = 0;
    for (eb_bvh *tree = world->trees; tree < world->trees + EB_TREES; tree++) {
        size_t place = count;
        for (; tree->live > 0 && place > 0 && trees[place - 1]->live > tree->live; place--) {
            trees[place] = trees[place - 1];
        }
        trees[place] = tree;
        count += tree->live > 0;
    }
    return count;
}

/* Merges the smallest trees, up to the last that is too close to them in size or is mostly gone. */
static bool merge_trees(eb_world *world) {
    eb_bvh *trees[EB_TREES];
    size_t tree_count = list_by_size(world, trees);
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

void eb_forest_track(const eb_world *world, uint32_t slot, eb_track *track) {
    const eb_core *body = eb_world_core(world, slot);
    const eb_stance *from = &body->stance;
    if ((*eb_world_flags(world, slot) & EB_SWEPT) != 0) {
        from = eb_frame_stance(eb_history_frame(&world->history, body->since), body->last_entry);
    }
    eb_track_of(body, from, &body->stance, track);
}

/* Writes an item for each of up to EB_SQUAD_SIZE bodies that has a box, and returns how many. */
static size_t make_items(const eb_world *world, const uint32_t *slots, size_t count,
                         eb_bvh_item *restrict items) {
    eb_squad squad;
    eb_column low[3];
    eb_column high[3];
    eb_muster(&squad, world->bodies.items, slots, count);
    world->kernels->squads->bounds(&squad, low, high);
    size_t made = 0;
    for (size_t k = 0; k < count; k++) {
        eb_bvh_item *item = &items[made];
        for (size_t i = 0; i < 3; i++) {
            item->bounds.low[i] = low[i][k];
            item->bounds.high[i] = high[i][k];
        }
        if ((*eb_world_flags(world, slots[k]) & EB_SWEPT) != 0) {
            eb_track track;
            eb_forest_track(world, slots[k], &track);
            item->bounds = eb_track_bounds(&track);
        }
        item->filter = eb_world_filter(world, slots[k]);
        item->number = slots[k];
        made += eb_core_has_box(eb_world_core(world, slots[k]));
    }
    return made;
}

/* The list has every loose body, and none that is in a tree. */
static eb_bvh *plant(eb_world *world, const eb_slot_list *list) {
    eb_bvh_item *items = merge_trees(world) ? eb_bvh_prepare(&world->workshop, list->count) : NULL;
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
    return world->loose.count == 0 || plant(world, &world->loose) != NULL;
}

const eb_bvh *eb_forest_plant_changed(eb_world *world) {
    uint32_t *places = world->places.items;
    const eb_slot_list changed = world->changed;
    /* Usually the last tick's tree goes as a whole, and nothing need be struck from it. */
    uint32_t struck[EB_TREES] = {0};
    for (size_t i = 0; i < changed.count; i++) {
        uint32_t place = places[eb_slot_at(&changed, i)];
        struck[(place >> EB_TREE_SHIFT) % EB_TREES] += place != EB_NONE;
    }
    for (size_t i = 0; i < EB_TREES; i++) {
        world->trees[i].live = struck[i] == world->trees[i].live ? 0 : world->trees[i].live;
    }
    for (size_t i = 0; i < changed.count; i++) {
        uproot(world, eb_slot_at(&changed, i));
    }
    return plant(world, &world->changed);
}
