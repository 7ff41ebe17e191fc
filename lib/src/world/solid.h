/* One body's box in the world, against others and against points, rays and planes. */
#ifndef EB_WORLD_SOLID_H
#define EB_WORLD_SOLID_H

#include <eigenbox/placed.h>

#include "math/vector3.h"
#include "simd/bvh_layout.h"

static inline eb_bounds eb_solid_bounds(const eb_solid *solid) {
    eb_bounds bounds;
    eb_solid_span(solid, bounds.low, bounds.high);
    return bounds;
}

void eb_solid_from_obb(eb_solid *solid, const eb_obb *box);

bool eb_solids_touch(const eb_solid *a, const eb_solid *b);

/* Whether they touched while b came to where it is along motion, as seen from a. */
bool eb_solids_touch_swept(const eb_solid *a, const eb_solid *b, const double *motion);

/* From a point that came to end along motion, at its nearest. */
double eb_solid_distance_swept(const eb_solid *solid, const double *end, const double *motion);

/* Along a unit direction; 0 from inside, and infinite for a miss. */
double eb_solid_ray(const eb_solid *solid, const double *origin, const double *direction);

/* Whether it has a point p with n.p + d >= 0, for a plane (n, d) with a unit normal. */
bool eb_solid_reaches(const eb_solid *solid, const double *plane);

#endif
