/* A body's box in the world, with the slack that its tests allow for rounding.
 *
 * Placing a box and testing it are together wrong by some 10 roundings of the largest coordinate
 * involved. A slack of 32 means that no contact is missed. A gap is at most sqrt(3) times its
 * widest projection on a separating axis, so one of 1e-14 (90 roundings) is still seen. */
#ifndef EB_WORLD_SOLID_H
#define EB_WORLD_SOLID_H

#include <eigenbox/placed.h>

#include "simd/bvh_layout.h"
#include "world/vector3.h"

#define EB_SLACK 0x1p-48

typedef struct eb_solid {
    eb_obb box;
    double reach[3]; /* half of its axis-aligned bounds */
    double slack;
} eb_solid;

/* Fills in all but the box. anchor is the largest coordinate that went into its centre. */
static inline void eb_solid_finish(eb_solid *solid, double anchor) {
    const eb_obb *box = &solid->box;
    double largest = anchor;
    for (size_t i = 0; i < 3; i++) {
        solid->reach[i] = box->half_extents[0] * fabs(box->axes[i]) +
                          box->half_extents[1] * fabs(box->axes[3 + i]) +
                          box->half_extents[2] * fabs(box->axes[6 + i]);
        largest = eb_max(fabs(box->center[i]) + solid->reach[i], largest);
    }
    solid->slack = EB_SLACK * largest;
}

static inline eb_bounds eb_solid_bounds(const eb_solid *solid) {
    eb_bounds bounds;
    for (size_t i = 0; i < 3; i++) {
        bounds.low[i] = solid->box.center[i] - (solid->reach[i] + solid->slack);
        bounds.high[i] = solid->box.center[i] + (solid->reach[i] + solid->slack);
    }
    return bounds;
}

bool eb_solids_touch(const eb_solid *a, const eb_solid *b);

/* Whether they touched while b came to where it is along motion, as seen from a. */
bool eb_solids_touch_swept(const eb_solid *a, const eb_solid *b, const double *motion);

/* 0 from inside. */
double eb_solid_distance(const eb_solid *solid, const double *point);

/* From a point that came to end along motion, at its nearest. */
double eb_solid_distance_swept(const eb_solid *solid, const double *end, const double *motion);

/* Along a unit direction; 0 from inside, and infinite for a miss. */
double eb_solid_ray(const eb_solid *solid, const double *origin, const double *direction);

/* Whether it has a point p with n.p + d >= 0, for a plane (n, d) with a unit normal. */
bool eb_solid_reaches(const eb_solid *solid, const double *plane);

#endif
