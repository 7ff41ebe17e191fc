/* Divides points by a plane, for building a tree: a quickselect along their longest side. */
#ifndef EB_POINTS_SPLIT_H
#define EB_POINTS_SPLIT_H

#include "points/tree.h"

typedef struct eb_plane {
    unsigned axis;
    double at;
} eb_plane;

/* Reorders items, and returns a plane across their longest side. The first left items then lie at
 * or below the plane, and the others at or above it. 0 < left < count. O(count), expected. */
eb_plane eb_split(eb_item *items, size_t count, size_t left);

#endif
