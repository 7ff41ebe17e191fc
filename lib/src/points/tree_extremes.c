/* The extremes of the tree's points along given directions. The kernels of simd/extremes.h do the
 * searching. This file sets their searches up, and chooses between a scan, the tree's own AABBs and
 * its turned bounds. */
#include "points/tree.h"
#include "points/turned_bounds.h"

enum {
    /* The searches for a box's six sides cost more than one scan of so few leaves. */
    SCANNED_LEAVES = 8,
    /* On a curved surface, the six searches together read fewer nodes and leaves than this. Any
     * further reads count as wasted. */
    USUAL_READS = 256
};

void eb_tree_scan_extents(eb_tree *tree, const double *origin, const double *axes, double *low,
                          double *high) {
    tree->reads += tree->leaf_pool.used;
    tree->kernels->extremes->scan(tree->blocks.items, tree->leaf_pool.used, tree->dim, origin, axes,
                                  low, high);
}

/* Callers of these pass a constant dim, so that each dimension gets its own unrolled code. */
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED void init_search(size_t dim, eb_search *search, const eb_tree *tree,
                             const double *origin, const double *direction, double sign) {
    search->nodes = tree->nodes.items;
    search->blocks = tree->blocks.items;
    search->dim = dim;
    for (size_t i = 0; i < dim && i < EB_LOW_DIM; i++) {
        search->for_points.origin[i] = search->for_bounds.origin[i] = origin[i];
        search->for_points.direction[i] = search->for_bounds.direction[i] = sign * direction[i];
    }
}

SPECIALISED size_t search_sides_in(size_t dim, eb_tree *tree, const double *origin,
                                   const double *axes, double *low, double *high,
                                   size_t most_reads) {
    bool is_turned = tree->turned != NULL && eb_turned_refresh(tree);
    /* The least height along an axis is the greatest against it. */
    eb_search searches[2 * EB_LOW_DIM];
    for (size_t side = 0; side < 2 * dim; side++) {
        eb_search *search = &searches[side];
        size_t axis = side / 2;
        bool against = side % 2 == 1;
        init_search(dim, search, tree, origin, axes + axis * dim, against ? -1 : 1);
        if (is_turned) {
            eb_turned_offer(tree->turned, search, EB_WITHIN_ROUNDINGS);
        }
        /* An empty child's bound is below -EB_FAR / 4, so starting there prunes all of those. */
        search->best = eb_max(against ? -low[axis] : high[axis], -EB_FAR / 4);
        /* A change turns the axes only a little, so the last extreme usually still is one. */
        search->leaf = tree->hints[side] < tree->leaf_pool.used ? tree->hints[side] : 0;
    }
    size_t reads = tree->kernels->extremes->search(searches, 2 * dim, most_reads);
    for (size_t side = 0; side < 2 * dim; side++) {
        const eb_search *search = &searches[side];
        if (side % 2 == 1) {
            low[side / 2] = -search->best;
        } else {
            high[side / 2] = search->best;
        }
        tree->hints[side] = search->leaf;
    }
    tree->reads += reads;
    return reads;
}

/* Searches along and against each axis, and returns how many nodes and leaves that has read. A
 * result above most_reads means that the searches have not finished. */
static size_t search_sides(eb_tree *tree, const double *origin, const double *axes, double *low,
                           double *high, size_t most_reads) {
    if (tree->dim == EB_LOW_DIM) {
        return search_sides_in(EB_LOW_DIM, tree, origin, axes, low, high, most_reads);
    }
    return search_sides_in(tree->dim == 2 ? 2 : 1, tree, origin, axes, low, high, most_reads);
}

/* Turning the bounds to new axes reads every leaf. We do it once searches have wasted as many
 * reads, so it at most doubles the work on a set that it does not help. */
void eb_tree_search_extents(eb_tree *tree, const double *origin, const double *axes, double *low,
                            double *high) {
    size_t leaves = tree->leaf_pool.used;
    if (leaves <= SCANNED_LEAVES || tree->count == 0) {
        eb_tree_scan_extents(tree, origin, axes, low, high);
        return;
    }
    size_t most_reads = USUAL_READS + leaves - eb_min_size(tree->excess_reads, leaves);
    size_t reads = search_sides(tree, origin, axes, low, high, most_reads);
    if (reads <= most_reads) {
        /* Quick searches pay off what slow ones have run up. */
        size_t total = tree->excess_reads + reads;
        tree->excess_reads = (uint32_t)(total - eb_min_size(total, USUAL_READS));
        return;
    }
    tree->excess_reads = 0;
    if (!eb_turned_begin(tree, axes) ||
        search_sides(tree, origin, axes, low, high, leaves) > leaves) {
        eb_tree_scan_extents(tree, origin, axes, low, high);
    }
}

bool eb_tree_support(eb_tree *tree, const eb_ruler *ruler, double *height, double *point) {
    EB_ASSERT(eb_tree_has_nodes(tree));
    eb_search search;
    init_search(tree->dim, &search, tree, ruler->origin, ruler->direction, 1);
    if (tree->turned != NULL && eb_turned_refresh(tree)) {
        eb_turned_offer(tree->turned, &search, EB_TO_THE_BIT);
    }
    search.best = eb_max(*height, -EB_FAR / 4);
    tree->reads += tree->kernels->extremes->support(&search, point);
    if (search.leaf == EB_NONE) {
        return false;
    }
    *height = search.best;
    return true;
}
