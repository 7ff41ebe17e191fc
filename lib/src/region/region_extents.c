/* The leaves on the region's boundary are measured first, because most extremes lie there. The
 * whole children are then searched by branch and bound, along all directions at once. */
#include "region/region_extents.h"

#include <string.h>

#include "region/cover.h"

typedef struct extent_search {
    const eb_tree *tree;
    eb_spans spans;
} extent_search;

/* Visits the child that sticks out furthest, until none does. */
static void search_places(extent_search *search, const eb_node *node, unsigned places) {
    const eb_tree *tree = search->tree;
    const eb_region_kernels *kernels = tree->kernels->regions;
    double overhangs[EB_FANOUT];
    while (places != 0) {
        places &= kernels->overhang(&search->spans, node, overhangs);
        if (places == 0) {
            return;
        }
        unsigned best = eb_best_place(overhangs, places);
        places &= ~(1U << best);
        if (node->bottom) {
            eb_leaf_part leaf = eb_whole_leaf(node->child[best], node->count[best]);
            kernels->widen(&search->spans, tree->blocks.items, &leaf, 1);
        } else {
            const eb_node *child = eb_tree_node(tree, node->child[best]);
            search_places(search, child, eb_used_places(child));
        }
    }
}

static void measure_batch(void *context, const eb_cover_batch *batch) {
    extent_search *search = context;
    const eb_tree *tree = search->tree;
    tree->kernels->regions->widen(&search->spans, tree->blocks.items, batch->leaves,
                                  batch->leaf_count);
    for (const eb_node_part *part = batch->nodes; part < batch->nodes + batch->node_count; part++) {
        search_places(search, eb_tree_node(tree, part->node), part->places);
    }
}

eb_spans eb_region_extents(const eb_tree *tree, const eb_membership *region, const double *origin,
                           const double *axes) {
    size_t dim = tree->dim;
    extent_search search = {.tree = tree, .spans = {.dim = dim}};
    for (size_t i = 0; i < dim && i < EB_LOW_DIM; i++) {
        search.spans.origin[i] = origin[i];
        search.spans.low[i] = INFINITY;
        search.spans.high[i] = -INFINITY;
        memcpy(search.spans.axes[i], axes + i * dim, dim * sizeof *axes);
    }
    eb_cover_region(tree, region, measure_batch, &search);
    return search.spans;
}
