/* Kernels for nearest neighbours: distances to a node's children and to a leaf's points, and the
 * order of a short list of distances.
 *
 * A square is a squared distance, always ((dx * scale)^2 + (dy * scale)^2) + (dz * scale)^2 with no
 * fused operation. Rounding is monotonic, so the square to an AABB is never above that to a point
 * inside it. A search through the tree therefore equals a scan bit for bit, on every processor and
 * however the tree was built. */
#ifndef EB_SIMD_NEIGHBOURS_H
#define EB_SIMD_NEIGHBOURS_H

#include "simd/layout.h"

/* The most squares that can be ranked in one go. It takes quadratic time, but has no branch that
 * depends on them, and so beats a sort up to about here. */
#define EB_MOST_RANKED 256

/* What distances are measured from: a point, or the AABB from point to far_corner. */
typedef struct eb_near_probe {
    size_t dim;
    const double *point;
    const double *far_corner; /* the same as point, unless the probe is an AABB */
    double scale;             /* a power of two that keeps squares from underflowing */
    double limit;             /* only squares below this are wanted */
} eb_near_probe;

/* The kernels of one instruction set. The two that measure write all the squares, and return a mask
 * of those below the probe's limit. Empty children and unused lanes are never in it. */
typedef struct eb_neighbour_kernels {
    unsigned (*measure_children)(const eb_near_probe *probe, const eb_node *node,
                                 double squares[EB_FANOUT]);

    /* The probe must be a point. */
    uint32_t (*measure_block)(const eb_near_probe *probe, const double *block,
                              double squares[EB_LEAF_SIZE]);

    /* Writes for each square how many others are below it, going by their first 20 bits of
     * mantissa. Returns whether the ranks all differ, and so are the squares' true order. */
    bool (*rank)(const double *squares, size_t count, int32_t ranks[EB_MOST_RANKED]);
} eb_neighbour_kernels;

extern const eb_neighbour_kernels eb_neighbour_kernels_scalar;
extern const eb_neighbour_kernels eb_neighbour_kernels_avx2;
extern const eb_neighbour_kernels eb_neighbour_kernels_avx512;

#endif
