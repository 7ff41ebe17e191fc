/* Kernels for the points of a tree that lie in a region: which they are, their sums, and their
 * extents.
 *
 * Each form of region has one formula for a point, with no fused operation. Rounding is monotonic,
 * so the same formula on the best and the worst corner of an AABB brackets its value for every
 * point inside. A child is therefore taken or left whole only if each of its points would be, and
 * the members are the same on every processor and however the tree was built. */
#ifndef EB_SIMD_REGIONS_H
#define EB_SIMD_REGIONS_H

#include <eigenbox/region.h>

#include "simd/layout.h"

/* With p for the point, its members are those with: */
typedef enum eb_region_form {
    EB_FORM_RANGE,     /* low <= p <= high */
    EB_FORM_BALL,      /* |p - origin|^2 <= square */
    EB_FORM_TINY_BALL, /* |(p - origin) * EB_BOOST|^2 <= square */
    EB_FORM_SLABS      /* low <= (p - origin) . normal <= high, for every slab */
} eb_region_form;

/* Products of lengths below EB_TINY may underflow. Scaling by EB_BOOST saves them, exactly. */
#define EB_TINY 0x1p-300
#define EB_BOOST 0x1p600

typedef struct eb_slab {
    double normal[EB_LOW_DIM];
    double low;
    double high;
} eb_slab;

/* A region of up to EB_LOW_DIM dimensions, as the kernels test it. Only the form's own fields are
 * set. */
typedef struct eb_membership {
    eb_region_form form;
    bool outside;
    size_t dim;
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
    double origin[EB_LOW_DIM];
    double square;
    size_t slab_count;
    eb_slab slabs[EB_MAX_REGION_PLANES];
} eb_membership;

/* The places of a node whose points are all members, and those that the boundary may cut. Neither
 * has an empty child. */
typedef struct eb_verdict {
    unsigned whole;
    unsigned cut;
} eb_verdict;

/* Some points of a leaf, with a bit for each lane. */
typedef struct eb_leaf_part {
    uint32_t leaf;
    uint32_t members;
} eb_leaf_part;

/* All points under some children of a node, with a bit for each place. */
typedef struct eb_node_part {
    uint32_t node;
    uint32_t places;
} eb_node_part;

#define EB_LOW_PRODUCTS (EB_LOW_DIM * (EB_LOW_DIM + 1) / 2)

/* Moments in plain doubles. With x, y and z measured from the origin, they are the sums of those,
 * and of xx, xy, xz, yy, yz and zz. Unused coordinates are zero. */
typedef struct eb_plain_sums {
    double origin[EB_LOW_DIM];
    double weight;
    double first[EB_LOW_DIM];
    double second[EB_LOW_PRODUCTS];
} eb_plain_sums;

/* The eb_plain_sums of each child of a node. */
typedef struct eb_node_sums {
    double origin[EB_LOW_DIM][EB_FANOUT];
    double weight[EB_FANOUT];
    double first[EB_LOW_DIM][EB_FANOUT];
    double second[EB_LOW_PRODUCTS][EB_FANOUT];
} eb_node_sums;

/* The lowest and highest heights found so far along dim axes, as simd/extremes.h defines them. */
typedef struct eb_spans {
    size_t dim;
    double origin[EB_LOW_DIM];
    double axes[EB_LOW_DIM][EB_LOW_DIM];
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
} eb_spans;

/* Cache misses take much of a search's time. Asking for all lines of an object before they are
 * needed makes the misses overlap with each other and with the arithmetic. */
static inline void eb_prefetch(const void *object, size_t size) {
    const size_t cache_line = 64;
    for (size_t offset = 0; offset < size; offset += cache_line) {
        __builtin_prefetch((const char *)object + offset);
    }
}

typedef struct eb_region_kernels {
    /* Writes a verdict for each of the nodes with these numbers. */
    void (*classify)(const eb_membership *region, const eb_node *nodes, const uint32_t *numbers,
                     size_t count, eb_verdict *restrict verdicts);

    /* Narrows each part to the region's members, and drops the parts that have none. Returns how
     * many are left. */
    size_t (*sift)(const eb_membership *region, const double *blocks, eb_leaf_part *parts,
                   size_t count);

    /* These two add parts to sums, about its origin. No term goes through more than EB_LEAF_SIZE +
     * count + 8 roundings. Their results differ by such roundings between instruction sets. */
    void (*sum_leaves)(eb_plain_sums *sums, const double *blocks, size_t dim,
                       const eb_leaf_part *parts, size_t count);
    void (*sum_nodes)(eb_plain_sums *sums, const eb_node_sums *nodes, const eb_node_part *parts,
                      size_t count);

    /* Widens the spans to the points of the parts. */
    void (*widen)(eb_spans *spans, const double *blocks, const eb_leaf_part *parts, size_t count);

    /* Writes how far each child's AABB sticks out of the spans, and returns the places where it
     * does. The bits of empty children mean nothing. */
    unsigned (*overhang)(const eb_spans *spans, const eb_node *node, double by[EB_FANOUT]);
} eb_region_kernels;

extern const eb_region_kernels eb_region_kernels_scalar;
extern const eb_region_kernels eb_region_kernels_avx2;
extern const eb_region_kernels eb_region_kernels_avx512;

#endif
