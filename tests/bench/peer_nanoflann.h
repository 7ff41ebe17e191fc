/* nanoflann's static k-d tree, for the nearest points and, with Eigen, for normals. */
#ifndef BENCH_PEER_NANOFLANN_H
#define BENCH_PEER_NANOFLANN_H

#include "bench/contest.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { NANOFLANN_NEAREST_MODES = 3, NANOFLANN_NORMAL_MODES = 3 };

/* Both copy the points and build their tree, which is not timed. */

/* The items are points of 3 doubles, and each answer is the distance to the kth nearest. */
contestant nanoflann_nearest(size_t mode, const double *points, size_t count, size_t k);

/* A round finds every point's normal, and has no items. Each answer is its normal_digest. */
contestant nanoflann_normals(size_t mode, const double *points, size_t count, size_t k);

/* One number to compare normals by, whichever way they face. */
static inline double normal_digest(const double *normal) {
    double sum = normal[0] + 2 * normal[1] + 3 * normal[2];
    return sum < 0 ? -sum : sum;
}

#ifdef __cplusplus
}
#endif

#endif
