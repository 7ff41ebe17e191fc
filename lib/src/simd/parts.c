/* The kernels for a collider's tree. The build compiles this once for each instruction set. */
#include "math/box_math.h"
#include "simd/layout.h"
#include "simd/part_layout.h"

/* Probes. Each lane is measured along the tree's axes and along the probe's own, which are six of
 * the fifteen axes of the separating axis test. A triangle is also measured along its normal. Where
 * frames is 1 and not 2, the probe's own axes are left out. */

/* A lane against the probe along three axes: the offset of its middle from the probe's centre, and
 * the sum of their half extents. */
typedef struct spans {
    lanes offset[3];
    lanes half[3];
    lanes gap[3]; /* between the two, which is negative where they overlap */
} spans;

typedef struct measures {
    spans frames[2]; /* along the tree's axes, and along the probe's */
    /* Only for a triangle: its normal, and its span along that. */
    lanes normal[3];
    lanes factor; /* makes that a unit vector */
    lanes offset;
    lanes half;
} measures;

typedef enum lane_kind { AABBS, TRIANGLES, POINTS } lane_kind;

EB_INLINE lanes dot_with(const lanes *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

EB_INLINE lanes least_of(lanes a, lanes b, lanes c) {
    return lanes_min(lanes_min(a, b), c);
}

EB_INLINE lanes greatest_of(lanes a, lanes b, lanes c) {
    return lanes_max(lanes_max(a, b), c);
}

EB_INLINE void load_offsets(const eb_point_lanes points, size_t part, const double *origin,
                            lanes *offsets) {
    for (size_t i = 0; i < 3; i++) {
        offsets[i] = lanes_load(points[i] + part) - origin[i];
    }
}

EB_INLINE void set_span(spans *frame, size_t i, lanes offset, lanes half) {
    frame->offset[i] = offset;
    frame->half[i] = half;
    frame->gap[i] = lanes_abs(offset) - half;
}

/* The same, from the ends of the lane's span and the probe's. */
EB_INLINE void set_span_between(spans *frame, size_t i, lanes low, lanes high, double center,
                                double reach) {
    lanes half = 0.5 * (high - low);
    set_span(frame, i, (low - center) + half, half + reach);
    frame->gap[i] = lanes_max(low - (center + reach), (center - reach) - high);
}

EB_INLINE void measure_aabbs(const eb_part_probe *probe, const eb_bvh_lanes *aabbs, size_t part,
                             measures *out) {
    lanes half[3];
    for (size_t i = 0; i < 3; i++) {
        lanes low = lanes_load(aabbs->low[i] + part);
        lanes high = lanes_load(aabbs->high[i] + part);
        half[i] = 0.5 * (high - low);
        set_span_between(&out->frames[0], i, low, high, probe->center[i], probe->reach[i]);
    }
    for (size_t k = 0; k < 3; k++) {
        const double *axis = probe->axes + 3 * k;
        const double sizes[3] = {fabs(axis[0]), fabs(axis[1]), fabs(axis[2])};
        set_span(&out->frames[1], k, dot_with(out->frames[0].offset, axis),
                 dot_with(half, sizes) + probe->half_extents[k]);
    }
}

EB_INLINE void measure_points(const eb_part_probe *probe, const eb_point_group *group, size_t part,
                              measures *out) {
    lanes at[3];
    load_offsets(group->at, part, probe->center, at);
    for (size_t k = 0; k < 3; k++) {
        set_span(&out->frames[0], k, at[k], lanes_all(probe->reach[k]));
        set_span(&out->frames[1], k, dot_with(at, probe->axes + 3 * k),
                 lanes_all(probe->half_extents[k]));
    }
}

EB_INLINE void set_span_of_corners(spans *frame, size_t i, lanes a, lanes b, lanes c,
                                   double reach) {
    set_span_between(frame, i, least_of(a, b, c), greatest_of(a, b, c), 0, reach);
}

/* A sliver's normal is mostly rounding. But all three corners are measured along it, and so any
 * direction gives a sound bound. */
EB_INLINE void measure_triangles(const eb_part_probe *probe, const eb_triangle_leaf *leaf,
                                 size_t part, measures *out) {
    lanes at[3][3];
    for (size_t corner = 0; corner < 3; corner++) {
        load_offsets(leaf->corners[corner], part, probe->center, at[corner]);
    }
    lanes *normal = out->normal;
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; i++) {
        const double *axis = probe->axes + 3 * i;
        set_span_of_corners(&out->frames[0], i, at[0][i], at[1][i], at[2][i], probe->reach[i]);
        set_span_of_corners(&out->frames[1], i, dot_with(at[0], axis), dot_with(at[1], axis),
                            dot_with(at[2], axis), probe->half_extents[i]);
        size_t p = (i + 1) % 3;
        size_t q = (i + 2) % 3;
        normal[i] = (at[1][p] - at[0][p]) * (at[2][q] - at[0][q]) -
                    (at[1][q] - at[0][q]) * (at[2][p] - at[0][p]);
    }
    out->factor = 1 / lanes_sqrt(eb_dot3(normal, normal) + DBL_MIN);
    const lanes heights[3] = {eb_dot3(normal, at[0]), eb_dot3(normal, at[1]),
                              eb_dot3(normal, at[2])};
    lanes low = least_of(heights[0], heights[1], heights[2]);
    lanes half = 0.5 * (greatest_of(heights[0], heights[1], heights[2]) - low);
    out->offset = (low + half) * out->factor;
    for (size_t k = 0; k < 3; k++) {
        half += lanes_abs(dot_with(normal, probe->axes + 3 * k)) * probe->half_extents[k];
    }
    out->half = half * out->factor;
}

EB_INLINE lanes resting_key(lane_kind kind, size_t frames, const measures *lane) {
    lanes zero = lanes_all(0);
    lanes square = zero;
    lanes widest = lanes_all(-INFINITY);
    for (size_t frame = 0; frame < frames; frame++) {
        lanes sum = zero;
        for (size_t i = 0; i < 3; i++) {
            lanes gap = lane->frames[frame].gap[i];
            widest = lanes_max(gap, widest);
            gap = lanes_max(gap, zero);
            sum += gap * gap;
        }
        square = lanes_max(sum, square);
    }
    if (kind == TRIANGLES) {
        lanes gap = lanes_max(lanes_abs(lane->offset) - lane->half, zero);
        return lanes_max(gap * gap, square);
    }
    return square + lanes_min(widest, zero);
}

/* The part of an offset that lies beyond a half extent. */
EB_INLINE lanes excess_of(lanes offset, lanes half) {
    return offset - lanes_max(lanes_min(offset, half), -half);
}

/* One step of conservative advancement: how far the probe can surely go on, given the length of the
 * lane's excess, and the product of that excess with the direction. */
EB_INLINE lanes free_way(lanes distance, lanes product, double radius) {
    lanes closing = lanes_max(product, lanes_all(0)) + (0x1p-50 * distance + DBL_MIN);
    return lanes_max(distance - radius, lanes_all(0)) * distance / closing;
}

/* Slabs take the probe's radius for a cube. This steps on from where they are entered, toward where
 * the ball itself arrives. */
EB_INLINE lanes advance(const spans *frame, const double *direction, double radius, lanes enter) {
    lanes excess[3];
    for (size_t i = 0; i < 3; i++) {
        excess[i] = excess_of(frame->offset[i] - enter * direction[i], frame->half[i]);
    }
    return free_way(lanes_sqrt(eb_dot3(excess, excess)), dot_with(excess, direction), radius);
}

/* *leave gets a distance beyond which the two cannot meet. */
EB_INLINE lanes moving_key(lane_kind kind, size_t frames, const eb_part_probe *probe,
                           const measures *lane, lanes *leave) {
    lanes enter = lanes_all(0);
    for (size_t frame = 0; frame < frames; frame++) {
        for (size_t i = 0; i < 3; i++) {
            double inverse = probe->inverse[frame][i];
            lanes middle = lane->frames[frame].offset[i] * inverse;
            lanes half = (lane->frames[frame].half[i] + probe->radius) * fabs(inverse);
            enter = lanes_max(middle - half, enter);
            *leave = lanes_min(middle + half, *leave);
        }
    }
    if (lanes_above(enter, *leave) == (1U << LANES) - 1) {
        return enter;
    }
    lanes start = lanes_min(enter, lanes_max(*leave, lanes_all(0))); /* keeps misses finite */
    lanes step = lanes_all(0);
    if (kind == TRIANGLES) {
        lanes speed = dot_with(lane->normal, probe->direction[0]) * lane->factor;
        lanes excess = excess_of(lane->offset - start * speed, lane->half);
        step = free_way(lanes_abs(excess), excess * speed, probe->radius);
    }
    for (size_t frame = 0; probe->radius > 0 && frame < frames; frame++) {
        step = lanes_max(
            advance(&lane->frames[frame], probe->direction[frame], probe->radius, start), step);
    }
    return enter + step;
}

/* The first three are constants, so each test gets a loop of its own, without the measures that it
 * does not read. */
EB_INLINE unsigned test_lanes(lane_kind kind, size_t frames, bool moves, const eb_part_probe *probe,
                              const void *data, double bound, double *keys) {
    unsigned missed = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        measures lane;
        if (kind == AABBS) {
            measure_aabbs(probe, data, part, &lane);
        } else if (kind == TRIANGLES) {
            measure_triangles(probe, data, part, &lane);
        } else {
            measure_points(probe, data, part, &lane);
        }
        lanes most = lanes_all(bound);
        lanes key = moves ? moving_key(kind, frames, probe, &lane, &most)
                          : resting_key(kind, frames, &lane);
        lanes_store(keys + part, key);
        missed |= lanes_above(key, most) << part;
    }
    return ~missed;
}

#define LANE_TEST(name, kind, frames, moves)                                                       \
    static unsigned name(const eb_part_probe *probe, const void *data, double bound,               \
                         double *keys) {                                                           \
        return test_lanes(kind, frames, moves, probe, data, bound, keys);                          \
    }

#define LANE_TESTS(prefix, frames, moves)                                                          \
    LANE_TEST(prefix##_aabbs, AABBS, frames, moves)                                                \
    LANE_TEST(prefix##_triangles, TRIANGLES, frames, moves)                                        \
    LANE_TEST(prefix##_points, POINTS, frames, moves)                                              \
    static const eb_lane_tests prefix##_tests = {prefix##_aabbs, prefix##_triangles,               \
                                                 prefix##_points}

LANE_TESTS(resting, 2, false);
LANE_TESTS(resting_plain, 1, false);
LANE_TESTS(moving, 2, true);
LANE_TESTS(moving_plain, 1, true);

/* Rays */

/* For each axis, the side of an AABB that the ray enters by and the one that it leaves by, as
 * offsets into an eb_bvh_lanes. The origin is shifted for each, which grows the AABB by the slack.
 */
typedef struct ray_slabs {
    size_t near[3];
    size_t far[3];
    double near_origin[3];
    double far_origin[3];
} ray_slabs;

EB_INLINE ray_slabs slabs_of(const eb_ray_walk *walk) {
    ray_slabs slabs;
    for (size_t i = 0; i < 3; i++) {
        size_t backward = walk->inverse[i] < 0;
        double shift = copysign(walk->slack, walk->inverse[i]);
        slabs.near[i] = EB_BVH_WIDTH * (i + 3 * backward);
        slabs.far[i] = EB_BVH_WIDTH * (i + 3 - 3 * backward);
        slabs.near_origin[i] = walk->origin[i] + shift;
        slabs.far_origin[i] = walk->origin[i] - shift;
    }
    return slabs;
}

EB_INLINE unsigned ray_aabbs(const eb_ray_walk *walk, const ray_slabs *slabs,
                             const eb_bvh_lanes *aabbs, double *keys) {
    unsigned missed = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        const double *sides = (const double *)aabbs + part;
        lanes near[3];
        lanes far[3];
        for (size_t i = 0; i < 3; i++) {
            near[i] =
                (lanes_load(sides + slabs->near[i]) - slabs->near_origin[i]) * walk->inverse[i];
            far[i] = (lanes_load(sides + slabs->far[i]) - slabs->far_origin[i]) * walk->inverse[i];
        }
        lanes enter = lanes_max(lanes_max(near[0], near[1]), lanes_max(near[2], lanes_all(0)));
        lanes leave =
            lanes_min(lanes_min(far[0], far[1]), lanes_min(far[2], lanes_all(walk->bound)));
        lanes_store(keys + part, enter);
        missed |= lanes_above(enter, leave) << part;
    }
    return ~missed;
}

/* Triangles as the ray sees them. Each weight is twice the area between the ray and the edge
 * opposite one corner. */
typedef struct sheared {
    lanes depths[3]; /* of the corners, along the last axis */
    lanes weights[3];
    lanes largest; /* of the corners' other coordinates */
} sheared;

/* With less area than this, over the square of its largest coordinate, a sheared triangle is a
 * sliver or is seen edge on. Rounding would move a crossing on it by more than the tolerance. */
static const double LEAST_AREA = 1e-4;

EB_INLINE void shear(const eb_ray_walk *walk, const eb_triangle_leaf *leaf, size_t part,
                     sheared *out) {
    const unsigned *axes = walk->axes;
    lanes x[3];
    lanes y[3];
    for (size_t k = 0; k < 3; k++) {
        const double(*corner)[EB_BVH_WIDTH] = leaf->corners[k];
        lanes z = lanes_load(corner[axes[2]] + part) - walk->origin[axes[2]];
        x[k] = (lanes_load(corner[axes[0]] + part) - walk->origin[axes[0]]) - z * walk->shear[0];
        y[k] = (lanes_load(corner[axes[1]] + part) - walk->origin[axes[1]]) - z * walk->shear[1];
        out->depths[k] = z;
    }
    out->weights[0] = x[1] * y[2] - y[1] * x[2];
    out->weights[1] = x[2] * y[0] - y[2] * x[0];
    out->weights[2] = x[0] * y[1] - y[0] * x[1];
    out->largest = lanes_max(eb_largest3(x), eb_largest3(y));
}

/* Finds where the ray crosses the triangles that it passes inside of, and drops the crossings that
 * are surely beyond its ends. */
EB_INLINE void cross(const eb_ray_walk *walk, const sheared *seen, unsigned inside, size_t part,
                     eb_ray_crossings *out) {
    const lanes *weights = seen->weights;
    lanes area = weights[0] + weights[1] + weights[2];
    lanes first = seen->depths[1] - seen->depths[0];
    lanes second = seen->depths[2] - seen->depths[0];
    lanes inverse = 1 / area;
    lanes distance = (seen->depths[0] + (weights[1] * first + weights[2] * second) * inverse) *
                     walk->inverse[walk->axes[2]];
    /* Moving the triangle by the slack moves the crossing by less than this. */
    lanes doubt = (32 * walk->slack) * seen->largest * lanes_abs(inverse) *
                  (seen->largest + lanes_max(lanes_abs(first), lanes_abs(second)));
    unsigned sound =
        inside & lanes_above(lanes_abs(area), LEAST_AREA * seen->largest * seen->largest) << part;
    unsigned beyond = lanes_above(lanes_max(-distance, distance - walk->bound), doubt) << part;
    lanes_store(out->distances + part, distance);
    out->met &= ~(sound & beyond);
    out->sure |= sound & lanes_above(distance, doubt) << part;
}

/* The ray misses a triangle if it passes to the left of one edge and to the right of another. The
 * slack moves a weight by up to its product with the edge's length. */
EB_INLINE void ray_triangles(eb_ray_walk *walk, const eb_triangle_leaf *leaf, double key) {
    enum { PARTS = EB_BVH_WIDTH / LANES };
    sheared seen[PARTS];
    unsigned missed = 0;
    unsigned outside = 0;
    for (size_t k = 0; k < PARTS; k++) {
        shear(walk, leaf, k * LANES, &seen[k]);
        const lanes *weights = seen[k].weights;
        lanes by = lanes_min(greatest_of(weights[0], weights[1], weights[2]),
                             -least_of(weights[0], weights[1], weights[2]));
        missed |= lanes_above(by, seen[k].largest * (4 * walk->slack)) << k * LANES;
        outside |= lanes_above(by, lanes_all(0)) << k * LANES;
    }
    *walk->tests -= EB_COST_OF_GROUP;
    eb_ray_crossings crossings;
    crossings.met = ~missed & eb_first_lanes(leaf->count);
    if (crossings.met == 0) {
        return;
    }
    crossings.sure = 0;
    for (size_t k = 0; k < PARTS; k++) {
        cross(walk, &seen[k], ~outside, k * LANES, &crossings);
    }
    crossings.leaf = leaf;
    crossings.key = key;
    walk->take(walk, &crossings);
}

typedef struct waiting_subtree {
    eb_subtree subtree;
    double key;
} waiting_subtree;

/* Pushes the children whose bits are set, the nearest last, and returns the new top. */
EB_INLINE waiting_subtree *push_sorted(waiting_subtree *top, const eb_part_node *node,
                                       const double *keys, unsigned bits) {
    const waiting_subtree *first = top;
    /* There are at least two, and seldom more. Those are put in order without a branch. */
    unsigned one = (unsigned)__builtin_ctz(bits);
    bits &= bits - 1;
    unsigned other = (unsigned)__builtin_ctz(bits);
    size_t is_nearer = keys[one] < keys[other];
    eb_subtree_prefetch(node->child[one]);
    eb_subtree_prefetch(node->child[other]);
    top[is_nearer] = (waiting_subtree){node->child[one], keys[one]};
    top[1 - is_nearer] = (waiting_subtree){node->child[other], keys[other]};
    top += 2;
    for (bits &= bits - 1; bits != 0; bits &= bits - 1, top++) {
        unsigned lane = (unsigned)__builtin_ctz(bits);
        waiting_subtree *place = top;
        eb_subtree_prefetch(node->child[lane]);
        for (; place > first && place[-1].key < keys[lane]; place--) {
            *place = place[-1];
        }
        *place = (waiting_subtree){node->child[lane], keys[lane]};
    }
    return top;
}

static void walk_ray(eb_subtree root, eb_ray_walk *walk) {
    const ray_slabs slabs = slabs_of(walk);
    waiting_subtree stack[EB_BVH_WIDTH * EB_MESH_MAX_DEPTH];
    waiting_subtree *top = stack;
    *top++ = (waiting_subtree){root, 0};
    while (top > stack && *walk->tests >= 0) {
        waiting_subtree next = *--top;
        unsigned bits = next.key <= walk->bound;
        while (bits != 0 && eb_subtree_children(next.subtree) != 0) {
            const eb_part_node *node = eb_subtree_address(next.subtree);
            double keys[EB_BVH_WIDTH];
            bits = ray_aabbs(walk, &slabs, &node->aabbs, keys) &
                   ((1U << eb_subtree_children(next.subtree)) - 1);
            --*walk->tests;
            if ((bits & (bits - 1)) != 0) {
                top = push_sorted(top, node, keys, bits);
                next = *--top;
            } else if (bits != 0) {
                next =
                    (waiting_subtree){node->child[__builtin_ctz(bits)], keys[__builtin_ctz(bits)]};
                eb_subtree_prefetch(next.subtree);
            }
        }
        if (bits != 0) {
            ray_triangles(walk, (const void *)next.subtree, next.key);
        }
    }
}

/* Support points, by branch and bound */

EB_INLINE void raise_support(const eb_point_lanes points, eb_support_search *search) {
    double heights[EB_BVH_WIDTH];
    unsigned higher = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        const lanes at[3] = {lanes_load(points[0] + part), lanes_load(points[1] + part),
                             lanes_load(points[2] + part)};
        lanes height = dot_with(at, search->direction);
        lanes_store(heights + part, height);
        higher |= lanes_above(height, lanes_all(search->height)) << part;
    }
    if (higher != 0) {
        unsigned best = eb_best_place(heights, higher);
        search->height = heights[best];
        for (size_t i = 0; i < 3; i++) {
            search->point[i] = points[i][best];
        }
    }
}

static void support_in_leaf(const void *address, bool has_triangles, eb_support_search *search) {
    const eb_triangle_leaf *triangles = address;
    const eb_point_leaf *points = address;
    size_t groups = has_triangles ? 3 : eb_divide_up(points->count, EB_BVH_WIDTH);
    for (size_t k = 0; k < groups; k++) {
        raise_support(has_triangles ? triangles->corners[k] : points->groups[k].at, search);
    }
}

static void support_in(eb_subtree subtree, bool has_triangles, eb_support_search *search) {
    *search->tests -= EB_COST_OF_NODE;
    if (eb_subtree_children(subtree) == 0) {
        support_in_leaf(subtree, has_triangles, search);
        return;
    }
    const eb_part_node *node = eb_subtree_address(subtree);
    double bounds[EB_BVH_WIDTH];
    unsigned left = 0;
    for (size_t part = 0; part < EB_BVH_WIDTH; part += LANES) {
        lanes corner[3];
        for (size_t i = 0; i < 3; i++) {
            const double *side =
                search->direction[i] > 0 ? node->aabbs.high[i] : node->aabbs.low[i];
            corner[i] = lanes_load(side + part);
        }
        lanes bound = dot_with(corner, search->direction);
        lanes_store(bounds + part, bound);
        left |= lanes_above(bound, lanes_all(search->height)) << part;
    }
    for (left &= eb_first_lanes(eb_subtree_children(subtree)); left != 0;) {
        unsigned best = eb_best_place(bounds, left);
        if (bounds[best] <= search->height) {
            return;
        }
        left &= ~(1U << best);
        support_in(node->child[best], has_triangles, search);
    }
}

static void support(const eb_part_tree *tree, eb_support_search *search) {
    support_in(tree->root, tree->has_triangles, search);
}

const eb_part_kernels LANES_PARTS = {
    {{&resting_tests, &resting_plain_tests}, {&moving_tests, &moving_plain_tests}},
    walk_ray,
    support};
