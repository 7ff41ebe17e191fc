/* The moments of a region of the tree, merged from those of its cover. */
#ifndef EB_REGION_TREE_MOMENTS_H
#define EB_REGION_TREE_MOMENTS_H

#include "points/tree.h"
#include "stats/sums.h"

/* Replaces moments by those of the region's points. Returns false, and leaves them as they were, if
 * memory runs out. */
bool eb_tree_region_moments(eb_moments *moments, eb_tree *tree, const eb_membership *region);

#endif
