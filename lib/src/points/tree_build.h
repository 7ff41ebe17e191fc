/* Builds and rebuilds parts of the tree, and keeps its pools. */
#ifndef EB_POINTS_TREE_BUILD_H
#define EB_POINTS_TREE_BUILD_H

#include "points/tree.h"

/* Makes room to build a subtree of so many points, and then for so many single insertions. */
bool eb_tree_reserve(eb_tree *tree, size_t points, size_t insertions);

/* Makes room to build a whole tree of so many points in place of the present one. */
bool eb_tree_reserve_whole(eb_tree *tree, size_t points);

/* Rebuilds the whole tree from its points and the first count items. items has room for all. */
void eb_tree_rebuild_whole(eb_tree *tree, eb_item *items, size_t count);

/* The same for the subtree of one node, whose entry in its parent must already count the items. */
void eb_tree_rebuild_node(eb_tree *tree, uint32_t node, eb_item *items, size_t count);

/* Adds a point to a full leaf, whose entry in its node already counts it, by rebuilding the
 * fewest neighbours that have room, or else the node. */
void eb_tree_overflow(eb_tree *tree, uint32_t number, unsigned place, const eb_item *item);

/* Adds a point to a leaf that has room. */
void eb_tree_append(eb_tree *tree, uint32_t leaf, const eb_item *item);

/* Makes the bounds of one child tight. */
void eb_tree_fit_child(const eb_tree *tree, eb_node *node, unsigned place);

/* The bounds of all of a node's children together. */
void eb_node_bounds(const eb_node *node, size_t dim, double *low, double *high);

/* Gives back the room that the pools do not use. */
void eb_tree_shrink(eb_tree *tree);

#endif
