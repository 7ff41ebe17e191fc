/* What box.c shares with the rest of the library: the steps from axes and extents to a box. */
#ifndef EB_BOX_BOX_H
#define EB_BOX_BOX_H

#include <eigenbox/box.h>

/* Fills a box from the lowest and highest heights above the mean, along each axis of components. If
 * those heights are exact, and not a grid's bounds, a flat set's rounding noise is reported as no
 * thickness. */
void eb_box_fill(eb_box *box, const eb_components *components, const double *low,
                 const double *high, bool are_exact);

/* Fills box with the set's AABB. */
eb_status eb_box_along_world(eb_box *box, eb_set *set, eb_method method);

#endif
