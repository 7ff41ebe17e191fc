/* What the tests of boxes with options share. The caller destroys each box and set. */
#ifndef TESTS_BOXES_H
#define TESTS_BOXES_H

#include "support/oracle.h"
#include "support/random.h"

eb_set *set_of(const double *points, size_t count, size_t dim);

/* A set of the same points, which came in another order, among others that have gone again. */
eb_set *set_with_history(rng *random, const double *points, size_t count, size_t dim);

eb_box *box_of_set(eb_set *set, eb_box_options options);
eb_box *box_of_points(const double *points, size_t count, size_t dim, eb_box_options options);

/* Axes agree to the tolerance, and lengths to that share of the box's size. With 0, every bit. */
void require_same_box(const eb_box *box, const eb_box *expected, double tolerance);

double dot(const double *a, const double *b, size_t dim);

/* Random points on the six faces of a box about the origin. */
void draw_walls(rng *random, const double *half_extents, size_t count, double *points);

#endif
