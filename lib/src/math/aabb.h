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

#endif
