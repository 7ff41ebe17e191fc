/* Turned bounds: a second set of bounds for the tree's nodes, along the axes of a recent box. They
 * are OBBs that all share one frame.
 *
 * An AABB sticks out of a tilted flat face, so AABBs cannot prune across such a face. But the only
 * faces that slow a search are those that lie nearly flush with a side of the box, and bounds along
 * that box's own axes lie flush with those faces too. A change to the points turns the axes so
 * little that the same bounds serve for many changes.
 *
 * A change only marks the bounds above it as stale, and the next search refits them. Only speed
 * depends on these bounds, so they are dropped if memory runs out. */
#ifndef EB_POINTS_TURNED_BOUNDS_H
#define EB_POINTS_TURNED_BOUNDS_H

#include "points/stale_marks.h"
#include "points/tree.h"

typedef struct eb_turned_bounds {
    double origin[EB_LOW_DIM];
    double axes[EB_LOW_DIM * EB_LOW_DIM]; /* orthonormal rows of the tree's dimension */
    double radius;                        /* no point is further from the origin */
    eb_array nodes; /* numbered as the tree's; only their bounds and children are set */
    eb_stale_marks marks;
} eb_turned_bounds;

/* Turns the bounds of a tree that has nodes to these axes. O(n). False if the axes are not
 * orthonormal, or memory runs out. */
bool eb_turned_begin(eb_tree *tree, const double *axes);

/* Refits the stale bounds. Returns false if it has dropped all turned bounds instead. */
bool eb_turned_refresh(eb_tree *tree);

void eb_turned_drop(eb_tree *tree);

/* For bounds that no tree holds. They may be NULL. */
void eb_turned_destroy(eb_turned_bounds *turned);

/* Turned bounds round differently from the heights of the points inside them. */
typedef enum eb_turned_accuracy {
    EB_WITHIN_ROUNDINGS, /* pass over bounds that are only a few roundings above the best point */
    EB_TO_THE_BIT        /* read all that could hold a higher one, which may be a whole face */
} eb_turned_accuracy;

/* Makes a search use the turned bounds, if they suit its direction better than the tree's own AABBs
 * do. The turned bounds must have been refreshed. */
void eb_turned_offer(const eb_turned_bounds *turned, eb_search *search,
                     eb_turned_accuracy accuracy);

#endif
