/* Tests of a probe against eight AABBs or parts of a collider. The build compiles this once for
 * each instruction set.
 *
 * Each lane is measured along the tree's axes and along the probe's own, which are six of
 * the fifteen axes of the separating axis test. A triangle is also measured along its normal. Where
 * frames is 1 and not 2, the probe's own axes are left out. */
#include "math/box_math.h"
#include "simd/part_layout.h"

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
        set_span(&out->frames[1], k, lanes_dot_with(out->frames[0].offset, axis),
                 lanes_dot_with(half, sizes) + probe->half_extents[k]);
    }
}

EB_INLINE void measure_points(const eb_part_probe *probe, const eb_point_group *group, size_t part,
                              measures *out) {
    lanes at[3];
    load_offsets(group->at, part, probe->center, at);
    for (size_t k = 0; k < 3; k++) {
        set_span(&out->frames[0], k, at[k], lanes_all(probe->reach[k]));
        set_span(&out->frames[1], k, lanes_dot_with(at, probe->axes + 3 * k),
                 lanes_all(probe->half_extents[k]));
    }
}

EB_INLINE void set_span_of_corners(spans *frame, size_t i, lanes a, lanes b, lanes c,
                                   double reach) {
    set_span_between(frame, i, lanes_least_of(a, b, c), lanes_greatest_of(a, b, c), 0, reach);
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
        set_span_of_corners(&out->frames[1], i, lanes_dot_with(at[0], axis),
                            lanes_dot_with(at[1], axis), lanes_dot_with(at[2], axis),
                            probe->half_extents[i]);
        size_t p = (i + 1) % 3;
        size_t q = (i + 2) % 3;
        normal[i] = (at[1][p] - at[0][p]) * (at[2][q] - at[0][q]) -
                    (at[1][q] - at[0][q]) * (at[2][p] - at[0][p]);
    }
    out->factor = 1 / lanes_sqrt(eb_dot3(normal, normal) + DBL_MIN);
    const lanes heights[3] = {eb_dot3(normal, at[0]), eb_dot3(normal, at[1]),
                              eb_dot3(normal, at[2])};
    lanes low = lanes_least_of(heights[0], heights[1], heights[2]);
    lanes half = 0.5 * (lanes_greatest_of(heights[0], heights[1], heights[2]) - low);
    out->offset = (low + half) * out->factor;
    for (size_t k = 0; k < 3; k++) {
        half += lanes_abs(lanes_dot_with(normal, probe->axes + 3 * k)) * probe->half_extents[k];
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
    return free_way(lanes_sqrt(eb_dot3(excess, excess)), lanes_dot_with(excess, direction), radius);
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
        lanes speed = lanes_dot_with(lane->normal, probe->direction[0]) * lane->factor;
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

const eb_lane_tests *const LANES_LANE_TESTS[2][2] = {{&resting_tests, &resting_plain_tests},
                                                     {&moving_tests, &moving_plain_tests}};
