/* Items are dealt into bins by their centres, along each axis, and the cuts between bins are
 * compared (Wald, 2007). */
#include "collide/sah.h"

#include "simd/bvh_layout.h"

enum { BINS = 16 };

static const eb_aabb NOTHING = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

typedef struct bin {
    eb_aabb aabb;
    size_t count;
} bin;

/* Maps an item's centre, doubled, to its bin along each axis. */
typedef struct binning {
    double low[3];
    double factor[3];
} binning;

/* The items in the bins before `end` go to the first of the sides. */
typedef struct cut {
    double cost;
    size_t axis;
    size_t end;
    bin sides[2];
} cut;

static inline void join(eb_aabb *restrict aabb, const eb_aabb *restrict other) {
    for (size_t i = 0; i < 3; i++) {
        aabb->low[i] = eb_min(other->low[i], aabb->low[i]);
        aabb->high[i] = eb_max(other->high[i], aabb->high[i]);
    }
}

eb_sah_range eb_sah_range_of(eb_sah_item *items, size_t count) {
    eb_sah_range range = {items, count, NOTHING};
    for (size_t k = 0; k < count; k++) {
        join(&range.aabb, &items[k].aabb);
    }
    return range;
}

/* The second term tells apart AABBs that have no surface, as those of a line's pieces do. */
double eb_sah_measure(const eb_aabb *aabb) {
    double x = aabb->high[0] - aabb->low[0];
    double y = aabb->high[1] - aabb->low[1];
    double z = aabb->high[2] - aabb->low[2];
    return x * y + y * z + z * x + 0.01 * (x + y + z) * (x + y + z);
}

eb_sah_range eb_sah_halve(eb_sah_range *range) {
    size_t half = range->count / 2;
    eb_sah_range rest = eb_sah_range_of(range->items + half, range->count - half);
    *range = eb_sah_range_of(range->items, half);
    return rest;
}

static binning binning_of(const eb_sah_range *range) {
    eb_aabb centers = NOTHING;
    for (size_t k = 0; k < range->count; k++) {
        const eb_aabb *aabb = &range->items[k].aabb;
        const double center[3] = {aabb->low[0] + aabb->high[0], aabb->low[1] + aabb->high[1],
                                  aabb->low[2] + aabb->high[2]};
        eb_aabb_widen(&centers, center);
    }
    binning bins;
    for (size_t i = 0; i < 3; i++) {
        bins.low[i] = centers.low[i];
        bins.factor[i] = (BINS - 0.001) / eb_max(centers.high[i] - centers.low[i], 1e-300);
    }
    return bins;
}

static inline size_t bin_of(const binning *bins, const eb_sah_item *item, size_t axis) {
    double center = item->aabb.low[axis] + item->aabb.high[axis];
    return (size_t)(int)((center - bins->low[axis]) * bins->factor[axis]);
}

static void add_bin(bin *sum, const bin *more) {
    join(&sum->aabb, &more->aabb);
    sum->count += more->count;
}

/* A leaf costs the same however full it is. */
static double cost_of(const bin *side) {
    size_t leaves = eb_divide_up(side->count, EB_BVH_WIDTH);
    return eb_sah_measure(&side->aabb) * (double)leaves;
}

static void improve_cut(cut *best, const bin *bins, size_t axis) {
    bin after[BINS];
    after[BINS - 1] = bins[BINS - 1];
    for (size_t k = BINS - 1; k-- > 1;) {
        after[k] = bins[k];
        add_bin(&after[k], &after[k + 1]);
    }
    bin before = {NOTHING, 0};
    for (size_t end = 1; end < BINS && after[end].count > 0; end++) {
        if (bins[end - 1].count == 0) {
            continue;
        }
        add_bin(&before, &bins[end - 1]);
        /* Among long thin triangles all cuts cost about the same, and the most even is best. */
        double excess = fabs((double)before.count - (double)after[end].count);
        double cost = (cost_of(&before) + cost_of(&after[end])) *
                      (1 + 0.05 * excess / (double)(before.count + after[end].count));
        if (cost < best->cost) {
            *best = (cut){cost, axis, end, {before, after[end]}};
        }
    }
}

eb_sah_range eb_sah_split(eb_sah_range *range) {
    const binning map = binning_of(range);
    eb_sah_item *items = range->items;
    bin bins[3][BINS];
    for (size_t k = 0; k < BINS; k++) {
        bins[0][k] = bins[1][k] = bins[2][k] = (bin){NOTHING, 0};
    }
    for (size_t k = 0; k < range->count; k++) {
        for (size_t axis = 0; axis < 3; axis++) {
            bin *into = &bins[axis][bin_of(&map, &items[k], axis)];
            join(&into->aabb, &items[k].aabb);
            into->count++;
        }
    }
    cut best = {.cost = INFINITY};
    for (size_t axis = 0; axis < 3; axis++) {
        improve_cut(&best, bins[axis], axis);
    }
    if (best.end == 0) {
        return eb_sah_halve(range); /* all centres are in one place */
    }
    size_t count = best.sides[0].count;
    for (size_t k = 0, other = count; k < count; k++) {
        if (bin_of(&map, &items[k], best.axis) >= best.end) {
            while (bin_of(&map, &items[other], best.axis) >= best.end) {
                other++;
            }
            eb_sah_item held = items[k];
            items[k] = items[other];
            items[other++] = held;
        }
    }
    *range = (eb_sah_range){items, count, best.sides[0].aabb};
    return (eb_sah_range){items + count, best.sides[1].count, best.sides[1].aabb};
}
