#include "world/broadphase/refit.h"

enum {
    LEAST_ITEMS = 64,
    /* After a wasted refit, as when bodies teleport, this many ticks try none. */
    PAUSE_TICKS = 16
};

/* Wear is how much more volume the nodes take than when they were built, which is about how much
 * longer a walk takes. A worn tree is built anew in the next tick, and a ruined tree in this
 * one. */
static const double WORN = 1.3;
static const double RUINED = 2;

static bool is_worth_a_refit(const eb_bvh *tree, size_t changed) {
    return tree->live >= LEAST_ITEMS && changed >= tree->live - tree->live / 8 &&
           tree->live >= tree->built / 2 && tree->wear < WORN;
}

typedef struct item_batch {
    uint32_t numbers[EB_BODY_BATCH_SIZE];
    uint32_t places[EB_BODY_BATCH_SIZE];
    size_t count;
} item_batch;

/* Lists the items of the nodes from *next on, and prefetches what their AABBs are made from. */
static void next_batch(const eb_item_source *source, const eb_bvh *tree, uint32_t *next,
                       item_batch *batch) {
    const eb_bvh_node *nodes = tree->nodes.items;
    size_t count = 0;
    for (; *next < tree->node_count && count + EB_BVH_WIDTH <= EB_BODY_BATCH_SIZE; ++*next) {
        const eb_bvh_node *node = &nodes[*next];
        unsigned items = node->occupied & node->items;
        for (uint32_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
            batch->numbers[count] = node->child[lane];
            batch->places[count] = *next * EB_BVH_WIDTH + lane;
            count += items >> lane & 1; /* branchless, for speed */
        }
    }
    source->prefetch(source->owner, batch->numbers, count);
    batch->count = count;
}

/* Two batches take turns, so that one is fetched from memory while the other is worked on. */
static void refit_items(const eb_item_source *source, eb_bvh *tree) {
    eb_bvh_lanes *all = tree->lanes.items;
    item_batch batches[2] = {0};
    uint32_t next = 0;
    next_batch(source, tree, &next, &batches[0]);
    for (size_t turn = 0; batches[turn].count > 0; turn = 1 - turn) {
        const item_batch *batch = &batches[turn];
        eb_column low[3];
        eb_column high[3];
        next_batch(source, tree, &next, &batches[1 - turn]);
        source->write_aabbs(source->owner, batch->numbers, batch->count, low, high);
        for (size_t k = 0; k < batch->count; k++) {
            eb_bvh_lanes *aabbs = &all[batch->places[k] / EB_BVH_WIDTH];
            for (size_t i = 0; i < 3; i++) {
                aabbs->low[i][batch->places[k] % EB_BVH_WIDTH] = low[i][k];
                aabbs->high[i][batch->places[k] % EB_BVH_WIDTH] = high[i][k];
            }
        }
    }
}

uint32_t eb_forest_refit_one(eb_forest *forest, const eb_item_source *source,
                             const eb_forest_changes *changes, uint64_t tick) {
    if (tick < forest->next_refit) {
        return EB_NO_TREE;
    }
    eb_bvh *best = NULL;
    for (size_t i = 0; i < EB_TREES; i++) {
        eb_bvh *tree = &forest->trees[i];
        if (is_worth_a_refit(tree, changes->in_tree[i]) &&
            (best == NULL || tree->live > best->live)) {
            best = tree;
        }
    }
    if (best == NULL) {
        return EB_NO_TREE;
    }
    refit_items(source, best);
    eb_bvh_refit_nodes(best);
    if (best->wear < RUINED) {
        return (uint32_t)(best - forest->trees);
    }
    forest->next_refit = tick + PAUSE_TICKS;
    return EB_NO_TREE;
}
