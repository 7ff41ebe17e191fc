#include "world/refit.h"

#include "world/muster.h"

enum {
    LEAST_BODIES = 64,
    /* After a refit that was wasted, as when bodies teleport, so many ticks go without. */
    PAUSE_TICKS = 16
};

/* Wear is how much more room the nodes take than when they were built, which is about how much
 * longer a walk takes. From the first, the next tick builds anew; from the second, this one. */
static const double WORN = 1.3;
static const double RUINED = 2;

bool eb_refit_suits(const eb_world *world, const eb_bvh *tree, size_t changed) {
    return tree->live >= LEAST_BODIES && changed >= tree->live - tree->live / 8 &&
           tree->live >= tree->built / 2 && tree->wear < WORN && world->tick >= world->next_refit;
}

typedef struct item_batch {
    uint32_t slots[EB_SQUAD_SIZE];
    uint32_t places[EB_SQUAD_SIZE];
    size_t count;
} item_batch;

/* Takes the items of the next nodes, and starts to fetch their bodies. */
static void gather(const eb_world *world, const eb_bvh *tree, uint32_t *next, item_batch *batch) {
    const eb_bvh_node *nodes = tree->nodes.items;
    size_t count = 0;
    for (; *next < tree->node_count && count + EB_BVH_WIDTH <= EB_SQUAD_SIZE; ++*next) {
        const eb_bvh_node *node = &nodes[*next];
        unsigned items = node->occupied & node->items;
        for (uint32_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
            batch->slots[count] = node->child[lane];
            batch->places[count] = *next * EB_BVH_WIDTH + lane;
            count += items >> lane & 1;
        }
    }
    for (size_t i = 0; i < count; i++) {
        eb_core_prefetch(eb_world_core(world, batch->slots[i]));
    }
    batch->count = count;
}

static void refit_items(const eb_world *world, eb_bvh *tree) {
    eb_bvh_lanes *all = tree->lanes.items;
    item_batch batches[2];
    uint32_t next = 0;
    gather(world, tree, &next, &batches[0]);
    for (size_t turn = 0; batches[turn].count > 0; turn = 1 - turn) {
        const item_batch *batch = &batches[turn];
        eb_column low[3];
        eb_column high[3];
        gather(world, tree, &next, &batches[1 - turn]);
        eb_muster_bounds(world, batch->slots, batch->count, low, high);
        for (size_t k = 0; k < batch->count; k++) {
            eb_bvh_lanes *bounds = &all[batch->places[k] / EB_BVH_WIDTH];
            for (size_t i = 0; i < 3; i++) {
                bounds->low[i][batch->places[k] % EB_BVH_WIDTH] = low[i][k];
                bounds->high[i][batch->places[k] % EB_BVH_WIDTH] = high[i][k];
            }
        }
    }
}

bool eb_refit(eb_world *world, eb_bvh *tree) {
    refit_items(world, tree);
    eb_bvh_refit_nodes(tree);
    if (tree->wear < RUINED) {
        return true;
    }
    world->next_refit = world->tick + PAUSE_TICKS;
    return false;
}
