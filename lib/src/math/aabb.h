/* An axis-aligned bounding box (AABB) in 3 dimensions. */
#ifndef EB_MATH_AABB_H
#define EB_MATH_AABB_H

#include "base/util.h"

typedef struct eb_aabb {
    double low[3];
    double high[3];
} eb_aabb;

static inline eb_aabb eb_aabb_at(const double *point) {
    return (eb_aabb){{point[0], point[1], point[2]}, {point[0], point[1], point[2]}};
}

static inline void eb_aabb_widen(eb_aabb *aabb, const double *point) {
    for (size_t i = 0; i < 3; i++) {
        aabb->low[i] = eb_min(point[i], aabb->low[i]);
        aabb->high[i] = eb_max(point[i], aabb->high[i]);
    }
}

static inline void eb_aabb_middle(const eb_aabb *bounds, double *middle) {
    for (size_t i = 0; i < 3; i++) {
        middle[i] = (bounds->low[i] + bounds->high[i]) / 2 + 0.0; /* the sum turns -0.0 into 0.0 */
    }
}

/* The inverse of an entry of a unit direction, for the slab method. A ray that runs along a face
 * must stay inside the AABB, although the inverse has to be finite. At the least slope it takes
 * 1e90 units to cross a slack of 1e-150, and no product with a coordinate overflows. */
static inline double eb_finite_inverse(double slope) {
    return 1 / copysign(eb_max(fabs(slope), 1e-240), slope);
}

#endif
