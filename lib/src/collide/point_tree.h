/* The tree of a collider of points. It is a copy of the set's own tree, node for node, that never
 * changes. After a change to the set, the next copy makes only the paths to the changed leaves
 * anew, and shares the rest with the last (path copying). Each node and leaf counts its references,
 * atomically, so any thread may release a tree. */
#ifndef EB_COLLIDE_POINT_TREE_H
#define EB_COLLIDE_POINT_TREE_H

#include "points/set.h"
#include "points/stale_marks.h"
#include "simd/part_layout.h"

/* Copies the tree of a set that has points, and clears the marks, which cover all its nodes. It
 * shares with the earlier copy what they do not call stale. If there is no such copy, earlier is
 * NULL and all is stale. Returns false if memory runs out or the work is cancelled; the marks then
 * mean nothing. */
bool eb_point_tree_copy(eb_part_tree *copy, const eb_set *set, eb_stale_marks *marks,
                        eb_subtree earlier);

void eb_point_tree_retain(eb_subtree subtree);
void eb_point_tree_release(eb_subtree subtree);

size_t eb_point_tree_bytes(eb_subtree subtree);

#endif
