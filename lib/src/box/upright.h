/* The axes of upright boxes, for every fit but EB_FIT_EDGES. Both functions write three rows: the
 * fit's axes for the shadow (box/shadow.h), and up. */
#ifndef EB_BOX_UPRIGHT_H
#define EB_BOX_UPRIGHT_H

#include <eigenbox/box.h>

/* For a set that is not empty. It uses the set's moments, hull and support points, and reads all
 * points only for a needle along up. */
eb_status eb_upright_axes_of_set(eb_set *set, const eb_box_options *options, double *axes);

/* For legal points, of which there is at least one. It casts the shadow of each. */
eb_status eb_upright_axes_of_points(const double *points, size_t count,
                                    const eb_box_options *options, double *axes);

#endif
