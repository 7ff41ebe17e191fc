#include "region/node_moments.h"

#include <stdlib.h>

#include "region/cover.h"

/* The squares about a child's origin may add up to this many times those about its mean. The double
 * that is nearest to the mean gives at most 2, since no point is nearer to the mean than it is. */
static const double MOST_INFLATION = 2.5;

static void destroy(eb_tree_follower *follower) {
    eb_array_free(&((eb_node_moments *)follower)->nodes);
    free(follower);
}

eb_node_moments *eb_node_moments_of(eb_tree *tree) {
    eb_node_moments *moments = (eb_node_moments *)eb_tree_find_follower(tree, EB_FOLLOWER_MOMENTS);
    if (moments == NULL) {
        moments = calloc(1, sizeof *moments);
        if (moments == NULL) {
            return NULL;
        }
        eb_tree_add_follower(tree, &moments->follower, EB_FOLLOWER_MOMENTS, destroy);
    }
    if (!eb_array_reserve(&moments->nodes, tree->node_pool.used, sizeof(eb_node_sums)) ||
        !eb_stale_marks_extend(&moments->follower.marks, tree->node_pool.used)) {
        eb_tree_drop_follower(tree, &moments->follower);
        return NULL;
    }
    return moments;
}

static eb_node_sums *sums_of(const eb_node_moments *moments, uint32_t node) {
    EB_ASSERT(node < moments->follower.marks.node_count);
    return (eb_node_sums *)moments->nodes.items + node;
}

void eb_origin_in_leaf(const eb_tree *tree, eb_leaf_part part, double *origin) {
    const double *lane = eb_tree_block(tree, part.leaf) + __builtin_ctz(part.members);
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        origin[i] = i < tree->dim ? lane[i * EB_LEAF_SIZE] : 0;
    }
}

void eb_origin_in_node(const eb_node_moments *moments, eb_node_part part, double *origin) {
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        origin[i] = sums_of(moments, part.node)->origin[i][__builtin_ctz(part.places)];
    }
}

/* Returns false if the sums' origin is near enough to their mean. Otherwise it empties them, and
 * makes that mean their origin. */
static bool restart_at_mean(eb_plain_sums *sums) {
    eb_plain_sums empty = {0};
    double squares = sums->second[0] + sums->second[3] + sums->second[5];
    double scatter = squares;
    bool moves = false;
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        double offset = sums->first[i] / sums->weight;
        scatter -= sums->first[i] * offset;
        empty.origin[i] = sums->origin[i] + offset;
        moves |= empty.origin[i] != sums->origin[i];
    }
    if (!moves || squares <= MOST_INFLATION * scatter) {
        return false;
    }
    *sums = empty;
    return true;
}

/* The first origin lies in the child, so the mean that the first round finds is wrong by only a few
 * roundings of the child's size. A second round is therefore enough. */
static eb_plain_sums sum_leaf(const eb_tree *tree, eb_leaf_part part) {
    eb_plain_sums sums = {0};
    eb_origin_in_leaf(tree, part, sums.origin);
    tree->kernels->regions->sum_leaves(&sums, tree->blocks.items, tree->dim, &part, 1);
    if (restart_at_mean(&sums)) {
        tree->kernels->regions->sum_leaves(&sums, tree->blocks.items, tree->dim, &part, 1);
    }
    return sums;
}

static eb_plain_sums sum_node(eb_node_moments *moments, const eb_tree *tree, uint32_t number) {
    eb_node_part part = {number, eb_used_places(eb_tree_node(tree, number))};
    eb_plain_sums sums = {0};
    eb_node_moments_refresh(moments, tree, part);
    eb_origin_in_node(moments, part, sums.origin);
    tree->kernels->regions->sum_nodes(&sums, moments->nodes.items, &part, 1);
    if (restart_at_mean(&sums)) {
        tree->kernels->regions->sum_nodes(&sums, moments->nodes.items, &part, 1);
    }
    return sums;
}

static void store(eb_node_sums *node, unsigned place, const eb_plain_sums *sums) {
    node->weight[place] = sums->weight;
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        node->origin[i][place] = sums->origin[i];
        node->first[i][place] = sums->first[i];
    }
    for (size_t i = 0; i < EB_LOW_PRODUCTS; i++) {
        node->second[i][place] = sums->second[i];
    }
}

void eb_node_moments_refresh(eb_node_moments *moments, const eb_tree *tree, eb_node_part part) {
    uint8_t *stale = (uint8_t *)moments->follower.marks.places.items + part.node;
    for (unsigned places = *stale & part.places; places != 0; places &= places - 1) {
        unsigned place = (unsigned)__builtin_ctz(places);
        const eb_node *node = eb_tree_node(tree, part.node);
        uint32_t child = node->child[place];
        EB_ASSERT(node->count[place] > 0);
        eb_plain_sums sums = node->bottom ? sum_leaf(tree, eb_whole_leaf(child, node->count[place]))
                                          : sum_node(moments, tree, child);
        store(sums_of(moments, part.node), place, &sums);
    }
    *stale &= (uint8_t)~part.places;
}
