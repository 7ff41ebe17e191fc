/* Walks through trees of bodies, compiled once for each instruction set. */
#include "simd/bvh_layout.h"
#include "simd/lanes.h"

#define INLINE static inline __attribute__((always_inline))

#define EACH_PART(part) for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES)

INLINE unsigned lowest(unsigned bits) {
    return (unsigned)__builtin_ctz(bits);
}

/* One lane's bounds, in every lane of a register. */
typedef struct wide_bounds {
    lanes low[3];
    lanes high[3];
} wide_bounds;

INLINE wide_bounds widen(const double *low, const double *high, size_t stride) {
    return (wide_bounds){
        {lanes_all(low[0]), lanes_all(low[stride]), lanes_all(low[2 * stride])},
        {lanes_all(high[0]), lanes_all(high[stride]), lanes_all(high[2 * stride])}};
}

INLINE wide_bounds widen_lane(const eb_bvh_lanes *bounds, unsigned lane) {
    const double *values = (const double *)bounds;
    return widen(values + lane, values + 3 * EB_BVH_WIDTH + lane, EB_BVH_WIDTH);
}

/* These four give a bit for each lane that the region surely misses. */

INLINE unsigned bounds_miss(const eb_bvh_lanes *bounds, const wide_bounds *region) {
    unsigned bits = 0;
    EACH_PART(part) {
        lanes gaps[3];
        for (size_t i = 0; i < 3; i++) {
            gaps[i] = lanes_max(lanes_load(bounds->low[i] + part) - region->high[i],
                                region->low[i] - lanes_load(bounds->high[i] + part));
        }
        bits |= lanes_above(lanes_max(lanes_max(gaps[0], gaps[1]), gaps[2]), lanes_all(0)) << part;
    }
    return bits;
}

INLINE lanes distance_squares(const eb_bvh_lanes *bounds, size_t part, const double *point) {
    lanes sum = lanes_all(0);
    for (size_t i = 0; i < 3; i++) {
        lanes gap = lanes_max(lanes_load(bounds->low[i] + part) - lanes_all(point[i]),
                              lanes_all(point[i]) - lanes_load(bounds->high[i] + part));
        gap = lanes_max(gap, lanes_all(0));
        sum += gap * gap;
    }
    return sum;
}

INLINE unsigned sphere_misses(const eb_bvh_lanes *bounds, const eb_probe *probe) {
    unsigned bits = 0;
    EACH_PART(part) {
        lanes squares = distance_squares(bounds, part, probe->bounds.low);
        bits |= lanes_above(squares, lanes_all(probe->reach)) << part;
    }
    return bits;
}

INLINE unsigned ray_misses(const eb_bvh_lanes *bounds, const eb_probe *probe) {
    unsigned bits = 0;
    EACH_PART(part) {
        lanes enter = lanes_all(0);
        lanes leave = lanes_all(probe->reach);
        for (size_t i = 0; i < 3; i++) {
            lanes inverse = lanes_all(probe->inverse[i]);
            lanes low = lanes_load(bounds->low[i] + part) - lanes_all(probe->bounds.low[i]);
            lanes high = lanes_load(bounds->high[i] + part) - lanes_all(probe->bounds.high[i]);
            enter = lanes_max(lanes_min(low * inverse, high * inverse), enter);
            leave = lanes_min(lanes_max(low * inverse, high * inverse), leave);
        }
        bits |= lanes_above(enter, leave) << part;
    }
    return bits;
}

INLINE unsigned planes_miss(const eb_bvh_lanes *bounds, const eb_probe *probe) {
    unsigned bits = 0;
    for (size_t k = 0; k < probe->plane_count; k++) {
        const double *plane = probe->planes + 4 * k;
        EACH_PART(part) {
            lanes height = lanes_all(plane[3]);
            for (size_t i = 0; i < 3; i++) {
                const double *side = plane[i] > 0 ? bounds->high[i] : bounds->low[i];
                height += lanes_load(side + part) * lanes_all(plane[i]);
            }
            bits |= lanes_above(lanes_all(0), height) << part;
        }
    }
    return bits;
}

static void distances(const eb_bvh_lanes *bounds, const double *point, double *squares) {
    EACH_PART(part) {
        lanes_store(squares + part, distance_squares(bounds, part, point));
    }
}

/* Regions */

enum { QUEUE_SIZE = 64, STACK_SIZE = QUEUE_SIZE + EB_BVH_WIDTH * (EB_BVH_MAX_DEPTH + 2) };

/* Breadth first while few nodes wait, so that the next one is known before this one is tested. */
INLINE void probe_as(eb_probe_kind kind, eb_bvh_view tree, const eb_probe *probe, eb_walk *walk) {
    wide_bounds region = widen(probe->bounds.low, probe->bounds.high, 1);
    uint32_t waiting[STACK_SIZE];
    size_t first = 0;
    size_t end = 1;
    waiting[0] = 0;
    while (first < end && --walk->tests >= 0) {
        uint32_t number = end < QUEUE_SIZE ? waiting[first++] : waiting[--end];
        const eb_bvh_node *node = &tree.nodes[number];
        const eb_bvh_lanes *bounds = &tree.lanes[number];
        unsigned missed = kind == EB_PROBE_BOUNDS   ? bounds_miss(bounds, &region)
                          : kind == EB_PROBE_SPHERE ? sphere_misses(bounds, probe)
                          : kind == EB_PROBE_RAY    ? ray_misses(bounds, probe)
                                                    : planes_miss(bounds, probe);
        unsigned met = (node->filter.layers & probe->mask) != 0 ? node->occupied & ~missed : 0;
        end += lanes_pick(waiting + end, node->child, met & ~(unsigned)node->items);
        size_t found = lanes_pick(walk->found + walk->count, node->child, met & node->items);
        walk->count += found;
        walk->tests -= (int64_t)found;
        if (walk->count >= EB_WALK_BATCH) {
            eb_walk_flush(walk);
        }
    }
}

static void probe_tree(eb_bvh_view tree, const eb_probe *probe, eb_walk *walk) {
    switch (probe->kind) {
    case EB_PROBE_BOUNDS:
        probe_as(EB_PROBE_BOUNDS, tree, probe, walk);
        break;
    case EB_PROBE_SPHERE:
        probe_as(EB_PROBE_SPHERE, tree, probe, walk);
        break;
    case EB_PROBE_RAY:
        probe_as(EB_PROBE_RAY, tree, probe, walk);
        break;
    case EB_PROBE_PLANES:
        probe_as(EB_PROBE_PLANES, tree, probe, walk);
        break;
    }
    eb_walk_flush(walk);
}

/* Pairs */

INLINE void found_pair(eb_walk *walk, uint32_t a, uint32_t b) {
    walk->found[walk->count++] = a;
    walk->found[walk->count++] = b;
    walk->tests--;
    if (walk->count >= EB_WALK_BATCH) {
        eb_walk_flush(walk);
    }
}

/* One lane of one node. */
typedef struct branch {
    const eb_bvh_view *tree;
    const eb_bvh_node *node;
    const eb_bvh_lanes *bounds;
    unsigned lane;
} branch;

INLINE bool is_item(const branch *at) {
    return (at->node->items >> at->lane & 1) != 0;
}

INLINE branch below(const branch *at) {
    uint32_t number = at->node->child[at->lane];
    return (branch){at->tree, &at->tree->nodes[number], &at->tree->lanes[number], 0};
}

/* The lanes of a node that overlap a branch. */
INLINE unsigned overlapping(const branch *inside, const branch *other) {
    wide_bounds region = widen_lane(other->bounds, other->lane);
    return inside->node->occupied & ~bounds_miss(inside->bounds, &region);
}

/* Bit EB_BVH_WIDTH * i + j is set where lane i of one node overlaps lane j of the other. Testing
 * all of them costs less than the branches that would skip some. */
INLINE uint64_t overlap_matrix(branch a, const branch *b) {
    uint64_t bits = 0;
#pragma GCC unroll 8
    for (a.lane = 0; a.lane < EB_BVH_WIDTH; a.lane++) {
        uint64_t row = overlapping(b, &a) & (0U - (a.node->occupied >> a.lane & 1U));
        bits |= row << (EB_BVH_WIDTH * a.lane);
    }
    return bits;
}

static void cross_subtrees(const branch *a, const branch *b, eb_walk *walk);

INLINE void cross_each(branch a, branch b, uint64_t matrix, eb_walk *walk) {
    for (; matrix != 0; matrix &= matrix - 1) {
        unsigned bit = (unsigned)__builtin_ctzll(matrix);
        a.lane = bit / EB_BVH_WIDTH;
        b.lane = bit % EB_BVH_WIDTH;
        if (is_item(&a) && is_item(&b)) {
            found_pair(walk, a.node->child[a.lane], b.node->child[b.lane]);
        } else {
            cross_subtrees(&a, &b, walk);
        }
    }
}

INLINE void cross_nodes(branch a, branch b, eb_walk *walk) {
    if (eb_filters_meet(a.node->filter, b.node->filter) && --walk->tests >= 0) {
        cross_each(a, b, overlap_matrix(a, &b), walk);
    }
}

/* At most one of them is an item. It goes by the filter of its node, which covers its own. */
static void cross_subtrees(const branch *a, const branch *b, eb_walk *walk) {
    if (!is_item(a) && !is_item(b)) {
        cross_nodes(below(a), below(b), walk);
        return;
    }
    const branch *item = is_item(a) ? a : b;
    branch inside = below(is_item(a) ? b : a);
    if (eb_filters_meet(item->node->filter, inside.node->filter) && --walk->tests >= 0) {
        uint64_t row = overlapping(&inside, item);
        cross_each(*item, inside, row << (EB_BVH_WIDTH * item->lane), walk);
    }
}

static void cross_within(branch at, eb_walk *walk) {
    const uint64_t above_diagonal = UINT64_C(0x0080c0e0f0f8fcfe);
    if (!eb_filters_meet(at.node->filter, at.node->filter) || --walk->tests < 0) {
        return;
    }
    unsigned nodes = at.node->occupied & ~(unsigned)at.node->items;
    for (; nodes != 0; nodes &= nodes - 1) {
        at.lane = lowest(nodes);
        cross_within(below(&at), walk);
    }
    cross_each(at, at, overlap_matrix(at, &at) & above_diagonal, walk);
}

static void pairs_within(eb_bvh_view tree, eb_walk *walk) {
    cross_within((branch){&tree, tree.nodes, tree.lanes, 0}, walk);
    eb_walk_flush(walk);
}

static void pairs_between(eb_bvh_view a, eb_bvh_view b, eb_walk *walk) {
    cross_nodes((branch){&a, a.nodes, a.lanes, 0}, (branch){&b, b.nodes, b.lanes, 0}, walk);
    eb_walk_flush(walk);
}

const eb_walks LANES_WALKS = {pairs_within, pairs_between, probe_tree, distances};
