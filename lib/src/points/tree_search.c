/* Questions to the tree: the points in a region, and the extremes along given axes. */
#include "points/tree.h"

enum {
    /* Six searches cost more than one scan of so few leaves. */
    SCANNED_LEAVES = 8,
    /* Bounds cannot prune across a tilted plane. A search that has read this part of the nodes, and
     * a few, gives way to a scan; and so many more queries then scan without trying. */
    PATIENCE_DIVISOR = 4,
    LEAST_PATIENCE = 64,
    SCANS_AFTER_GIVING_UP = 15
};

typedef struct region_walk {
    const eb_tree *tree;
    eb_region region;
    eb_tree_visitor *visit;
    void *context;
} region_walk;

static bool visit_leaf(const region_walk *walk, uint32_t leaf) {
    const eb_leaf *entry = eb_tree_leaf(walk->tree, leaf);
    const double *block = eb_tree_block(walk->tree, leaf);
    for (size_t lane = 0; lane < entry->count; lane++) {
        bool inside = true;
        for (size_t i = 0; inside && i < walk->tree->dim; i++) {
            double value = block[i * EB_LEAF_SIZE + lane];
            inside = (value >= walk->region.min[i]) & (value <= walk->region.max[i]);
        }
        if (inside && !walk->visit(walk->context, entry->slots[lane])) {
            return false;
        }
    }
    return true;
}

static bool visit_node(const region_walk *walk, uint32_t number) {
    const eb_node *node = eb_tree_node(walk->tree, number);
    for (unsigned turn = 0; turn < EB_FANOUT; turn++) {
        unsigned place = walk->region.high_first ? EB_FANOUT - 1 - turn : turn;
        bool meets = node->count[place] > 0;
        for (size_t i = 0; i < walk->tree->dim; i++) {
            meets &= (node->low[i][place] <= walk->region.max[i]) &
                     (node->high[i][place] >= walk->region.min[i]);
        }
        uint32_t child = node->child[place];
        if (meets && !(node->bottom ? visit_leaf(walk, child) : visit_node(walk, child))) {
            return false;
        }
    }
    return true;
}

void eb_tree_visit(const eb_tree *tree, eb_region region, eb_tree_visitor *visit, void *context) {
    region_walk walk = {tree, region, visit, context};
    if (tree->node_pool.used > 0) {
        visit_node(&walk, 0);
    } else if (tree->leaf_pool.used > 0) {
        visit_leaf(&walk, 0);
    }
}

void eb_tree_scan_extents(const eb_tree *tree, const double *origin, const double *axes,
                          double *low, double *high) {
    tree->kernels->scan(tree->blocks.items, tree->leaf_pool.used, tree->dim, origin, axes, low,
                        high);
}

void eb_tree_search_extents(eb_tree *tree, const double *origin, const double *axes, double *low,
                            double *high) {
    size_t dim = tree->dim;
    if (tree->leaf_pool.used <= SCANNED_LEAVES || tree->count == 0 || tree->scans_due > 0) {
        tree->scans_due -= tree->scans_due > 0;
        eb_tree_scan_extents(tree, origin, axes, low, high);
        return;
    }
    /* The least height along an axis is the greatest against it. */
    eb_search searches[2 * EB_LOW_DIM];
    for (size_t side = 0; side < 2 * dim; side++) {
        eb_search *search = &searches[side];
        size_t axis = side / 2;
        bool against = side % 2 == 1;
        search->nodes = tree->nodes.items;
        search->blocks = tree->blocks.items;
        search->dim = dim;
        search->patience = tree->node_pool.used / PATIENCE_DIVISOR + LEAST_PATIENCE;
        for (size_t i = 0; i < dim; i++) {
            search->origin[i] = origin[i];
            search->direction[i] = against ? -axes[axis * dim + i] : axes[axis * dim + i];
        }
        /* No lower than this, which is above the bound of every empty child. */
        search->best = eb_max(against ? -low[axis] : high[axis], -EB_FAR / 4);
        /* A change turns the axes only a little, so the last extreme usually still is one. */
        search->leaf = tree->hints[side] < tree->leaf_pool.used ? tree->hints[side] : 0;
    }
    tree->kernels->search(searches, 2 * dim);
    for (size_t side = 0; side < 2 * dim; side++) {
        const eb_search *search = &searches[side];
        (side % 2 == 1 ? low : high)[side / 2] = side % 2 == 1 ? -search->best : search->best;
        tree->hints[side] = search->leaf;
        tree->scans_due = search->patience == 0 ? SCANS_AFTER_GIVING_UP : tree->scans_due;
    }
    if (tree->scans_due > 0) {
        eb_tree_scan_extents(tree, origin, axes, low, high);
    }
}
