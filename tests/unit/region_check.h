/* Random regions, and a check of every answer about a region against brute force. */
#ifndef TESTS_REGION_CHECK_H
#define TESTS_REGION_CHECK_H

#include "support/oracle.h"
#include "support/random.h"

enum { DRAWN_PLANES = 3, REGION_KINDS = EB_REGION_NEAREST + 1 };

/* A region, and the arrays that it borrows. */
typedef struct drawn_region {
    eb_region region;
    double center[EB_MAX_DIM];
    double min[EB_MAX_DIM];
    double max[EB_MAX_DIM];
    double half_extents[3];
    double planes[DRAWN_PLANES * (EB_MAX_DIM + 1)];
} drawn_region;

/* Draws a region of about this size that holds this point. A box becomes a sphere in a dimension
 * that has no boxes. */
void draw_region(drawn_region *drawn, rng *random, int kind, const double *point, double size,
                 size_t dim);

eb_set *set_of_points(const double *points, size_t count, size_t dim);

/* Holds the region's count, selection, moments and boxes to brute force, and returns the count. A
 * point within slack of the boundary may fall either way, but the same way in every answer. */
size_t require_region(eb_set *set, const eb_region *region, double slack);

/* The same for the region and for its outside, which must share out the set between them. */
size_t require_both_sides(eb_set *set, eb_region region, double slack);

#endif
