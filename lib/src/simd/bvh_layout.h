/* How a BVH of bodies lies in memory, and the kernels that walk it. Each child of a node has a
 * lane, so that one vector operation tests them all.
 *
 * AABBs are doubles: in floats, small bodies far from the origin would all seem to overlap. */
#ifndef EB_SIMD_BVH_LAYOUT_H
#define EB_SIMD_BVH_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "math/aabb.h"

#define EB_BVH_WIDTH 8
/* The builder keeps to this, so that a walk's stack has a fixed size. */
#define EB_BVH_MAX_DEPTH 64

/* The AABBs of a node's children, as a structure of arrays. */
typedef struct eb_bvh_lanes {
    double low[3][EB_BVH_WIDTH];
    double high[3][EB_BVH_WIDTH];
} eb_bvh_lanes;

/* Of the lanes whose bits are set, of which there is at least one, the first with the least key. */
static inline unsigned eb_least_lane(const double *keys, unsigned bits) {
    unsigned best = (unsigned)__builtin_ctz(bits);
    for (bits &= bits - 1; bits != 0; bits &= bits - 1) {
        unsigned lane = (unsigned)__builtin_ctz(bits);
        best = keys[lane] < keys[best] ? lane : best; /* branchless, as it cannot be predicted */
    }
    return best;
}

/* Which pairs a body may make. A node has the union of the filters below it, so a pile of bodies
 * that cannot make pairs is never walked. */
typedef struct eb_filter {
    uint32_t layers;
    uint32_t masks;
    uint32_t moves; /* 1 if some body is not static */
} eb_filter;

static inline bool eb_filters_meet(eb_filter a, eb_filter b) {
    return ((a.layers & b.masks) != 0) & ((b.layers & a.masks) != 0) & ((a.moves | b.moves) != 0);
}

typedef struct eb_bvh_node {
    uint32_t child[EB_BVH_WIDTH]; /* a node, or an item's number */
    eb_filter filter;
    uint32_t place;   /* EB_BVH_WIDTH * parent + lane */
    float side_sum;   /* of its AABB when it was built */
    uint8_t occupied; /* a bit for each lane that has a child */
    uint8_t items;    /* a bit for each lane whose child is an item, not a node */
} eb_bvh_node;

/* The root is node 0. */
typedef struct eb_bvh_view {
    const eb_bvh_node *nodes;
    const eb_bvh_lanes *lanes;
    uint32_t node_count;
} eb_bvh_view;

#define EB_WALK_BATCH 256

/* Collects the items that a walk finds: one at a time for a probe, and two at a time for pairs. */
typedef struct eb_walk {
    /* Receives a batch of found items. It can end the walk by making tests negative. */
    void (*take)(struct eb_walk *walk, const uint32_t *items, size_t count);
    int64_t tests; /* the budget left; each node read and each item found takes some */
    size_t count;
    uint32_t found[EB_WALK_BATCH + 2 * EB_BVH_WIDTH];
} eb_walk;

static inline void eb_walk_flush(eb_walk *walk) {
    if (walk->count > 0 && walk->tests >= 0) {
        walk->take(walk, walk->found, walk->count);
    }
    walk->count = 0;
}

typedef enum eb_probe_kind {
    EB_PROBE_AABB,
    EB_PROBE_SPHERE,
    EB_PROBE_RAY,
    EB_PROBE_PLANES
} eb_probe_kind;

/* A region to search for, already grown by its slack. */
typedef struct eb_probe {
    eb_probe_kind kind;
    uint32_t mask;
    /* For an AABB, the region itself. For a sphere, low is the centre. For a ray, low is the origin
     * plus its slack and high is the origin less its slack, which in effect grows each AABB that
     * the ray is tested against. A cast is a ray whose slack includes its shape's AABB. */
    eb_aabb aabb;
    double inverse[3]; /* of the ray's direction; finite */
    double reach;      /* the ray's length, or the square of the radius */
    const double *planes;
    size_t plane_count;
} eb_probe;

/* The tests that a walk is charged for each node that it reads and each item that it finds. */
static inline int64_t eb_probe_cost(const eb_probe *probe) {
    return probe->kind == EB_PROBE_PLANES ? 1 + (int64_t)probe->plane_count / 3 : 1;
}

typedef struct eb_walks {
    /* These find the pairs of items whose AABBs overlap: within one tree, and between two. */
    void (*pairs_within)(eb_bvh_view tree, eb_walk *walk);
    void (*pairs_between)(eb_bvh_view a, eb_bvh_view b, eb_walk *walk);

    /* Finds the items whose AABBs meet the region. */
    void (*probe)(eb_bvh_view tree, const eb_probe *probe, eb_walk *walk);

    /* Gives a bit for each lane that the region surely misses. */
    unsigned (*misses)(const eb_bvh_lanes *aabbs, const eb_probe *probe);

    /* Writes the squared distance from the point to each lane's AABB. */
    void (*distances)(const eb_bvh_lanes *aabbs, const double *point, double *squares);

    /* As misses, for a ray. Also writes how far the ray goes before it enters each lane's AABB. */
    unsigned (*entries)(const eb_bvh_lanes *aabbs, const eb_probe *probe, double *distances);
} eb_walks;

extern const eb_walks eb_walks_scalar;
extern const eb_walks eb_walks_avx2;
extern const eb_walks eb_walks_avx512;

#endif
