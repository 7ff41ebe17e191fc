/* What the tests of planes and of objects have in common. */
#ifndef TESTS_SEGMENT_CHECKS_H
#define TESTS_SEGMENT_CHECKS_H

#include <eigenbox/segment.h>

#include "support/random.h"

/* A call of eb_set_planes or eb_set_objects that asks for ids. */
typedef eb_status segment_finder(const eb_set *set, eb_segments **segments);

/* A set in which each point's id is its index. */
eb_set *set_with_points(const double *points, size_t count, size_t dim);

double height_over(const eb_plane_equation *plane, const double *point);

/* Replaces a point of 3 dimensions by its coordinates along the rows of axes, plus shift. */
void turn_and_shift(double *point, const double *axes, double shift);

/* Checks that the ids ascend, and that the box is the one that their points have. */
void assert_segment_box(const eb_segment *segment, const double *points,
                        const eb_box_options *options);

/* Checks that no bit of the result changes with threads, with another history of the same points,
 * or with other ids in the same order. */
void assert_only_points_matter(segment_finder *find, const double *points, size_t count);

/* Fails each allocation in turn, and then cancels at checkpoints, with and without threads. */
void assert_failures_are_clean(segment_finder *find, const double *points, size_t count);

#endif
