/* The rectangle of least area around points in a plane, by rotating calipers. */
#ifndef EB_BOX_CALIPERS_H
#define EB_BOX_CALIPERS_H

#include "base/sort_list.h"
#include "math/point_list.h"

/* Scratch that is kept from one call to the next, and one setting. It starts zeroed. */
typedef struct eb_calipers {
    eb_sort_list order;
    eb_array hull; /* the convex hull of the projected points */
    /* The share of area that may be given up, so that the first of several nearly equal rectangles
     * is chosen steadily. With 0, the least rectangle is chosen. */
    double preference;
} eb_calipers;

/* Turns the orthonormal axes u and v within their plane, to those of the least rectangle around the
 * points' projections. Axes that are as good already stay as they are. O(count). Returns false if
 * memory runs out. */
bool eb_calipers_turn(eb_calipers *scratch, const eb_point3 *points, size_t count, double *u,
                      double *v);

void eb_calipers_free(eb_calipers *scratch);

#endif
