/* The moments of the points under each child of each node, which follow the tree
 * (points/tree_followers.h).
 *
 * They are plain doubles, and yet accurate, because each child's sums are about its own mean and
 * nothing is ever taken away. A stale child is summed afresh from its points or its own children,
 * when a region next takes it whole. So errors grow with the depth of the tree, and not with the
 * number of changes. */
#ifndef EB_REGION_NODE_MOMENTS_H
#define EB_REGION_NODE_MOMENTS_H

#include "points/tree_followers.h"

typedef struct eb_node_moments {
    eb_tree_follower follower;
    eb_array nodes; /* eb_node_sums, numbered as the tree's nodes */
} eb_node_moments;

/* Returns the tree's moments, with room for all its nodes, or NULL if memory runs out. They are
 * made at the first call, all stale. */
eb_node_moments *eb_node_moments_of(eb_tree *tree);

/* Brings the sums of a part's places up to date. None of them may be empty. */
void eb_node_moments_refresh(eb_node_moments *moments, const eb_tree *tree, eb_node_part part);

/* These two write a position in a part that is not empty, to be the origin of its sums: a point of
 * it, or the mean of a child. */
void eb_origin_in_leaf(const eb_tree *tree, eb_leaf_part part, double *origin);
void eb_origin_in_node(const eb_node_moments *moments, eb_node_part part, double *origin);

#endif
