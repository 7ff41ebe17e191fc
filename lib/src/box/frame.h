/* A box of up to 3 dimensions in two steps, for a caller that measures the points itself: first the
 * frame to measure along, and then the box from the heights found. The options have no flaw. */
#ifndef EB_BOX_FRAME_H
#define EB_BOX_FRAME_H

#include <eigenbox/box.h>

#include "hull/hull.h"

/* Writes the frame of the box of the points that have these moments, which are not empty. O(1).
 * Returns false if the moments do not decide the box, so that it needs the points themselves
 * (eb_box_fit_points): for tied axes, the hull fits, edges, trim, a grid, or above 3 dimensions. */
bool eb_frame_from_moments(eb_box_frame *frame, const eb_moments *moments,
                           const eb_box_options *options);

/* Fills every field of box. low and high are the least and the greatest heights of the points above
 * frame->mean, along each of frame->axes, as eb_height gives them. */
void eb_frame_finish(eb_box *box, const eb_box_frame *frame, const double *low, const double *high,
                     const eb_box_options *options);

/* Measures a set along the frame by the options' method, and fills every field of box. */
eb_status eb_frame_measure_set(eb_box *box, const eb_box_frame *frame, eb_set *set,
                               const eb_box_options *options);

#endif
