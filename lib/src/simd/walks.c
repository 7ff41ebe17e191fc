/* The broad phase's walks through BVHs. The build compiles this once for each instruction set. */
#include "math/lanes.h"
#include "simd/bvh_layout.h"

/* One AABB, repeated in every lane of a register. */
typedef struct wide_aabb {
    lanes low[3];
    lanes high[3];
} wide_aabb;

EB_INLINE wide_aabb widen(const double *low, const double *high, size_t stride) {
    return (wide_aabb){{lanes_all(low[0]), lanes_all(low[stride]), lanes_all(low[2 * stride])},
                       {lanes_all(high[0]), lanes_all(high[stride]), lanes_all(high[2 * stride])}};
}

EB_INLINE wide_aabb widen_lane(const eb_bvh_lanes *aabbs, unsigned lane) {
    const double *values = (const double *)aabbs;
    return widen(values + lane, values + 3 * EB_BVH_WIDTH + lane, EB_BVH_WIDTH);
}

/* These give a bit for each lane that the region surely misses. */

EB_INLINE unsigned aabb_misses(const eb_bvh_lanes *aabbs, const wide_aabb *region) {
    unsigned bits = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        lanes gaps[3];
        for (size_t i = 0; i < 3; i++) {
            gaps[i] = lanes_max(lanes_load(aabbs->low[i] + part) - region->high[i],
                                region->low[i] - lanes_load(aabbs->high[i] + part));
        }
        bits |= lanes_above(lanes_max(lanes_max(gaps[0], gaps[1]), gaps[2]), lanes_all(0)) << part;
    }
    return bits;
}

EB_INLINE lanes distance_squares(const eb_bvh_lanes *aabbs, size_t part, const double *point) {
    lanes sum = lanes_all(0);
    for (size_t i = 0; i < 3; i++) {
        lanes gap = lanes_max(lanes_load(aabbs->low[i] + part) - lanes_all(point[i]),
                              lanes_all(point[i]) - lanes_load(aabbs->high[i] + part));
        gap = lanes_max(gap, lanes_all(0));
        sum += gap * gap;
    }
    return sum;
}

EB_INLINE unsigned sphere_misses(const eb_bvh_lanes *aabbs, const eb_probe *probe) {
    unsigned bits = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        lanes squares = distance_squares(aabbs, part, probe->aabb.low);
        bits |= lanes_above(squares, lanes_all(probe->reach)) << part;
    }
    return bits;
}

/* Also writes where the ray enters each AABB. */
EB_INLINE unsigned ray_entries(const eb_bvh_lanes *aabbs, const eb_probe *probe, double *entries) {
    unsigned bits = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        lanes enter = lanes_all(0);
        lanes leave = lanes_all(probe->reach);
        for (size_t i = 0; i < 3; i++) {
            lanes inverse = lanes_all(probe->inverse[i]);
            lanes low = lanes_load(aabbs->low[i] + part) - lanes_all(probe->aabb.low[i]);
            lanes high = lanes_load(aabbs->high[i] + part) - lanes_all(probe->aabb.high[i]);
            enter = lanes_max(lanes_min(low * inverse, high * inverse), enter);
            leave = lanes_min(lanes_max(low * inverse, high * inverse), leave);
        }
        lanes_store(entries + part, enter);
        bits |= lanes_above(enter, leave) << part;
    }
    return bits;
}

EB_INLINE unsigned ray_misses(const eb_bvh_lanes *aabbs, const eb_probe *probe) {
    double unused[EB_BVH_WIDTH];
    return ray_entries(aabbs, probe, unused);
}

EB_INLINE unsigned planes_miss(const eb_bvh_lanes *aabbs, const eb_probe *probe) {
    unsigned bits = 0;
    for (size_t k = 0; k < probe->plane_count; k++) {
        const double *plane = probe->planes + 4 * k;
        for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
            lanes height = lanes_all(plane[3]);
            for (size_t i = 0; i < 3; i++) {
                const double *side = plane[i] > 0 ? aabbs->high[i] : aabbs->low[i];
                height += lanes_load(side + part) * lanes_all(plane[i]);
            }
            bits |= lanes_above(lanes_all(0), height) << part;
        }
    }
    return bits;
}

/* region is the probe's AABB, widened. */
EB_INLINE unsigned misses_as(eb_probe_kind kind, const eb_bvh_lanes *aabbs, const eb_probe *probe,
                             const wide_aabb *region) {
    switch (kind) {
    case EB_PROBE_AABB:
        return aabb_misses(aabbs, region);
    case EB_PROBE_SPHERE:
        return sphere_misses(aabbs, probe);
    case EB_PROBE_RAY:
        return ray_misses(aabbs, probe);
    default:
        return planes_miss(aabbs, probe);
    }
}

static unsigned misses(const eb_bvh_lanes *aabbs, const eb_probe *probe) {
    wide_aabb region = widen(probe->aabb.low, probe->aabb.high, 1);
    return misses_as(probe->kind, aabbs, probe, &region);
}

static void distances(const eb_bvh_lanes *aabbs, const double *point, double *squares) {
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        lanes_store(squares + part, distance_squares(aabbs, part, point));
    }
}

static unsigned entries(const eb_bvh_lanes *aabbs, const eb_probe *probe, double *keys) {
    return ray_entries(aabbs, probe, keys);
}

/* Regions */

enum { QUEUE_SIZE = 64, STACK_SIZE = QUEUE_SIZE + EB_BVH_WIDTH * (EB_BVH_MAX_DEPTH + 2) };

/* Goes breadth first while few nodes wait, so that the next node is known before this one is
 * tested, and depth first beyond that. kind is a constant, so each kind gets a loop of its own. */
EB_INLINE void probe_as(eb_probe_kind kind, eb_bvh_view tree, const eb_probe *probe,
                        eb_walk *walk) {
    wide_aabb region = widen(probe->aabb.low, probe->aabb.high, 1);
    uint32_t waiting[STACK_SIZE];
    size_t first = 0;
    size_t end = 1;
    int64_t cost = kind == EB_PROBE_PLANES ? eb_probe_cost(probe) : 1;
    waiting[0] = 0;
    while (first < end && (walk->tests -= cost) >= 0) {
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.*): it cannot follow a store of lanes
        uint32_t number = end < QUEUE_SIZE ? waiting[first++] : waiting[--end];
        const eb_bvh_node *node = &tree.nodes[number];
        const eb_bvh_lanes *aabbs = &tree.lanes[number];
        unsigned missed = misses_as(kind, aabbs, probe, &region);
        unsigned met = (node->filter.layers & probe->mask) != 0 ? node->occupied & ~missed : 0;
        end += lanes_pick(waiting + end, node->child, met & ~(unsigned)node->items);
        size_t found = lanes_pick(walk->found + walk->count, node->child, met & node->items);
        walk->count += found;
        walk->tests -= cost * (int64_t)found;
        if (walk->count >= EB_WALK_BATCH) {
            eb_walk_flush(walk);
        }
    }
}

static void probe_tree(eb_bvh_view tree, const eb_probe *probe, eb_walk *walk) {
    switch (probe->kind) {
    case EB_PROBE_AABB:
        probe_as(EB_PROBE_AABB, tree, probe, walk);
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

/* Pairs. Whether two nodes overlap cannot be predicted, so a walk takes pairs of nodes in batches.
 * It first runs all the tests of a batch, and then follows what they have found. Both steps are
 * branchless, for speed. */

enum { BATCH = 128, PREFETCHED_AHEAD = 6 };

/* A node from each tree, and the lanes to test as a matrix: bit EB_BVH_WIDTH * i + j is lane i of
 * a with lane j of b. An item that meets a subtree stays in its node, as its only lane. */
typedef struct node_pair {
    uint32_t a;
    uint32_t b;
    uint64_t cells;
} node_pair;

static const uint64_t FIRST_ROW = 0xff;
static const uint64_t FIRST_COLUMN = UINT64_C(0x0101010101010101);
static const uint64_t ABOVE_DIAGONAL = UINT64_C(0x0080c0e0f0f8fcfe);

EB_INLINE uint64_t overlap_row(const eb_bvh_lanes *a, unsigned lane, const eb_bvh_lanes *b) {
    wide_aabb region = widen_lane(a, lane);
    return (uint64_t)(uint8_t)~aabb_misses(b, &region) << (EB_BVH_WIDTH * lane);
}

/* Row i is full where bit i is set. */
EB_INLINE uint64_t rows_of(unsigned bits) {
    uint64_t picked = (bits * FIRST_COLUMN) & UINT64_C(0x8040201008040201);
    return (((picked + 0x7f * FIRST_COLUMN) >> 7) & FIRST_COLUMN) * FIRST_ROW;
}

EB_INLINE uint64_t overlaps(const eb_bvh_view *trees, node_pair task) {
    const eb_bvh_node *a = &trees[0].nodes[task.a];
    const eb_bvh_node *b = &trees[1].nodes[task.b];
    uint64_t cells = 0;
    unsigned row = (unsigned)__builtin_ctzll(task.cells) / EB_BVH_WIDTH;
    if (task.cells == FIRST_ROW << (EB_BVH_WIDTH * row)) {
        cells = overlap_row(&trees[0].lanes[task.a], row, &trees[1].lanes[task.b]);
    } else {
#pragma GCC unroll 8
        for (row = 0; row < EB_BVH_WIDTH; row++) {
            cells |= overlap_row(&trees[0].lanes[task.a], row, &trees[1].lanes[task.b]);
        }
    }
    cells &= task.cells & rows_of(a->occupied) & (b->occupied * FIRST_COLUMN);
    return eb_filters_meet(a->filter, b->filter) ? cells : 0;
}

/* Takes the first cell off a task that has been tested. A cell of two items goes to the walk, and 0
 * is returned. Any other cell becomes the task *next, and 1 is returned. */
EB_INLINE size_t follow(const eb_bvh_view *trees, node_pair *task, node_pair *next, eb_walk *walk) {
    unsigned cell = (unsigned)__builtin_ctzll(task->cells);
    unsigned i = cell / EB_BVH_WIDTH;
    unsigned j = cell % EB_BVH_WIDTH;
    const eb_bvh_node *a = &trees[0].nodes[task->a];
    const eb_bvh_node *b = &trees[1].nodes[task->b];
    uint64_t a_stays = 0 - (uint64_t)(a->items >> i & 1);
    uint64_t b_stays = 0 - (uint64_t)(b->items >> j & 1);
    next->a = (uint32_t)((task->a & a_stays) | (a->child[i] & ~a_stays));
    next->b = (uint32_t)((task->b & b_stays) | (b->child[j] & ~b_stays));
    next->cells = (FIRST_ROW << (EB_BVH_WIDTH * i) | ~a_stays) & (FIRST_COLUMN << j | ~b_stays);
    size_t are_items = a_stays & b_stays & 1;
    walk->found[walk->count] = a->child[i];
    walk->found[walk->count + 1] = b->child[j];
    walk->count += 2 * are_items;
    task->cells &= task->cells - 1;
    return 1 - are_items;
}

EB_INLINE void prefetch_node(const eb_bvh_view *tree, uint32_t number) {
    __builtin_prefetch(&tree->nodes[number].filter);
    for (size_t i = 0; i < 3; i++) {
        __builtin_prefetch(tree->lanes[number].low[i]);
        __builtin_prefetch(tree->lanes[number].high[i]);
    }
}

/* Tests count tasks and all that lie below them, overwriting tasks. Each call goes one level
 * down. */
static void test_node_pairs(const eb_bvh_view *trees, node_pair *tasks, size_t count,
                            eb_walk *walk) {
    node_pair below[BATCH];
    size_t waiting = 0;
    size_t alive = 0;
    walk->tests -= (int64_t)count;
    for (size_t k = 0; k < count && walk->tests >= 0; k++) {
        const node_pair *ahead = &tasks[k + PREFETCHED_AHEAD < count ? k + PREFETCHED_AHEAD : k];
        // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): it cannot follow the counts
        prefetch_node(&trees[0], ahead->a);
        prefetch_node(&trees[1], ahead->b);
        node_pair task = {tasks[k].a, tasks[k].b, overlaps(trees, tasks[k])};
        tasks[alive] = task;
        alive += task.cells != 0;
    }
    while (alive > 0 && walk->tests >= 0) {
        size_t round = alive;
        walk->tests -= (int64_t)round;
        alive = 0;
        for (size_t k = 0; k < round; k++) {
            node_pair task = tasks[k];
            waiting += follow(trees, &task, &below[waiting], walk);
            tasks[alive] = task;
            alive += task.cells != 0;
            if (walk->count >= EB_WALK_BATCH) {
                eb_walk_flush(walk);
            }
            if (waiting == BATCH) {
                test_node_pairs(trees, below, waiting, walk);
                waiting = 0;
            }
        }
    }
    if (waiting > 0) {
        test_node_pairs(trees, below, waiting, walk);
    }
}

/* Every pair of items has one node at which the paths to them part, so testing each node against
 * itself finds each pair once. Going backward, a node comes just after its subtree, which is then
 * in the cache. */
static void pairs_within(eb_bvh_view tree, eb_walk *walk) {
    const eb_bvh_view trees[2] = {tree, tree};
    node_pair tasks[BATCH];
    for (uint32_t left = tree.node_count; left > 0 && walk->tests >= 0;) {
        size_t count = 0;
        for (; count < BATCH && left > 0; count++) {
            left--;
            tasks[count] = (node_pair){left, left, ABOVE_DIAGONAL};
        }
        test_node_pairs(trees, tasks, count, walk);
    }
    eb_walk_flush(walk);
}

static void pairs_between(eb_bvh_view a, eb_bvh_view b, eb_walk *walk) {
    test_node_pairs((const eb_bvh_view[]){a, b}, &(node_pair){0, 0, UINT64_MAX}, 1, walk);
    eb_walk_flush(walk);
}

const eb_walks LANES_WALKS = {pairs_within, pairs_between, probe_tree, misses, distances, entries};
