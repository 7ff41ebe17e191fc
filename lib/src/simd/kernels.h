/* The hot loops, once for each instruction set.
 *
 * A point's height along a direction is always ((x - ox) * dx + (y - oy) * dy) + (z - oz) * dz,
 * with no fused operation. Rounding is monotonic, so the same formula on a corner of a node's
 * bounds is never below a point inside. A search therefore equals a scan bit for bit, on every
 * processor and whatever shape history gave the tree. */
#ifndef EB_SIMD_KERNELS_H
#define EB_SIMD_KERNELS_H

#include "base/dd.h"
#include "simd/bvh_layout.h"
#include "simd/layout.h"
#include "simd/squad.h"

static inline double eb_height(const double *point, size_t stride, size_t dim, const double *origin,
                               const double *direction) {
    double sum = (point[0] - origin[0]) * direction[0];
    for (size_t i = 1; i < dim; i++) {
        sum += (point[i * stride] - origin[i]) * direction[i];
    }
    return sum;
}

/* Points summed in one go. Rounding in a chunk grows with its length; overhead falls with it. */
#define EB_CHUNK 256
/* Columns given to sum_chunk are padded with the origin to a multiple of this. */
#define EB_CHUNK_PADDING 8

/* Of x, y and z less the origin: their sums, and those of xx, xy, xz, yy, yz and zz. */
typedef struct eb_chunk_sums {
    eb_dd first[EB_LOW_DIM];
    eb_dd second[EB_LOW_DIM * (EB_LOW_DIM + 1) / 2];
} eb_chunk_sums;

/* The search for the greatest height along one direction. */
typedef struct eb_search {
    const eb_node *nodes;
    const double *blocks;
    size_t dim;
    double origin[EB_LOW_DIM];
    double direction[EB_LOW_DIM];
    double best;       /* in: a height to beat; out: the greatest */
    uint32_t leaf;     /* in: a leaf to try first; out: the leaf that last raised best */
    uint32_t patience; /* nodes that it may still read in order; at zero it has given up */
} eb_search;

typedef struct eb_kernels {
    const char *name;

    /* sums[i] += factor * terms[i] */
    void (*add_scaled)(eb_dd_vector sums, eb_dd factor, eb_dd_vector terms, size_t count);

    /* columns is EB_LOW_DIM rows of EB_CHUNK values. */
    void (*sum_chunk)(const double *columns, size_t count, const double *origin,
                      eb_chunk_sums *sums);

    /* Widens low and high to the heights of all points in count blocks along dim axes. */
    void (*scan)(const double *blocks, size_t count, size_t dim, const double *origin,
                 const double *axes, double *low, double *high);

    /* Branch and bound, for up to 2 * EB_LOW_DIM searches of one tree. */
    void (*search)(eb_search *searches, size_t count);

    const eb_walks *walks;
    const eb_squad_kernels *squads;
} eb_kernels;

extern const eb_kernels eb_kernels_scalar;
extern const eb_kernels eb_kernels_avx2;
extern const eb_kernels eb_kernels_avx512;

#define EB_KERNEL_SETS 3

/* Lists the kernels that this processor can run, slowest first, and returns how many. */
size_t eb_kernels_supported(const eb_kernels *supported[EB_KERNEL_SETS]);

const eb_kernels *eb_kernels_best(void);

#endif
