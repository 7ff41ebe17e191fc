/* The build compiles this file once for each instruction set. The kernels pass the dimension and
 * the form on as constants, so that each case gets a loop of its own with no test in it. */
#include "simd/regions.h"

#include "math/lane_masks.h"

/* Calls an inline function with the dimension as its first argument, and as a constant. */
#define IN_DIM(dim, function, ...)                                                                 \
    ((dim) == 3   ? function(3, __VA_ARGS__)                                                       \
     : (dim) == 2 ? function(2, __VA_ARGS__)                                                       \
                  : function(1, __VA_ARGS__))

/* Likewise, with the region's dimension, its form and the region itself as the first three. */
#define IN_FORM(region, function, ...)                                                             \
    ((region)->form == EB_FORM_BALL                                                                \
         ? IN_DIM((region)->dim, function, EB_FORM_BALL, region, __VA_ARGS__)                      \
     : (region)->form == EB_FORM_RANGE                                                             \
         ? IN_DIM((region)->dim, function, EB_FORM_RANGE, region, __VA_ARGS__)                     \
     : (region)->form == EB_FORM_SLABS                                                             \
         ? IN_DIM((region)->dim, function, EB_FORM_SLABS, region, __VA_ARGS__)                     \
         : IN_DIM((region)->dim, function, EB_FORM_TINY_BALL, region, __VA_ARGS__))

/* How many nodes or leaves ahead a kernel prefetches. */
enum { AHEAD = 2 };

/* This way round, loading the value is part of the subtraction's instruction. */
EB_INLINE lanes ball_offset(eb_region_form form, lanes value, double center) {
    lanes offset = center - value;
    if (form == EB_FORM_TINY_BALL) {
        offset *= EB_BOOST;
    }
    return offset;
}

EB_INLINE lanes square_length(size_t dim, const lanes *vector) {
    lanes sum = vector[0] * vector[0];
    for (size_t i = 1; i < dim; i++) {
        sum += vector[i] * vector[i];
    }
    return sum;
}

/* The heights of the points in LANES lanes of a block. */
EB_INLINE lanes point_heights(size_t dim, const double *lane, const double *origin,
                              const double *direction) {
    lanes sum = (lanes_load(lane) - origin[0]) * direction[0];
    for (size_t i = 1; i < dim; i++) {
        sum += (lanes_load(lane + i * EB_LEAF_SIZE) - origin[i]) * direction[i];
    }
    return sum;
}

typedef struct interval {
    lanes low;
    lanes high;
} interval;

/* Brackets point_heights for the points under LANES children, from a place on. */
EB_INLINE interval child_heights(size_t dim, const eb_node *node, size_t place,
                                 const double *origin, const double *direction) {
    interval sum = {lanes_all(0), lanes_all(0)};
    for (size_t i = 0; i < dim; i++) {
        lanes from = (lanes_load(node->low[i] + place) - origin[i]) * direction[i];
        lanes to = (lanes_load(node->high[i] + place) - origin[i]) * direction[i];
        sum.low += lanes_min(from, to);
        sum.high += lanes_max(from, to);
    }
    return sum;
}

/* Bits for the children of which some points may fail the region's formula, and all points must. */
typedef struct failures {
    unsigned some;
    unsigned all;
} failures;

EB_INLINE void require_between(failures *fails, interval values, double low, double high) {
    fails->some |=
        lanes_above(lanes_all(low), values.low) | lanes_above(values.high, lanes_all(high));
    fails->all |=
        lanes_above(lanes_all(low), values.high) | lanes_above(values.low, lanes_all(high));
}

EB_INLINE failures test_children(size_t dim, eb_region_form form, const eb_membership *region,
                                 const eb_node *node, size_t place) {
    failures fails = {0, 0};
    if (form == EB_FORM_RANGE) {
        for (size_t i = 0; i < dim; i++) {
            interval side = {lanes_load(node->low[i] + place), lanes_load(node->high[i] + place)};
            require_between(&fails, side, region->low[i], region->high[i]);
        }
    } else if (form == EB_FORM_SLABS) {
        for (const eb_slab *slab = region->slabs; slab < region->slabs + region->slab_count;
             slab++) {
            require_between(&fails, child_heights(dim, node, place, region->origin, slab->normal),
                            slab->low, slab->high);
        }
    } else {
        lanes nearest[EB_LOW_DIM];
        lanes furthest[EB_LOW_DIM];
        for (size_t i = 0; i < dim; i++) {
            lanes from = ball_offset(form, lanes_load(node->high[i] + place), region->origin[i]);
            lanes to = ball_offset(form, lanes_load(node->low[i] + place), region->origin[i]);
            nearest[i] = lanes_max(from, lanes_min(to, lanes_all(0)));
            furthest[i] = lanes_max(-from, to);
        }
        fails.some = lanes_above(square_length(dim, furthest), lanes_all(region->square));
        fails.all = lanes_above(square_length(dim, nearest), lanes_all(region->square));
    }
    return fails;
}

EB_INLINE eb_verdict verdict_on(size_t dim, eb_region_form form, const eb_membership *region,
                                const eb_node *node) {
    unsigned some = 0;
    unsigned all = 0;
    unsigned used = 0;
    for (size_t place = 0; place < EB_FANOUT; place += LANES) {
        failures fails = test_children(dim, form, region, node, place);
        some |= fails.some << place;
        all |= fails.all << place;
        used |= lanes_above(lanes_all(EB_FAR), lanes_load(node->low[0] + place)) << place;
    }
    return (eb_verdict){.whole = used & (region->outside ? all : ~some), .cut = used & some & ~all};
}

EB_INLINE void classify_in(size_t dim, eb_region_form form, const eb_membership *region,
                           const eb_node *nodes, const uint32_t *numbers, size_t count,
                           eb_verdict *restrict verdicts) {
    for (size_t i = 0; i < count; i++) {
        eb_prefetch(nodes + numbers[eb_min_size(i + AHEAD, count - 1)], sizeof *nodes);
        verdicts[i] = verdict_on(dim, form, region, nodes + numbers[i]);
    }
}

static void classify(const eb_membership *region, const eb_node *nodes, const uint32_t *numbers,
                     size_t count, eb_verdict *restrict verdicts) {
    IN_FORM(region, classify_in, nodes, numbers, count, verdicts);
}

EB_INLINE unsigned lanes_beyond(lanes values, double low, double high) {
    return lanes_above(lanes_all(low), values) | lanes_above(values, lanes_all(high));
}

/* The next three return a bit for each point of a block that fails the region's formula. The bits
 * of unused lanes mean nothing. */

EB_INLINE uint32_t test_range(size_t dim, const eb_membership *region, const double *block) {
    uint32_t fails = 0;
    for (size_t i = 0; i < dim; i++) {
        for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES) {
            lanes values = lanes_load(block + i * EB_LEAF_SIZE + lane);
            fails |= lanes_beyond(values, region->low[i], region->high[i]) << lane;
        }
    }
    return fails;
}

EB_INLINE uint32_t test_slabs(size_t dim, const eb_membership *region, const double *block) {
    uint32_t fails = 0;
    for (const eb_slab *slab = region->slabs; slab < region->slabs + region->slab_count; slab++) {
        for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES) {
            lanes heights = point_heights(dim, block + lane, region->origin, slab->normal);
            fails |= lanes_beyond(heights, slab->low, slab->high) << lane;
        }
    }
    return fails;
}

EB_INLINE uint32_t test_ball(size_t dim, eb_region_form form, const eb_membership *region,
                             const double *block) {
    uint32_t fails = 0;
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES) {
        lanes offset[EB_LOW_DIM];
        for (size_t i = 0; i < dim; i++) {
            offset[i] =
                ball_offset(form, lanes_load(block + i * EB_LEAF_SIZE + lane), region->origin[i]);
        }
        fails |= lanes_above(square_length(dim, offset), lanes_all(region->square)) << lane;
    }
    return fails;
}

EB_INLINE size_t sift_in(size_t dim, eb_region_form form, const eb_membership *region,
                         const double *blocks, eb_leaf_part *restrict parts, size_t count) {
    uint32_t flip = region->outside ? 0 : UINT32_MAX;
    size_t kept = 0;
    for (size_t index = 0; index < count; index++) {
        eb_leaf_part part = parts[index];
        uint32_t later = parts[eb_min_size(index + AHEAD, count - 1)].leaf;
        eb_prefetch(blocks + later * dim * EB_LEAF_SIZE, dim * EB_LEAF_SIZE * sizeof *blocks);
        const double *block = blocks + part.leaf * dim * EB_LEAF_SIZE;
        if (form == EB_FORM_RANGE) {
            part.members &= flip ^ test_range(dim, region, block);
        } else if (form == EB_FORM_SLABS) {
            part.members &= flip ^ test_slabs(dim, region, block);
        } else {
            part.members &= flip ^ test_ball(dim, form, region, block);
        }
        /* Branchless, because the outcome cannot be predicted. */
        parts[kept] = part;
        kept += part.members != 0;
    }
    return kept;
}

static size_t sift(const eb_membership *region, const double *blocks, eb_leaf_part *parts,
                   size_t count) {
    return IN_FORM(region, sift_in, blocks, parts, count);
}

typedef struct lane_sums {
    lanes first[EB_LOW_DIM];
    lanes second[EB_LOW_PRODUCTS];
} lane_sums;

/* The index in second of the product of coordinates i and j, for i <= j. */
EB_INLINE size_t product_index(size_t i, size_t j) {
    return i * (2 * EB_LOW_DIM - 1 - i) / 2 + j;
}

EB_INLINE lanes multiply_add(lanes a, lanes b, lanes c) {
#if LANES > 1
    return LANES_CALL(fmadd)(a, b, c);
#else
    return a * b + c;
#endif
}

EB_INLINE double total_of(lanes a) {
    double values[LANES];
    lanes_store(values, a);
    for (size_t half = LANES / 2; half > 0; half /= 2) {
        for (size_t lane = 0; lane < half; lane++) {
            values[lane] += values[half + lane];
        }
    }
    return values[0];
}

EB_INLINE void add_lane_sums(size_t dim, lane_sums *sums, const lane_sums *more) {
    for (size_t i = 0; i < dim; i++) {
        sums->first[i] += more->first[i];
        for (size_t j = i; j < dim; j++) {
            sums->second[product_index(i, j)] += more->second[product_index(i, j)];
        }
    }
}

EB_INLINE void add_totals(eb_plain_sums *sums, const lane_sums *more) {
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        sums->first[i] += total_of(more->first[i]);
    }
    for (size_t i = 0; i < EB_LOW_PRODUCTS; i++) {
        sums->second[i] += total_of(more->second[i]);
    }
}

EB_INLINE lane_sums sum_block(size_t dim, const double *block, uint32_t members,
                              const double *origin) {
    lane_sums sums = {0};
#pragma GCC unroll 2 /* any further, and the sums spill out of the registers */
    for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES, members >>= LANES) {
        lanes offset[EB_LOW_DIM]; /* negated, as in ball_offset */
        for (size_t i = 0; i < dim; i++) {
            offset[i] =
                lanes_only(members, origin[i] - lanes_load(block + i * EB_LEAF_SIZE + lane));
            sums.first[i] -= offset[i];
        }
        for (size_t i = 0; i < dim; i++) {
            for (size_t j = i; j < dim; j++) {
                lanes *sum = &sums.second[product_index(i, j)];
                *sum = multiply_add(offset[i], offset[j], *sum);
            }
        }
    }
    return sums;
}

/* Each leaf has sums of its own, which keeps the chains of roundings short. */
EB_INLINE void sum_leaves_in(size_t dim, eb_plain_sums *sums, const double *blocks,
                             const eb_leaf_part *parts, size_t count) {
    lane_sums all = {0};
    int points = 0;
    for (const eb_leaf_part *part = parts; part < parts + count; part++) {
        lane_sums own =
            sum_block(dim, blocks + part->leaf * dim * EB_LEAF_SIZE, part->members, sums->origin);
        add_lane_sums(dim, &all, &own);
        points += __builtin_popcount(part->members);
    }
    sums->weight += points;
    add_totals(sums, &all);
}

static void sum_leaves(eb_plain_sums *sums, const double *blocks, size_t dim,
                       const eb_leaf_part *parts, size_t count) {
    IN_DIM(dim, sum_leaves_in, sums, blocks, parts, count);
}

/* Adds the sums of LANES children, moved to another origin by the parallel axis theorem. With w for
 * the weight, the first sums gain w * shift, and the second sums gain shift * (first + w * shift)^T
 * + first * shift^T. Returns the weights. */
EB_INLINE lanes add_children(lane_sums *sums, const double *origin, const eb_node_sums *node,
                             size_t place, unsigned bits) {
    lanes weight = lanes_only(bits, lanes_load(node->weight + place));
    lanes shift[EB_LOW_DIM];
    lanes first[EB_LOW_DIM];
    lanes moved[EB_LOW_DIM];
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        shift[i] = lanes_only(bits, lanes_load(node->origin[i] + place) - origin[i]);
        first[i] = lanes_only(bits, lanes_load(node->first[i] + place));
        moved[i] = multiply_add(weight, shift[i], first[i]);
        sums->first[i] += moved[i];
    }
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        for (size_t j = i; j < EB_LOW_DIM; j++) {
            size_t index = product_index(i, j);
            lanes second = lanes_only(bits, lanes_load(node->second[index] + place));
            sums->second[index] +=
                multiply_add(shift[i], moved[j], multiply_add(first[i], shift[j], second));
        }
    }
    return weight;
}

static void sum_nodes(eb_plain_sums *sums, const eb_node_sums *nodes, const eb_node_part *parts,
                      size_t count) {
    lane_sums all = {0};
    lanes weight = lanes_all(0);
    for (const eb_node_part *part = parts; part < parts + count; part++) {
        lane_sums own = {0};
        for (size_t place = 0; place < EB_FANOUT; place += LANES) {
            weight +=
                add_children(&own, sums->origin, nodes + part->node, place, part->places >> place);
        }
        add_lane_sums(EB_LOW_DIM, &all, &own);
    }
    sums->weight += total_of(weight);
    add_totals(sums, &all);
}

EB_INLINE void widen_in(size_t dim, eb_spans *spans, const double *blocks,
                        const eb_leaf_part *parts, size_t count) {
    interval found[EB_LOW_DIM];
    for (size_t axis = 0; axis < dim; axis++) {
        found[axis] = (interval){lanes_all(spans->low[axis]), lanes_all(spans->high[axis])};
    }
    for (const eb_leaf_part *part = parts; part < parts + count; part++) {
        const double *block = blocks + part->leaf * dim * EB_LEAF_SIZE;
        for (size_t lane = 0; lane < EB_LEAF_SIZE; lane += LANES) {
            for (size_t axis = 0; axis < dim; axis++) {
                lanes heights =
                    lanes_where(part->members >> lane,
                                point_heights(dim, block + lane, spans->origin, spans->axes[axis]),
                                lanes_all(NAN));
                found[axis].low = lanes_min(heights, found[axis].low);
                found[axis].high = lanes_max(heights, found[axis].high);
            }
        }
    }
    for (size_t axis = 0; axis < dim; axis++) {
        spans->low[axis] = -lanes_greatest(-found[axis].low);
        spans->high[axis] = lanes_greatest(found[axis].high);
    }
}

static void widen(eb_spans *spans, const double *blocks, const eb_leaf_part *parts, size_t count) {
    IN_DIM(spans->dim, widen_in, spans, blocks, parts, count);
}

EB_INLINE unsigned overhang_in(size_t dim, const eb_spans *spans, const eb_node *node, double *by) {
    unsigned places = 0;
    for (size_t place = 0; place < EB_FANOUT; place += LANES) {
        lanes most = lanes_all(0);
        for (size_t axis = 0; axis < dim; axis++) {
            interval heights = child_heights(dim, node, place, spans->origin, spans->axes[axis]);
            most = lanes_max(spans->low[axis] - heights.low, most);
            most = lanes_max(heights.high - spans->high[axis], most);
        }
        lanes_store(by + place, most);
        places |= lanes_above(most, lanes_all(0)) << place;
    }
    return places;
}

static unsigned overhang(const eb_spans *spans, const eb_node *node, double by[EB_FANOUT]) {
    return IN_DIM(spans->dim, overhang_in, spans, node, by);
}

const eb_region_kernels LANES_REGIONS = {classify, sift, sum_leaves, sum_nodes, widen, overhang};
