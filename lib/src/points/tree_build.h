/* Builds and rebuilds parts of the point tree, top down, and keeps its pools of leaves and nodes.
 * Building never allocates: the caller reserves room first. */
#ifndef EB_POINTS_TREE_BUILD_H
#define EB_POINTS_TREE_BUILD_H

#include "points/tree.h"

/* Makes room to build a subtree of so many points, and then for so many single insertions. */
bool eb_tree_reserve(eb_tree *tree, size_t points, size_t insertions);

/* Makes room to build a whole tree of so many points in place of the present one. */
bool eb_tree_reserve_whole(eb_tree *tree, size_t points);

/* Rebuilds the whole tree from its own points and the first count items. items must have room for
 * both. */
void eb_tree_rebuild_whole(eb_tree *tree, eb_item *items, size_t count);

/* As eb_tree_rebuild_whole, for the subtree of one node. The node's parent must already include the
 * items in its count and its AABB. */
void eb_tree_rebuild_node(eb_tree *tree, uint32_t node, eb_item *items, size_t count);

/* Adds a point that belongs in a full leaf, at a place of the bottom node with this number. The
 * node must already count the point. This rebuilds the fewest neighbouring leaves that have room
 * between them, or else the whole node. */
void eb_tree_overflow(eb_tree *tree, uint32_t number, unsigned place, const eb_item *item);

/* Adds a point to a leaf that has room. */
void eb_tree_append(eb_tree *tree, uint32_t leaf, const eb_item *item);

/* Makes the AABB of one child tight. */
void eb_tree_fit_child(const eb_tree *tree, eb_node *node, unsigned place);

/* The AABB of all of a node's children together. */
void eb_node_bounds(const eb_node *node, size_t dim, double *low, double *high);

/* Gives back the room that the pools do not use. */
void eb_tree_shrink(eb_tree *tree);

#endif
