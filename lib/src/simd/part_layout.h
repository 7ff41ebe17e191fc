/* How a collider lies in memory: a tree of AABBs in the collider's own frame, with 8 children to a
 * node. Its leaves hold its parts, which are triangles or points. A tree never changes.
 *
 * Parts are stored eight to a group, as a structure of arrays. The unused lanes of a node or a
 * group hold copies of a used one, so that kernels read only sound numbers. */
#ifndef EB_SIMD_PART_LAYOUT_H
#define EB_SIMD_PART_LAYOUT_H

#include "simd/bvh_layout.h"

/* No path from the root has more nodes than this, so that a walk's stack has a fixed size. */
#define EB_PART_MAX_DEPTH 80

/* A node or a leaf. It is a leaf's address, or a node's address plus its number of children. Both
 * are aligned to 16 bytes at least, so the low bits tell which. */
typedef const char *eb_subtree;

typedef struct eb_part_node {
    eb_bvh_lanes aabbs; /* tight */
    eb_subtree child[EB_BVH_WIDTH];
} eb_part_node;

/* A mesh's leaf. */
typedef struct eb_triangle_leaf {
    _Alignas(64) double corners[3][3][EB_BVH_WIDTH]; /* by corner, axis and lane */
    uint32_t faces[EB_BVH_WIDTH];                    /* that the triangles were cut from */
    uint32_t count;
} eb_triangle_leaf;

typedef struct eb_point_group {
    double at[3][EB_BVH_WIDTH];
    uint64_t ids[EB_BVH_WIDTH];
} eb_point_group;

typedef struct eb_point_leaf {
    size_t count; /* of points; above 0 */
    eb_point_group groups[];
} eb_point_leaf;

/* 0 for a leaf. */
static inline unsigned eb_subtree_children(eb_subtree subtree) {
    return (unsigned)((uintptr_t)subtree & 15);
}

/* The node or the leaf. */
static inline const void *eb_subtree_address(eb_subtree subtree) {
    return subtree - eb_subtree_children(subtree);
}

static inline eb_subtree eb_subtree_of(const void *node_or_leaf, unsigned children) {
    return (const char *)node_or_leaf + children;
}

#endif
