/* Four things may follow the point tree node for node: its turned bounds, a second frame of those,
 * a copy of it for collisions, and the moments of its nodes. A change only marks what it makes
 * stale, and each catches up at its next use.
 *
 * The tree's own searches use the turned bounds. The other three serve higher layers, and share
 * one list, so that a tree without them pays for one pointer and one test. */
#ifndef EB_POINTS_TREE_FOLLOWERS_H
#define EB_POINTS_TREE_FOLLOWERS_H

#include "points/turned_bounds.h"

typedef enum eb_follower_kind {
    EB_FOLLOWER_COPY,
    EB_FOLLOWER_MOMENTS,
    EB_FOLLOWER_SECOND_FRAME
} eb_follower_kind;

/* The first member of each follower in the list, so that the tree can hold it without knowing its
 * type. The tree frees the marks, and destroy frees the rest. */
typedef struct eb_tree_follower {
    eb_stale_marks marks;
    struct eb_tree_follower *next;
    eb_follower_kind kind;
    bool is_stale; /* the tree has been edited; a tree of one leaf has no marks to say so */
    void (*destroy)(struct eb_tree_follower *follower);
} eb_tree_follower;

/* Notes that the points under some places of a node have changed. The caller does the same for the
 * node's ancestors. */
static inline void eb_tree_mark(const eb_tree *tree, uint32_t node, unsigned places) {
    if (tree->turned != NULL) {
        eb_stale_mark(&tree->turned->marks, node, places);
    }
    for (eb_tree_follower *each = tree->followers; each != NULL; each = each->next) {
        eb_stale_mark(&each->marks, node, places);
    }
}

/* The tree's follower of a kind, or NULL. */
static inline eb_tree_follower *eb_tree_find_follower(const eb_tree *tree, eb_follower_kind kind) {
    eb_tree_follower *follower = tree->followers;
    while (follower != NULL && follower->kind != kind) {
        follower = follower->next;
    }
    return follower;
}

/* Hands a follower over to the tree. It starts wholly stale. */
static inline void eb_tree_add_follower(eb_tree *tree, eb_tree_follower *follower,
                                        eb_follower_kind kind,
                                        void (*destroy)(eb_tree_follower *follower)) {
    EB_ASSERT(eb_tree_find_follower(tree, kind) == NULL);
    *follower = (eb_tree_follower){
        .next = tree->followers, .kind = kind, .is_stale = true, .destroy = destroy};
    tree->followers = follower;
}

static inline void eb_tree_drop_follower(eb_tree *tree, eb_tree_follower *follower) {
    eb_tree_follower **link = &tree->followers;
    while (*link != follower) {
        link = &(*link)->next;
    }
    *link = follower->next;
    eb_array_free(&follower->marks.places);
    follower->destroy(follower);
}

static inline void eb_tree_drop_followers(eb_tree *tree) {
    eb_turned_drop(tree);
    while (tree->followers != NULL) {
        eb_tree_drop_follower(tree, tree->followers);
    }
}

#endif
