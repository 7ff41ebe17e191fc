/* The rectangle of least area about points in a plane, by rotating calipers. */
#ifndef EB_BOX_CALIPERS_H
#define EB_BOX_CALIPERS_H

#include "base/links.h"
#include "points/spots.h"

/* Room that is kept from one call to the next. Zeroed, it is empty. */
typedef struct eb_calipers {
    eb_links order;
    eb_array shadows;
} eb_calipers;

/* Turns two orthonormal axes in their plane, to the least rectangle about the points' shadows on
 * it; unless they are as good as that already. O(count). False if memory runs out. */
bool eb_calipers_turn(eb_calipers *room, const eb_spot *spots, size_t count, double *u, double *v);

void eb_calipers_free(eb_calipers *room);

#endif
