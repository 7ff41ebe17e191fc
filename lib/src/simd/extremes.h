/* Kernels that find the extreme points of a tree along given directions, by a scan or by branch and
 * bound.
 *
 * A point's height along a direction is always ((x - ox) * dx + (y - oy) * dy) + (z - oz) * dz,
 * with no fused operation. Rounding is monotonic, so the same formula on the highest corner of an
 * AABB never gives less than on a point inside. A search through the tree's own nodes therefore
 * equals a scan bit for bit, on every processor and however the tree was built. */
#ifndef EB_SIMD_EXTREMES_H
#define EB_SIMD_EXTREMES_H

#include "simd/layout.h"

/* The height of one point, whose coordinates lie stride doubles apart. */
static inline double eb_height(const double *point, size_t stride, size_t dim, const double *origin,
                               const double *direction) {
    double sum = (point[0] - origin[0]) * direction[0];
    for (size_t i = 1; i < dim && i < EB_LOW_DIM; i++) {
        sum += (point[i * stride] - origin[i]) * direction[i];
    }
    return sum;
}

/* Heights are measured from this origin, along this direction. */
typedef struct eb_ruler {
    double origin[EB_LOW_DIM];
    double direction[EB_LOW_DIM];
} eb_ruler;

/* The search for the greatest height along one direction. */
typedef struct eb_search {
    const eb_node *nodes; /* the tree's own, or those of its turned bounds */
    const double *blocks;
    size_t dim;
    eb_ruler for_points;
    eb_ruler for_bounds; /* the same ruler, in the coordinates of the nodes' bounds */
    double best;         /* in: a height to beat; out: the greatest */
    uint32_t leaf;       /* in: a leaf to try first; out: the leaf that last raised best */
} eb_search;

/* The kernels of one instruction set. search and support return how many nodes and leaves they have
 * read. */
typedef struct eb_extremes {
    /* Widens low and high to the heights of all points in count blocks along dim axes. */
    void (*scan)(const double *blocks, size_t count, size_t dim, const double *origin,
                 const double *axes, double *low, double *high);

    /* Runs up to 2 * EB_LOW_DIM searches of one tree. A result above most_reads means that the
     * searches have given up unfinished. */
    size_t (*search)(eb_search *searches, size_t count, size_t most_reads);

    /* Runs one search, and also writes the highest point (the support point). Of several equally
     * high points it takes the greatest by x, then y, then z. The search's leaf comes out as
     * EB_NONE if no point beats the given height. */
    size_t (*support)(eb_search *search, double *point);
} eb_extremes;

extern const eb_extremes eb_extremes_scalar;
extern const eb_extremes eb_extremes_avx2;
extern const eb_extremes eb_extremes_avx512;

#endif
