/* What box.c shares with the rest of the library: the steps from axes and extents to a box. */
#ifndef EB_BOX_BOX_H
#define EB_BOX_BOX_H

#include <eigenbox/box.h>

#include "hull/hull.h"

/* The rank of a frame whose axes are not principal ones, so that the points may be flat along any
 * of them. */
#define EB_UNKNOWN_RANK SIZE_MAX

/* Fills a box from the lowest and highest heights above the mean, along each axis of components. If
 * those heights are exact, and not a grid's bounds, a flat set's rounding noise is reported as no
 * thickness. */
void eb_box_fill(eb_box *box, const eb_components *components, const double *low,
                 const double *high, bool are_exact);

/* Fills a box along the coordinate axes, from the lowest and highest coordinates. */
void eb_box_fill_world(eb_box *box, const double *low, const double *high);

/* Fills box with the set's AABB. */
eb_status eb_box_along_world(eb_box *box, eb_set *set, eb_method method);

/* Fills box with the set's box along a frame. */
eb_status eb_box_along_frame(eb_box *box, eb_set *set, eb_box_frame frame, eb_method method);

/* For components of up to 3 dimensions. */
eb_box_frame eb_frame_of(const eb_components *components);

/* The result has only what a box needs, and borrows the frame's arrays. */
static inline eb_components eb_frame_as_components(eb_box_frame *frame, size_t dim) {
    return (eb_components){
        .dim = dim, .mean = frame->mean, .axes = frame->axes, .rank = frame->rank};
}

#endif
