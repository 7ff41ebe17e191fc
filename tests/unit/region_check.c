#include "unit/region_check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/runner.h"

static void draw_planes(drawn_region *drawn, rng *random, double size, size_t dim) {
    drawn->region.plane_count = 1 + rng_below(random, DRAWN_PLANES);
    for (size_t index = 0; index < drawn->region.plane_count; index++) {
        double *plane = drawn->planes + index * (dim + 1);
        plane[dim] = size * rng_uniform(random);
        for (size_t i = 0; i < dim; i++) {
            plane[i] = rng_normal(random);
            plane[dim] -= plane[i] * drawn->center[i];
        }
    }
}

void draw_region(drawn_region *drawn, rng *random, int kind, const double *point, double size,
                 size_t dim) {
    if (kind == EB_REGION_BOX && dim != 2 && dim != 3) {
        kind = EB_REGION_SPHERE;
    }
    drawn->region = (eb_region){.kind = (eb_region_kind)kind,
                                .min = drawn->min,
                                .max = drawn->max,
                                .center = drawn->center,
                                .radius = size * (0.5 + rng_uniform(random)),
                                .half_extents = drawn->half_extents,
                                .planes = drawn->planes,
                                .k = 1 + rng_below(random, 60)};
    for (size_t i = 0; i < dim; i++) {
        drawn->center[i] = point[i];
        drawn->min[i] =
            rng_below(random, 5) > 0 ? point[i] - size * rng_uniform(random) : -INFINITY;
        drawn->max[i] = rng_below(random, 5) > 0 ? point[i] + size * rng_uniform(random) : INFINITY;
        drawn->half_extents[i % 3] = size * (0.2 + rng_uniform(random));
    }
    for (size_t i = 0; i < 4; i++) {
        drawn->region.rotation[i] = rng_normal(random);
    }
    draw_planes(drawn, random, size, dim);
}

eb_set *set_of_points(const double *points, size_t count, size_t dim) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

static long double distance_of(const double *a, const double *b, size_t dim) {
    long double square = 0;
    for (size_t i = 0; i < dim; i++) {
        square += ((long double)a[i] - b[i]) * ((long double)a[i] - b[i]);
    }
    return sqrtl(square);
}

/* Turns the point back into the box's frame: in 3 dimensions as conjugate(q) * p * q. */
static long double depth_in_box(const eb_region *box, const double *point, size_t dim) {
    const double *q = box->rotation;
    long double p[3] = {0};
    long double local[3] = {0};
    for (size_t i = 0; i < dim; i++) {
        p[i] = (long double)point[i] - box->center[i];
    }
    if (dim == 2) {
        local[0] = cosl(q[0]) * p[0] + sinl(q[0]) * p[1];
        local[1] = cosl(q[0]) * p[1] - sinl(q[0]) * p[0];
    }
    long double w = q[3];
    long double square =
        (long double)q[0] * q[0] + (long double)q[1] * q[1] + (long double)q[2] * q[2];
    long double dot = q[0] * p[0] + q[1] * p[1] + q[2] * p[2];
    for (size_t i = 0; dim == 3 && i < 3; i++) {
        long double cross = q[(i + 1) % 3] * p[(i + 2) % 3] - q[(i + 2) % 3] * p[(i + 1) % 3];
        local[i] = ((w * w - square) * p[i] + 2 * dot * q[i] - 2 * w * cross) / (w * w + square);
    }
    long double depth = INFINITY;
    for (size_t i = 0; i < dim; i++) {
        depth = fminl(depth, box->half_extents[i] - fabsl(local[i]));
    }
    return depth;
}

/* How far inside the region a point lies: zero on the boundary, and negative outside. */
static long double depth_of(const eb_region *region, const double *point, size_t dim) {
    if (region->kind == EB_REGION_SPHERE) {
        return region->radius - distance_of(point, region->center, dim);
    }
    if (region->kind == EB_REGION_BOX) {
        return depth_in_box(region, point, dim);
    }
    long double depth = INFINITY;
    for (size_t i = 0; region->kind == EB_REGION_WITHIN && i < dim; i++) {
        depth = fminl(depth, fmin(point[i] - region->min[i], region->max[i] - point[i]));
    }
    for (size_t k = 0; region->kind == EB_REGION_PLANES && k < region->plane_count; k++) {
        const double *plane = region->planes + k * (dim + 1);
        long double height = plane[dim];
        for (size_t i = 0; i < dim; i++) {
            height += (long double)plane[i] * point[i];
        }
        depth = fminl(depth, height);
    }
    return depth;
}

typedef struct listing {
    size_t dim;
    size_t count;
    eb_id *ids;
    double *points;
} listing;

static void require_members(const listing *all, const eb_region *region, const eb_selection *found,
                            double slack) {
    size_t next = 0;
    for (size_t i = 0; i < all->count; i++) {
        long double depth = depth_of(region, all->points + i * all->dim, all->dim);
        bool is_taken = next < found->count && found->ids[next] == all->ids[i];
        REQUIRE(is_taken == ((depth >= 0) != region->outside) || fabsl(depth) < slack,
                "kind %d, outside %d: point %zu at depth %Lg", region->kind, region->outside, i,
                depth);
        next += is_taken;
    }
    REQUIRE(next == found->count && found->distances == NULL, "ids are unknown or out of order");
}

static void require_nearest(const listing *all, const eb_region *region,
                            const eb_selection *found) {
    size_t dim = all->dim;
    REQUIRE(found->count == (region->k < all->count ? region->k : all->count), "too few nearest");
    double last = 0;
    for (size_t i = 0; i < found->count; i++) {
        long double distance = distance_of(found->points + i * dim, region->center, dim);
        REQUIRE(fabsl(distance - found->distances[i]) <= 1e-13 * distance &&
                    found->distances[i] >= last,
                "distance %zu is wrong", i);
        last = found->distances[i];
    }
    size_t missed = 0;
    for (size_t i = 0; i < all->count; i++) {
        bool is_due = distance_of(all->points + i * dim, region->center, dim) < last * (1 - 1e-13);
        for (size_t k = 0; is_due && k < found->count; k++) {
            is_due = found->ids[k] != all->ids[i];
        }
        missed += is_due;
    }
    REQUIRE(missed == 0, "%zu nearer points were missed", missed);
}

static void require_moments(eb_set *set, const eb_region *region, const eb_selection *found) {
    size_t dim = eb_set_dim(set);
    eb_moments *moments = NULL;
    eb_components *components = NULL;
    REQUIRE_OK(eb_moments_create(dim, &moments));
    REQUIRE_OK(eb_components_create(dim, &components));
    REQUIRE_OK(eb_moments_merge(moments, eb_set_moments(set))); /* to be replaced */
    REQUIRE_OK(eb_region_moments(moments, set, region));
    REQUIRE(eb_moments_weight(moments) == (double)found->count, "the weight is not the count");
    if (found->count > 0) {
        REQUIRE_OK(eb_components_compute(components, moments, 0));
        require_components(components, found->points, found->count, 1e-12);
        double *exact = must_allocate(dim * (dim + 1), sizeof(double));
        double trace = oracle_moments(found->points, found->count, dim, exact + dim * dim, exact);
        REQUIRE(components->error_bound <= 1e-12 * trace, "the bound is %g of a trace of %g",
                components->error_bound, trace);
        for (size_t i = 0; i < dim * dim; i++) {
            REQUIRE(fabs(components->covariance[i] - exact[i]) <= components->error_bound,
                    "the error is beyond its bound");
        }
        free(exact);
    }
    eb_components_destroy(components);
    eb_moments_destroy(moments);
}

static void require_box(eb_set *set, const eb_region *region, const eb_selection *found,
                        const eb_box_options *options) {
    size_t dim = eb_set_dim(set);
    eb_box *box = NULL;
    eb_box *expected = NULL;
    REQUIRE_OK(eb_box_create(dim, &box));
    REQUIRE_OK(eb_box_create(dim, &expected));
    eb_status status = eb_region_box(box, set, region, options);
    REQUIRE(status == (found->count > 0 ? EB_OK : EB_EMPTY), "%s", eb_status_text(status));
    if (found->count > 0) {
        eb_set *part = set_of_points(found->points, found->count, dim);
        REQUIRE_OK(eb_box_fit(expected, part, options));
        eb_set_destroy(part);
        if (options->trim == 0) {
            require_tight_box(box, found->points, found->count);
        }
        double longest = fmax(expected->half_extents[0], expected->half_extents[dim - 1]);
        for (size_t i = 0; dim <= 3 && i < dim; i++) {
            double wanted = expected->half_extents[i];
            REQUIRE(fabs(box->half_extents[i] - wanted) <= (wanted > 0 ? 1e-6 * longest : 0),
                    "fit %d: half extent %zu is %g, not %g", options->fit, i, box->half_extents[i],
                    wanted);
        }
        REQUIRE(box->outside == expected->outside && isnan(box->yaw) == isnan(expected->yaw),
                "the strays or the yaw differ");
    }
    eb_box_destroy(box);
    eb_box_destroy(expected);
}

static void require_boxes(eb_set *set, const eb_region *region, const eb_selection *found) {
    const eb_box_options *const others[] = {
        &(eb_box_options){.fit = EB_FIT_WORLD},
        &(eb_box_options){.fit = EB_FIT_GIVEN, .rotation = {1, 2, 3, 4}},
        &(eb_box_options){.has_up = true, .up = {0, 0, 1}},
        &(eb_box_options){.has_up = true, .up = {1, -2, 3}},
        &(eb_box_options){.has_near = true, .near = {2, 0, 1, 1}},
        &(eb_box_options){.fit = EB_FIT_HULL_VOLUME},
        &(eb_box_options){.trim = 0.01}};
    /* The count picks one of them, which keeps the tests quick. */
    const eb_box_options *options = others[found->count % LENGTH(others)];
    require_box(set, region, found, &(eb_box_options){0});
    if (eb_box_options_flaw(options, eb_set_dim(set)) == NULL &&
        (options->fit != EB_FIT_HULL_VOLUME || eb_set_dim(set) == 2 || eb_set_dim(set) == 3)) {
        require_box(set, region, found, options);
    }
}

size_t require_region(eb_set *set, const eb_region *region, double slack) {
    listing all = {.dim = eb_set_dim(set), .count = eb_set_count(set)};
    all.ids = must_allocate(all.count + 1, sizeof(eb_id));
    all.points = must_allocate(all.count + 1, all.dim * sizeof(double));
    eb_set_list(set, 0, all.count, all.ids, all.points);
    eb_selection *found = NULL;
    size_t count = 0;
    REQUIRE_OK(eb_selection_create(&found));
    REQUIRE_OK(eb_region_select(found, set, region, true));
    REQUIRE_OK(eb_region_count(set, region, &count));
    REQUIRE(count == found->count, "%zu are counted and %zu selected", count, found->count);
    for (size_t i = 0; i < count; i++) {
        double point[EB_MAX_DIM];
        REQUIRE_OK(eb_set_get(set, found->ids[i], point));
        REQUIRE(memcmp(point, found->points + i * all.dim, all.dim * sizeof(double)) == 0,
                "point %zu is not that of its id", i);
    }
    if (region->kind == EB_REGION_NEAREST) {
        require_nearest(&all, region, found);
    } else {
        require_members(&all, region, found, slack);
    }
    require_moments(set, region, found);
    require_boxes(set, region, found);
    eb_selection_destroy(found);
    free(all.ids);
    free(all.points);
    return count;
}

size_t require_both_sides(eb_set *set, eb_region region, double slack) {
    size_t inside = require_region(set, &region, slack);
    if (region.kind != EB_REGION_NEAREST) {
        region.outside = true;
        size_t outside = require_region(set, &region, slack);
        REQUIRE(inside + outside == eb_set_count(set), "%zu inside, %zu outside", inside, outside);
    }
    return inside;
}
