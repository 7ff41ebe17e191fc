/* Range search: the points of the tree that lie in an AABB. The tests on each axis are joined by &
 * and not &&, because their outcomes cannot be predicted. */
#include "points/tree.h"

typedef struct region_walk {
    const eb_tree *tree;
    eb_range region;
    eb_tree_visitor *visit;
    void *context;
} region_walk;

/* visit_leaf and visit_node return false once the visitor has ended the search. */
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
        if (!meets) {
            continue;
        }
        uint32_t child = node->child[place];
        bool goes_on = node->bottom ? visit_leaf(walk, child) : visit_node(walk, child);
        if (!goes_on) {
            return false;
        }
    }
    return true;
}

void eb_tree_visit(const eb_tree *tree, eb_range region, eb_tree_visitor *visit, void *context) {
    region_walk walk = {tree, region, visit, context};
    if (eb_tree_has_nodes(tree)) {
        visit_node(&walk, 0);
    } else if (tree->leaf_pool.used > 0) {
        visit_leaf(&walk, 0);
    }
}

static bool note_found(void *context, uint32_t slot) {
    (void)slot;
    *(bool *)context = true;
    return false;
}

bool eb_tree_has(const eb_tree *tree, const double *point) {
    bool found = false;
    eb_tree_visit(tree, (eb_range){point, point, false}, note_found, &found);
    return found;
}
