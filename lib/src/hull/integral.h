/* Running moments of uniform density over simplices (segments, triangles or tetrahedra), which can
 * be added and subtracted.
 *
 * A solid is a sum of signed cones from one origin, which need not lie inside it. So a facet's term
 * depends on that facet alone, and is subtracted exactly as it was added. The paper takes a point
 * of the hull as the origin, which costs a pass over all facets when that point is deleted. */
#ifndef EB_HULL_INTEGRAL_H
#define EB_HULL_INTEGRAL_H

#include <eigenbox/moments.h>

#include "math/orient.h"

typedef struct eb_integral {
    size_t corners; /* of each simplex, counting a cone's apex; 0 while the sum is not in use */
    double origin[3];
    /* The moments of order 0, 1 and 2 about the origin, without their constant divisors. second is
     * the upper triangle, by rows. */
    eb_dd weight;
    eb_dd first[3];
    eb_dd second[6];
    /* The sums of the absolute values of all terms that ever went into the weight, and into the
     * trace. They show how much has cancelled. */
    double gross_weight;
    double gross_second;
} eb_integral;

void eb_integral_begin(eb_integral *sum, size_t corners, const double *origin);

/* In these four, sign is 1 to add and -1 to subtract. */
void eb_integral_add_segment(eb_integral *sum, const double *a, const double *b, double sign);
void eb_integral_add_triangle(eb_integral *sum, const double *a, const double *b, const double *c,
                              double sign);
/* The triangle from the origin to an edge, with the signed area of its projection along an axis. */
void eb_integral_add_wedge(eb_integral *sum, const double *a, const double *b, size_t axis,
                           double sign);
/* The tetrahedron from the origin to a triangle, with its signed volume. */
void eb_integral_add_cone(eb_integral *sum, const double *a, const double *b, const double *c,
                          double sign);

/* Whether so little has cancelled that the result is right to far better than 1e-9. */
bool eb_integral_is_accurate(const eb_integral *sum);

/* Replaces moments, of 2 or 3 dimensions, by the sum's, with the weight multiplied by factor. The
 * sum's weight must not be zero. */
void eb_integral_finish(const eb_integral *sum, eb_dd factor, eb_moments *moments);

/* The length of a vector of three double-doubles. */
eb_dd eb_length_value(const eb_dd *vector);

#endif
