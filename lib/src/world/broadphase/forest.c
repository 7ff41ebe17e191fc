#include "world/broadphase/forest.h"

/* A larger ratio means fewer trees to walk, and more rebuilding of each. */
enum { SIZE_RATIO = 4 };

/* Builds a tree of the first count items of the scratch. It reuses the empty tree with the most
 * room, which is usually the last tick's. Returns the index, or EB_NO_TREE if memory runs out. */
static uint32_t build_tree(eb_forest *forest, size_t count) {
    eb_bvh *chosen = NULL;
    for (eb_bvh *tree = forest->trees; tree < forest->trees + EB_TREES; tree++) {
        if (tree->live == 0 && (chosen == NULL || tree->lanes.capacity > chosen->lanes.capacity)) {
            chosen = tree;
        }
    }
    if (chosen == NULL || !eb_bvh_build(chosen, &forest->scratch, count)) {
        return EB_NO_TREE;
    }
    EB_ASSERT(chosen->node_count <= (1U << EB_TREE_SHIFT) / EB_BVH_WIDTH);
    uint32_t index = (uint32_t)(chosen - forest->trees);
    eb_bvh_write_places(chosen, index << EB_TREE_SHIFT, forest->places.items);
    return index;
}

/* Lists the trees that have items, smallest first, and returns how many. */
static size_t list_by_size(eb_forest *forest, uint32_t spared, eb_bvh **trees) {
    size_t count = 0;
    for (uint32_t i = 0; i < EB_TREES; i++) {
        eb_bvh *tree = &forest->trees[i];
        if (tree->live == 0 || i == spared) {
            continue;
        }
        size_t place = count++;
        for (; place > 0 && trees[place - 1]->live > tree->live; place--) {
            trees[place] = trees[place - 1];
        }
        trees[place] = tree;
    }
    return count;
}

/* A tree is due for a merge if it is not much larger than all smaller trees together, or if it has
 * lost most of its items. Merges the largest such tree with all that are smaller. */
static bool merge_trees(eb_forest *forest, const eb_item_source *source, uint32_t spared) {
    eb_bvh *trees[EB_TREES];
    size_t tree_count = list_by_size(forest, spared, trees);
    size_t merged = 0;
    size_t total = 0;
    size_t in_smaller = 0;
    for (size_t i = 0; i < tree_count; i++) {
        size_t live = trees[i]->live;
        if (in_smaller * SIZE_RATIO > live || live * SIZE_RATIO < trees[i]->built) {
            merged = i + 1;
            total = in_smaller + live;
        }
        in_smaller += live;
    }
    if (merged == 0) {
        return true;
    }
    eb_bvh_item *items = eb_bvh_prepare(&forest->scratch, total);
    if (items == NULL) {
        return false;
    }
    size_t listed = 0;
    for (size_t i = 0; i < merged; i++) {
        listed += eb_bvh_list(trees[i], items + listed);
    }
    EB_ASSERT(listed == total);
    source->write_filters(source->owner, items, total);
    if (build_tree(forest, total) == EB_NO_TREE) {
        return false;
    }
    for (size_t i = 0; i < merged; i++) {
        trees[i]->live = 0;
    }
    return true;
}

static void free_empty_trees(eb_forest *forest) {
    for (eb_bvh *tree = forest->trees; tree < forest->trees + EB_TREES; tree++) {
        if (tree->live == 0 && tree->lanes.capacity > 0) {
            eb_bvh_free(tree);
        }
    }
}

uint32_t eb_forest_add(eb_forest *forest, const eb_item_source *source, const uint32_t *numbers,
                       size_t count, uint32_t spared) {
    if (!merge_trees(forest, source, spared)) {
        return EB_NO_TREE;
    }
    eb_bvh_item *items = eb_bvh_prepare(&forest->scratch, count);
    if (items == NULL) {
        return EB_NO_TREE;
    }
    size_t made = 0;
    for (size_t done = 0; done < count; done += EB_BODY_BATCH_SIZE) {
        made += source->make_items(source->owner, numbers + done,
                                   eb_min_size(EB_BODY_BATCH_SIZE, count - done), items + made);
    }
    uint32_t built = build_tree(forest, made);
    if (built != EB_NO_TREE) {
        free_empty_trees(forest);
    }
    return built;
}

eb_forest_changes eb_forest_count_changes(const eb_forest *forest, const uint32_t *changed,
                                          size_t count) {
    eb_forest_changes changes = {{0}};
    for (size_t i = 0; i < count; i++) {
        changes.in_tree[eb_forest_tree_of(forest, changed[i])]++;
    }
    return changes;
}

void eb_forest_clear_changed_trees(eb_forest *forest, const eb_forest_changes *changes,
                                   uint32_t spared) {
    for (uint32_t i = 0; i < EB_TREES; i++) {
        EB_ASSERT(changes->in_tree[i] <= forest->trees[i].live);
        if (i != spared && changes->in_tree[i] == forest->trees[i].live) {
            forest->trees[i].live = 0;
        }
    }
}

void eb_forest_find_pairs(const eb_forest *forest, const eb_walks *walks, unsigned fresh,
                          eb_walk *walk) {
    for (size_t i = 0; i < EB_TREES; i++) {
        if ((fresh >> i & 1) == 0 || forest->trees[i].live == 0) {
            continue;
        }
        eb_bvh_view own = eb_bvh_view_of(&forest->trees[i]);
        walks->pairs_within(own, walk);
        for (size_t k = 0; k < EB_TREES; k++) {
            /* Two fresh trees meet only in the turn of the first. */
            if (forest->trees[k].live > 0 && (k > i || (fresh >> k & 1) == 0)) {
                walks->pairs_between(own, eb_bvh_view_of(&forest->trees[k]), walk);
            }
        }
    }
}

void eb_forest_free(eb_forest *forest) {
    for (size_t i = 0; i < EB_TREES; i++) {
        eb_bvh_free(&forest->trees[i]);
    }
    eb_array_free(&forest->places);
    eb_bvh_scratch_free(&forest->scratch);
}
