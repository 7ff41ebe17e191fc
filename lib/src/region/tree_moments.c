/* Each batch of the cover is summed in plain doubles about one origin, and the batches are added up
 * in double-double. The origin is a position in the first batch. Rarely that is so far from the
 * mean that the sums cancel, and then the region is summed again about the mean. */
#include "region/tree_moments.h"

#include <string.h>

#include "region/cover.h"
#include "region/node_moments.h"

/* The longest chain of roundings in the sums of one batch; see eb_region_kernels. */
static const double BATCH_ROUNDINGS = EB_LEAF_SIZE + EB_COVER_BATCH + 8;

/* The allowance for the errors in the nodes' sums, in roundings of the region's scatter. Each level
 * of the tree rounds a term some 10 to 20 times. But its sums are about its children's own means,
 * so its errors are relative to the scatter inside those children, which shrinks on the way down.
 */
static const double TREE_FIRST_ROUNDINGS = 128;
static const double TREE_SECOND_ROUNDINGS = 600;

typedef struct region_sum {
    eb_tree *tree;
    eb_node_moments *nodes; /* NULL until the cover has a whole child */
    bool is_out_of_memory;
    bool has_origin;
    double origin[EB_LOW_DIM];
    double weight;
    eb_chunk_sums totals;
} region_sum;

static bool refresh_nodes(region_sum *sum, const eb_cover_batch *batch) {
    if (sum->nodes == NULL && !sum->is_out_of_memory && batch->node_count > 0) {
        sum->nodes = eb_node_moments_of(sum->tree);
        sum->is_out_of_memory = sum->nodes == NULL;
    }
    for (size_t i = 0; sum->nodes != NULL && i < batch->node_count; i++) {
        eb_prefetch((eb_node_sums *)sum->nodes->nodes.items + batch->nodes[i].node,
                    sizeof(eb_node_sums));
        eb_node_moments_refresh(sum->nodes, sum->tree, batch->nodes[i]);
    }
    return !sum->is_out_of_memory;
}

static void add_batch(void *context, const eb_cover_batch *batch) {
    region_sum *sum = context;
    const eb_tree *tree = sum->tree;
    if (!refresh_nodes(sum, batch)) {
        return;
    }
    if (!sum->has_origin && batch->node_count > 0) {
        eb_origin_in_node(sum->nodes, batch->nodes[0], sum->origin);
    } else if (!sum->has_origin) {
        eb_origin_in_leaf(tree, batch->leaves[0], sum->origin);
    }
    sum->has_origin = true;
    eb_plain_sums sums = {0};
    memcpy(sums.origin, sum->origin, sizeof sums.origin);
    tree->kernels->regions->sum_leaves(&sums, tree->blocks.items, tree->dim, batch->leaves,
                                       batch->leaf_count);
    if (batch->node_count > 0) {
        tree->kernels->regions->sum_nodes(&sums, sum->nodes->nodes.items, batch->nodes,
                                          batch->node_count);
    }
    sum->weight += sums.weight;
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        sum->totals.first[i] = dd_add(sum->totals.first[i], (eb_dd){sums.first[i], 0});
    }
    for (size_t i = 0; i < EB_LOW_PRODUCTS; i++) {
        sum->totals.second[i] = dd_add(sum->totals.second[i], (eb_dd){sums.second[i], 0});
    }
}

/* By Cauchy-Schwarz, terms whose squares add up to s add up to at most sqrt(weight * s). */
static void bound_errors(eb_moments *moments) {
    double weight = eb_sums_weight(moments);
    double squares = 0;
    double scatter = 0;
    for (size_t i = 0; i < moments->dim; i++) {
        double own = eb_sums_row(moments, i).hi[0];
        squares = eb_max(own, squares);
        scatter = eb_max(own - moments->first.hi[i] * moments->first.hi[i] / weight, scatter);
    }
    double in_tree = TREE_FIRST_ROUNDINGS * sqrt(scatter);
    moments->first_error = EB_ROUNDING * sqrt(weight) * (BATCH_ROUNDINGS * sqrt(squares) + in_tree);
    moments->second_error = EB_ROUNDING * (BATCH_ROUNDINGS * squares + 2 * in_tree * sqrt(squares) +
                                           TREE_SECOND_ROUNDINGS * scatter);
}

static void write_moments(eb_moments *moments, const region_sum *sum) {
    static const size_t row_start[EB_LOW_DIM] = {0, 3, 5}; /* of xx, yy and zz */
    eb_moments_clear(moments);
    if (sum->weight == 0) {
        return;
    }
    moments->weight = (eb_dd){sum->weight, 0};
    for (size_t i = 0; i < moments->dim && i < EB_LOW_DIM; i++) {
        moments->origin[i] = sum->origin[i];
        dd_set(moments->first, i, sum->totals.first[i]);
        for (size_t j = 0; i + j < moments->dim && i + j < EB_LOW_DIM; j++) {
            dd_set(eb_sums_row(moments, i), j, sum->totals.second[row_start[i] + j]);
        }
    }
    bound_errors(moments);
}

bool eb_tree_region_moments(eb_moments *moments, eb_tree *tree, const eb_membership *region) {
    EB_ASSERT(moments->dim == tree->dim);
    region_sum sum = {.tree = tree};
    eb_cover_region(tree, region, add_batch, &sum);
    if (sum.is_out_of_memory) {
        return false;
    }
    write_moments(moments, &sum);
    if (eb_sums_have_mean(moments) && !eb_sums_accurate(moments)) {
        sum = (region_sum){.tree = tree, .nodes = sum.nodes, .has_origin = true};
        eb_sums_mean(moments, sum.origin);
        eb_cover_region(tree, region, add_batch, &sum);
        write_moments(moments, &sum);
    }
    return true;
}
