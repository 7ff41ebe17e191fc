/* A best-first walk of the point tree: branch and bound, for any search that gives each point a
 * score and wants the highest scores.
 *
 *   search                     score of a point      a child is worth a visit if its bound is
 *   furthest beyond a plane    its height            above the greatest height so far
 *   k nearest neighbours       -(squared distance)   above the k-th best score so far
 *
 * At each node the walk asks the caller for an upper bound on the scores under each child. It
 * finishes the child with the highest bound before it looks at the next, and it leaves the node at
 * the first child that is no longer worth a visit. So the order is best-first among siblings and
 * depth-first overall, which needs no priority queue and allocates nothing.
 *
 * The walk only reads the tree, so several threads may walk one tree at a time. */
#ifndef EB_POINTS_TREE_WALK_H
#define EB_POINTS_TREE_WALK_H

#include "points/tree.h"

/* What a search supplies. Each function gets the search's own state as context. Make this a static
 * constant, so that the compiler can inline the functions into the walk. */
typedef struct eb_tree_walker {
    /* Writes for each child a score that no point under it exceeds, and returns a mask with a bit
     * for each place that could improve the result. The mask must leave out the empty children,
     * whose AABBs run from EB_FAR down to -EB_FAR. */
    unsigned (*bound_children)(void *context, const eb_node *node, double bounds[EB_FANOUT]);

    /* Whether a child with this bound could still improve the result. The walk asks just before it
     * enters the child. A search gives up by returning false from then on. */
    bool (*is_worth_visiting)(const void *context, double bound);

    /* Scores the points of a leaf, which eb_tree_block and eb_tree_leaf give. */
    void (*visit_leaf)(void *context, uint32_t leaf);
} eb_tree_walker;

static inline void eb_tree_walk_node(const eb_tree *tree, uint32_t number,
                                     const eb_tree_walker *walker, void *context) {
    const eb_node *node = eb_tree_node(tree, number);
    double bounds[EB_FANOUT];
    unsigned places = walker->bound_children(context, node, bounds);
    while (places != 0) {
        unsigned best = eb_best_place(bounds, places);
        if (!walker->is_worth_visiting(context, bounds[best])) {
            return;
        }
        places &= ~(1U << best);
        EB_ASSERT(node->child[best] != EB_NONE);
        if (node->bottom) {
            walker->visit_leaf(context, node->child[best]);
        } else {
            eb_tree_walk_node(tree, node->child[best], walker, context);
        }
    }
}

/* Walks the whole tree, which may be empty. A tree of one leaf has no bounds to ask about, so that
 * leaf is always visited. */
static inline void eb_tree_walk_best_first(const eb_tree *tree, const eb_tree_walker *walker,
                                           void *context) {
    if (eb_tree_has_nodes(tree)) {
        eb_tree_walk_node(tree, 0, walker, context);
    } else if (tree->leaf_pool.used > 0) {
        walker->visit_leaf(context, 0);
    }
}

#endif
