/* The frame of EB_FIT_EDGES, for points of 2 dimensions or the shadow of points of 3. It is fitted
 * to a bounded sample, which depends on the points alone and not on their order. Either axis may be
 * the longer. Both functions take O(n), and return false if memory runs out or the work is
 * cancelled. */
#ifndef EB_BOX_EDGES_H
#define EB_BOX_EDGES_H

#include <eigenbox/box.h>

#include "hull/hull.h"

bool eb_edges_frame_of_set(eb_box_frame *frame, const eb_set *set, const eb_box_options *options);

bool eb_edges_frame_of_points(eb_box_frame *frame, const double *points, size_t count, size_t dim,
                              const eb_box_options *options);

#endif
