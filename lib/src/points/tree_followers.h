/* Two things may follow the point tree node for node: its turned bounds, and a copy of it for
 * collisions. A change only marks what it makes stale, and each catches up at its next use. */
#ifndef EB_POINTS_TREE_FOLLOWERS_H
#define EB_POINTS_TREE_FOLLOWERS_H

#include "points/turned_bounds.h"

/* The first member of what keeps the copy, so that the tree can hold that without knowing its type.
 * The tree frees the marks, and destroy frees the rest. */
typedef struct eb_tree_copy {
    eb_stale_marks marks;
    bool is_stale; /* the tree has been edited; a tree of one leaf has no marks to say so */
    void (*destroy)(struct eb_tree_copy *copy);
} eb_tree_copy;

/* Notes that the points under some places of a node have changed. The caller does the same for the
 * node's ancestors. */
static inline void eb_tree_mark(const eb_tree *tree, uint32_t node, unsigned places) {
    if (tree->turned != NULL) {
        eb_stale_mark(&tree->turned->marks, node, places);
    }
    if (tree->copy != NULL) {
        eb_stale_mark(&tree->copy->marks, node, places);
    }
}

static inline void eb_tree_drop_copy(eb_tree *tree) {
    if (tree->copy != NULL) {
        eb_array_free(&tree->copy->marks.places);
        tree->copy->destroy(tree->copy);
        tree->copy = NULL;
    }
}

static inline void eb_tree_drop_followers(eb_tree *tree) {
    eb_turned_drop(tree);
    eb_tree_drop_copy(tree);
}

#endif
