/* The closest points of points, segments and triangles, by trying every pair of their features in
 * long double. Each answer is a pair of points that lie on the two simplices, so a distance is
 * never too small, and the formulas are chosen to stay accurate for slivers and parallel edges. */
#ifndef TESTS_SIMPLEX_H
#define TESTS_SIMPLEX_H

#include <math.h>

#include "unit/geometry.h"

typedef struct vec {
    real x, y, z;
} vec;

static inline vec vec_of(const double *v) {
    return (vec){v[0], v[1], v[2]};
}

static inline vec vec_of_reals(const real *v) {
    return (vec){v[0], v[1], v[2]};
}

static inline void vec_round(vec v, double *rounded) {
    rounded[0] = (double)v.x;
    rounded[1] = (double)v.y;
    rounded[2] = (double)v.z;
}

/* a + factor * b */
static inline vec vec_step(vec a, real factor, vec b) {
    return (vec){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline vec vec_minus(vec a, vec b) {
    return (vec){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vec vec_times(real factor, vec v) {
    return (vec){factor * v.x, factor * v.y, factor * v.z};
}

static inline real vec_dot(vec a, vec b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec vec_cross(vec a, vec b) {
    return (vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline real vec_length(vec v) {
    return sqrtl(vec_dot(v, v));
}

/* Zero stays zero. */
static inline vec vec_unit(vec v) {
    real length = vec_length(v);
    return length > 0 ? vec_times(1 / length, v) : v;
}

static inline real vec_largest(vec v) {
    return fmaxl(fabsl(v.x), fmaxl(fabsl(v.y), fabsl(v.z)));
}

typedef struct simplex {
    size_t size;
    vec at[3]; /* beyond size, the corners repeat */
    /* A triangle's first edge is its longest. These unit vectors lie along it, across it toward the
     * third corner, and along the normal. */
    vec along, across, normal;
} simplex;

typedef struct closest {
    real square; /* of the distance */
    vec on[2];
} closest;

simplex simplex_make(size_t size, const vec *corners);

vec segment_nearest(vec from, vec to, vec point);

/* Improves best, if a comes closer than that to b, anywhere on b's way along motion. */
void simplex_approach(const simplex *a, const simplex *b, vec motion, closest *best);

#endif
