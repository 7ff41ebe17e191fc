/* How a collider lies in memory, and the kernels that read it. A collider is a tree of AABBs in its
 * own frame, with up to 8 children to a node. Its leaves hold its parts, which are triangles or
 * points. A tree never changes.
 *
 * Parts are stored eight to a group, as a structure of arrays. The unused lanes of a node or a
 * group hold copies of a used one, so that kernels read only sound numbers. */
#ifndef EB_SIMD_PART_LAYOUT_H
#define EB_SIMD_PART_LAYOUT_H

#include <stdatomic.h>

#include "simd/bvh_layout.h"

/* No path through a mesh's tree has more nodes than this, so a ray's stack has a fixed size. */
#define EB_MESH_MAX_DEPTH 64

/* The address of a leaf or a node, plus a tag. Both are aligned to 16 bytes, which leaves room for
 * it. The tag is 0 for a leaf, and for a node its number of children. A turned node has at least
 * two children, and its tag is EB_TURNED_TAG more. */
#define EB_TURNED_TAG (EB_BVH_WIDTH - 1)
typedef const char *eb_subtree;
_Static_assert(_Alignof(max_align_t) >= 16, "malloc must leave room for the tag");

typedef struct eb_part_node {
    eb_bvh_lanes aabbs; /* tight */
    eb_subtree child[EB_BVH_WIDTH];
} eb_part_node;

/* A node whose children's boxes lie along axes of its own, where AABBs would nearly all overlap.
 * Such are the long thin triangles of a fan, a cone or a slanting cylinder. */
typedef struct eb_turned_node {
    eb_part_node node; /* its bounds are heights along the axes */
    double axes[9];
} eb_turned_node;

typedef double eb_point_lanes[3][EB_BVH_WIDTH];

typedef struct eb_triangle_leaf {
    eb_point_lanes corners[3];
    uint32_t faces[EB_BVH_WIDTH]; /* that the triangles were cut from */
    uint32_t count;
} eb_triangle_leaf;

typedef struct eb_point_group {
    eb_point_lanes at;
    uint64_t ids[EB_BVH_WIDTH];
} eb_point_group;

typedef struct eb_point_leaf {
    atomic_uint references;
    uint32_t count; /* of points; above 0 */
    eb_point_group groups[];
} eb_point_leaf;

typedef struct eb_part_tree {
    eb_subtree root;
    eb_aabb aabb;
    bool has_triangles; /* otherwise it has points */
} eb_part_tree;

static inline unsigned eb_subtree_tag(eb_subtree subtree) {
    return (unsigned)((uintptr_t)subtree & 15);
}

/* 0 for a leaf. */
static inline unsigned eb_subtree_children(eb_subtree subtree) {
    unsigned tag = eb_subtree_tag(subtree);
    return tag > EB_BVH_WIDTH ? tag - EB_TURNED_TAG : tag;
}

/* The node or the leaf. */
static inline const void *eb_subtree_address(eb_subtree subtree) {
    return subtree - eb_subtree_tag(subtree);
}

/* The axes of a turned node, and otherwise NULL. */
static inline const double *eb_subtree_axes(eb_subtree subtree) {
    const eb_turned_node *turned = eb_subtree_address(subtree);
    return eb_subtree_tag(subtree) > EB_BVH_WIDTH ? turned->axes : NULL;
}

/* A walk knows that it needs a child some time before it reads that child, since it first sorts the
 * children and mispredicts their number. Fetching all lines at once makes their misses overlap. */
static inline void eb_subtree_prefetch(eb_subtree subtree) {
    for (size_t offset = 0; offset < sizeof(eb_triangle_leaf); offset += 64) {
        __builtin_prefetch(subtree + offset);
    }
}

static inline eb_subtree eb_subtree_of(const void *node_or_leaf, unsigned tag) {
    return (const char *)node_or_leaf + tag;
}

/* A bit for each of the first count lanes, or for all lanes if count is more than there are. */
static inline unsigned eb_first_lanes(size_t count) {
    return (1U << eb_min_size(count, EB_BVH_WIDTH)) - 1;
}

static inline eb_aabb eb_lane_aabb(const eb_bvh_lanes *aabbs, unsigned lane) {
    return (eb_aabb){{aabbs->low[0][lane], aabbs->low[1][lane], aabbs->low[2][lane]},
                     {aabbs->high[0][lane], aabbs->high[1][lane], aabbs->high[2][lane]}};
}

static inline void eb_set_lane_aabb(eb_bvh_lanes *aabbs, size_t lane, const eb_aabb *aabb) {
    for (size_t i = 0; i < 3; i++) {
        aabbs->low[i][lane] = aabb->low[i];
        aabbs->high[i][lane] = aabb->high[i];
    }
}

/* The costs of reading a tree, in the unit of eb_limits.tests. */
enum { EB_COST_OF_NODE = 2, EB_COST_OF_GROUP = 3 };

/* An oriented box in a tree's frame, which holds the core of some shape. Its extents include the
 * slack. A probe that moves also has the fields from radius on. */
typedef struct eb_part_probe {
    double center[3];
    double axes[9];
    double half_extents[3];
    double reach[3]; /* the half extents of its AABB */
    bool is_plain;   /* that AABB is nearly as tight, so quicker tests will do */
    double radius;   /* it meets what comes this near */
    /* Its unit direction and the finite inverse of that: in the tree's frame, and in its own. */
    double direction[2][3];
    double inverse[2][3];
} eb_part_probe;

/* Writes a key for each of eight AABBs, triangles or points, and returns a bit for each key that is
 * at most bound. For a probe at rest, the key is a lower bound on the squared distance, and is more
 * negative the deeper the two overlap. For one that moves, it is a lower bound on how far the probe
 * goes before they meet. */
typedef unsigned eb_lane_test(const eb_part_probe *probe, const void *data, double bound,
                              double *keys);

typedef struct eb_lane_tests {
    eb_lane_test *aabbs;     /* of an eb_bvh_lanes */
    eb_lane_test *triangles; /* of an eb_triangle_leaf */
    eb_lane_test *points;    /* of an eb_point_group */
} eb_lane_tests;

/* What a ray finds in one leaf. A crossing is sure unless the ray passes just outside an edge, or
 * grazes the triangle, or starts on it. */
typedef struct eb_ray_crossings {
    const eb_triangle_leaf *leaf;
    double key;    /* where the ray enters the leaf's AABB */
    unsigned met;  /* a bit for each triangle that the ray may meet */
    unsigned sure; /* and for each whose distance is given */
    double distances[EB_BVH_WIDTH];
} eb_ray_crossings;

/* A ray through a mesh's tree. Triangles are sheared so that the ray runs along the third axis
 * through (0, 0). A corner then lands on the same spot for all triangles that share it, which is
 * the watertight test of Woop, Benthin and Wald (2013). */
typedef struct eb_ray_walk {
    void (*take)(struct eb_ray_walk *walk, const eb_ray_crossings *crossings); /* may lower bound */
    double origin[3];
    double direction[3]; /* a unit vector */
    double inverse[3];   /* of that; finite */
    double slack;
    unsigned axes[3]; /* the last is that of the direction's largest entry */
    double shear[2];
    double bound; /* how far the ray goes */
    int64_t *tests;
} eb_ray_walk;

/* The search for the corner or point that is furthest along a direction. */
typedef struct eb_support_search {
    double direction[3];
    double height; /* of the best so far; nothing lower is looked at */
    double point[3];
    int64_t *tests;
} eb_support_search;

typedef struct eb_part_kernels {
    /* By whether the probe moves, and then by whether it is plain. */
    const eb_lane_tests *const (*tests)[2];
    /* Visits the leaves of a mesh's tree along a ray, nearest first. */
    void (*ray)(eb_subtree root, eb_ray_walk *walk);
    void (*support)(const eb_part_tree *tree, eb_support_search *search);
} eb_part_kernels;

extern const eb_lane_tests *const eb_lane_tests_scalar[2][2];
extern const eb_lane_tests *const eb_lane_tests_avx2[2][2];
extern const eb_lane_tests *const eb_lane_tests_avx512[2][2];

extern const eb_part_kernels eb_part_kernels_scalar;
extern const eb_part_kernels eb_part_kernels_avx2;
extern const eb_part_kernels eb_part_kernels_avx512;

#endif
