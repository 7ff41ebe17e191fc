/* The rectangle of least area about points in a plane, by rotating calipers. */
#ifndef EB_BOX_CALIPERS_H
#define EB_BOX_CALIPERS_H

#include "base/links.h"
#include "math/point_list.h"

/* Room that is kept from one call to the next. Zeroed, it is empty. */
typedef struct eb_calipers {
    eb_links order;
    eb_array shadows;
    /* The share of area that may be given away for a steady choice among edges that are nearly as
     * good as each other, or 0 for the least rectangle. */
    double preference;
} eb_calipers;

/* Turns two orthonormal axes in their plane, to the least rectangle about the points' shadows on
 * it; unless they are as good as that already. O(count). False if memory runs out. */
bool eb_calipers_turn(eb_calipers *room, const eb_point3 *spots, size_t count, double *u,
                      double *v);

void eb_calipers_free(eb_calipers *room);

#endif
