/* The extents of a region of the tree along given axes, without a list of its points. */
#ifndef EB_REGION_REGION_EXTENTS_H
#define EB_REGION_REGION_EXTENTS_H

#include "points/tree.h"

/* Returns the lowest and highest heights of the region's points above origin, along each of the
 * rows of axes. They equal a scan's bit for bit. If the region is empty, low is above high. */
eb_spans eb_region_extents(const eb_tree *tree, const eb_membership *region, const double *origin,
                           const double *axes);

#endif
