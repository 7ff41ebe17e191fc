/* The memory layout of the point tree's leaves and nodes, which the SIMD kernels read. Both are
 * structures of arrays. points/tree.h describes the tree as a whole. */
#ifndef EB_SIMD_LAYOUT_H
#define EB_SIMD_LAYOUT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/assertion.h"
#include "base/util.h"

/* A leaf's coordinates are a block: dim columns of EB_LEAF_SIZE doubles. A point's index in its
 * block is its lane. Unused lanes hold NaN, which loses every comparison, so kernels need neither
 * counts nor masks. */
#define EB_LEAF_SIZE 32

/* The children of a node, which fill one AVX-512 register of doubles. A child's index in its node
 * is its place. */
#define EB_FANOUT 8

/* An empty child has low = EB_FAR and high = -EB_FAR. Infinity would not do, because infinity times
 * a zero in a direction is NaN. */
#define EB_FAR 1e300

/* A node holds the AABB of each of its children, from low to high. It fills eight cache lines. */
typedef struct eb_node {
    double low[EB_LOW_DIM][EB_FANOUT];
    double high[EB_LOW_DIM][EB_FANOUT];
    uint32_t child[EB_FANOUT];   /* leaves if bottom, else nodes; EB_NONE in unused places */
    uint32_t count[EB_FANOUT];   /* points under each child */
    uint32_t link;               /* parent * EB_FANOUT + place in it; EB_NONE for the root */
    uint16_t plane_axes;         /* the axis that each plane cuts, in two bits */
    uint8_t children;            /* how many children the node had when it was built */
    bool bottom;                 /* whether the children are leaves */
    double plane[EB_FANOUT - 1]; /* three levels of binary splits, in heap order */
} eb_node;

/* Of the places whose bits are set, the first with the highest bound. */
static inline unsigned eb_best_place(const double bounds[EB_FANOUT], unsigned places) {
    EB_ASSERT(places != 0);
    unsigned best = (unsigned)__builtin_ctz(places);
    for (places &= places - 1; places != 0; places &= places - 1) {
        unsigned place = (unsigned)__builtin_ctz(places);
        /* Branchless, because which child wins cannot be predicted. */
        best = bounds[place] > bounds[best] ? place : best;
    }
    return best;
}

#endif
