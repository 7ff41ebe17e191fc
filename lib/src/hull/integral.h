/* Moments of uniform density over segments, triangles or tetrahedra, which are added and taken
 * away.
 *
 * A solid is a sum of signed cones from one origin, which need not lie inside. So a facet's term
 * depends on that facet alone, and comes off exactly as it went on. The paper's origin is a point
 * of the hull, which costs it a pass over all facets when that point goes. */
#ifndef EB_HULL_INTEGRAL_H
#define EB_HULL_INTEGRAL_H

#include <eigenbox/moments.h>

#include "math/orient.h"

typedef struct eb_integral {
    size_t corners; /* of each simplex, with the origin if they are cones; 0 while out of use */
    double origin[3];
    /* Without their constant divisors. */
    eb_dd weight;
    eb_dd first[3];
    eb_dd second[6];
    /* The sizes of all terms that ever went into the weight, and into the trace. */
    double gross_weight;
    double gross_second;
} eb_integral;

void eb_integral_begin(eb_integral *sum, size_t corners, const double *origin);

/* In these, sign is 1 to add and -1 to take away. A cone's measure is signed. */
void eb_integral_add_segment(eb_integral *sum, const double *a, const double *b, double sign);
void eb_integral_add_triangle(eb_integral *sum, const double *a, const double *b, const double *c,
                              double sign);
/* Measured as seen down this axis. */
void eb_integral_add_wedge(eb_integral *sum, const double *a, const double *b, size_t axis,
                           double sign);
void eb_integral_add_cone(eb_integral *sum, const double *a, const double *b, const double *c,
                          double sign);

/* Whether so little has cancelled that the result is right to far better than 1e-9. */
bool eb_integral_is_accurate(const eb_integral *sum);

/* Replaces moments, of 2 or 3 dimensions, with the weight times factor. The weight is not zero. */
void eb_integral_finish(const eb_integral *sum, eb_dd factor, eb_moments *moments);

eb_dd eb_length_value(const eb_dd *vector);

#endif
