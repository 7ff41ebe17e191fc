/* How a tree of bodies lies in memory, and the walks through it.
 *
 * Bounds are doubles: in floats, small bodies far from the origin would all seem to overlap. */
#ifndef EB_SIMD_BVH_LAYOUT_H
#define EB_SIMD_BVH_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EB_BVH_WIDTH 8
/* The builder keeps to this, so that a walk's stack has a fixed size. */
#define EB_BVH_MAX_DEPTH 64

typedef struct eb_aabb {
    double low[3];
    double high[3];
} eb_aabb;

/* The bounds of a node's children. */
typedef struct eb_bvh_lanes {
    double low[3][EB_BVH_WIDTH];
    double high[3][EB_BVH_WIDTH];
} eb_bvh_lanes;

/* The filters of all bodies below, together. A pile that cannot make pairs is never walked. */
typedef struct eb_filter {
    uint32_t layers;
    uint32_t masks;
    uint32_t moves; /* 1 if one is not static */
} eb_filter;

static inline bool eb_filters_meet(eb_filter a, eb_filter b) {
    return ((a.layers & b.masks) != 0) & ((b.layers & a.masks) != 0) & ((a.moves | b.moves) != 0);
}

typedef struct eb_bvh_node {
    uint32_t child[EB_BVH_WIDTH]; /* a node, or an item's number */
    eb_filter filter;
    uint32_t place;   /* EB_BVH_WIDTH * parent + lane */
    float side_sum;   /* when it was built */
    uint8_t occupied; /* a bit for each lane */
    uint8_t items;
} eb_bvh_node;

/* The root is node 0. */
typedef struct eb_bvh_view {
    const eb_bvh_node *nodes;
    const eb_bvh_lanes *lanes;
    uint32_t node_count;
} eb_bvh_view;

#define EB_WALK_BATCH 256

/* Where a walk leaves the items that it finds, singly or in twos. */
typedef struct eb_walk {
    /* Takes a batch. The walk ends once this has made tests negative. */
    void (*take)(struct eb_walk *walk, const uint32_t *items, size_t count);
    int64_t tests; /* left; each node that is read and each item that is found takes some */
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

/* A region, with its slack. */
typedef struct eb_probe {
    eb_probe_kind kind;
    uint32_t mask;
    /* The region; or the sphere's centre, in low; or the ray's origin, moved by its slack toward
     * the inside of a box's low face and of its high face. */
    eb_aabb aabb;
    double inverse[3]; /* of the ray's direction; finite */
    double reach;      /* the ray's length, or the square of the radius */
    const double *planes;
    size_t plane_count;
} eb_probe;

/* In tests, for each node that a walk reads and each item that it finds. */
static inline int64_t eb_probe_cost(const eb_probe *probe) {
    return probe->kind == EB_PROBE_PLANES ? 1 + (int64_t)probe->plane_count / 3 : 1;
}

typedef struct eb_walks {
    /* Finds the items whose bounds overlap: within one tree, and between two. */
    void (*pairs_within)(eb_bvh_view tree, eb_walk *walk);
    void (*pairs_between)(eb_bvh_view a, eb_bvh_view b, eb_walk *walk);

    /* Finds the items whose bounds meet the region. */
    void (*probe)(eb_bvh_view tree, const eb_probe *probe, eb_walk *walk);

    /* Gives a bit for each lane that the region surely misses. */
    unsigned (*misses)(const eb_bvh_lanes *aabbs, const eb_probe *probe);

    /* Writes the square of the distance to each lane. */
    void (*distances)(const eb_bvh_lanes *aabbs, const double *point, double *squares);
} eb_walks;

extern const eb_walks eb_walks_scalar;
extern const eb_walks eb_walks_avx2;
extern const eb_walks eb_walks_avx512;

#endif
