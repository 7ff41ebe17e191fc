/* The points, moments and boxes of regions, against brute force. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/gallery.h"
#include "support/runner.h"
#include "unit/region_check.h"

static const size_t DIMS[] = {1, 2, 3, 3, 4, 9};

/* Adds, removes or replaces a few points, or now and then many. New points crowd into one spot, so
 * that leaves overflow and nodes are rebuilt. */
static void change(eb_set *set, rng *random, double offset, bool may_choose_ids) {
    size_t dim = eb_set_dim(set);
    size_t count = 1 + rng_below(random, rng_below(random, 4) == 0 ? 900 : 4);
    double *points = rng_cloud(random, count, dim);
    eb_id *ids = must_allocate(count, sizeof *ids);
    eb_id first = rng_below(random, eb_set_next_id(set) + 1);
    double spot = rng_normal(random);
    for (size_t i = 0; i < count * dim; i++) {
        points[i] = offset + spot + points[i] / 8;
        ids[i / dim] = first + 3 * (i / dim);
    }
    size_t action = rng_below(random, 4);
    if (action == 0) {
        REQUIRE_OK(eb_set_remove(set, ids, count, EB_MISSING_IGNORED, NULL));
    } else if (action == 1 && eb_set_count(set) > count) {
        REQUIRE_OK(eb_set_keep_newest(set, eb_set_count(set) - count, NULL));
    } else {
        REQUIRE_OK(
            eb_set_put(set, points, action == 2 && may_choose_ids ? ids : NULL, count, NULL));
    }
    free(points);
    free(ids);
}

START_TEST(regions_follow_a_history) {
    size_t dim = DIMS[(size_t)_i % LENGTH(DIMS)];
    bool is_far = (size_t)_i >= LENGTH(DIMS);
    double offset = is_far ? 5e6 : 0;
    rng random = rng_stream(_i);
    size_t count = dim <= 3 ? 4000 : 600;
    double *points = rng_cloud(&random, count, dim);
    for (size_t i = 0; i < count * dim; i++) {
        points[i] += offset;
    }
    eb_set *set = set_of_points(points, count, dim);
    size_t found = 0;
    for (int step = 0; step < 60; step++) {
        change(set, &random, offset, _i % 2 == 1);
        if (step == 35) {
            eb_set_shed(set);
        }
        if (step % 25 == 10 && (dim == 2 || dim == 3)) {
            /* The collider's copy of the tree follows it too, and comes before or after. */
            eb_collider *collider = NULL;
            REQUIRE_OK(eb_collider_of_points(set, &collider));
            eb_collider_release(collider);
        }
        drawn_region drawn;
        draw_region(&drawn, &random, step % REGION_KINDS, points + dim * rng_below(&random, count),
                    step % 3 == 0 ? 0.2 : 2, dim);
        found += require_both_sides(set, drawn.region, is_far ? 1e-7 : 1e-13);
    }
    ck_assert_uint_gt(found, count);
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(sets_of_a_few_points_or_none_have_regions) {
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 70, dim);
    eb_set *set = set_of_points(points, 0, dim);
    for (size_t step = 0; step <= 140; step++) {
        drawn_region drawn;
        draw_region(&drawn, &random, (int)(step % REGION_KINDS), points, 2, dim);
        require_both_sides(set, drawn.region, 1e-13);
        REQUIRE_OK(step < 70 ? eb_set_put(set, points + step * dim, NULL, 1, NULL)
                             : eb_set_keep_newest(set, step < 140 ? 139 - step : 0, NULL));
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(the_most_dimensions_have_regions) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 40, EB_MAX_DIM);
    eb_set *set = set_of_points(points, 40, EB_MAX_DIM);
    drawn_region drawn;
    draw_region(&drawn, &random, _i, points, 10, EB_MAX_DIM);
    ck_assert_uint_gt(require_region(set, &drawn.region, 1e-12), 0);
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(ordinary_and_degenerate_shapes_have_regions) {
    rng random = rng_stream(_i);
    size_t count = 5000;
    double *points = gallery_points((gallery_shape)(_i / 2), &random, _i % 2 == 1, &count);
    eb_set *set = set_of_points(points, count, 3);
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(3, &box));
    REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT));
    for (int kind = 0; kind < REGION_KINDS; kind++) {
        drawn_region drawn;
        draw_region(&drawn, &random, kind, points + 3 * rng_below(&random, count),
                    box->half_extents[0], 3);
        ck_assert_uint_gt(require_both_sides(set, drawn.region, 1e-11), 0);
    }
    eb_box_destroy(box);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* The points of a cube with whole coordinates from -reach to reach, scaled and moved. */
static eb_set *lattice(size_t dim, size_t reach, double unit, double offset) {
    size_t side = 2 * reach + 1;
    size_t count = (size_t)pow((double)side, (double)dim);
    double *points = must_allocate(count * dim, sizeof(double));
    for (size_t point = 0; point < count; point++) {
        for (size_t i = 0, rest = point; i < dim; i++, rest /= side) {
            points[point * dim + i] = offset + unit * ((double)(rest % side) - (double)reach);
        }
    }
    eb_set *set = set_of_points(points, count, dim);
    free(points);
    return set;
}

static size_t count_of(const eb_set *set, eb_region region) {
    size_t count = 0;
    REQUIRE_OK(eb_region_count(set, &region, &count));
    return count;
}

/* With no slack, the oracle is exact on whole numbers. */
START_TEST(boundaries_are_included_exactly) {
    size_t dim = 1 + (size_t)_i % 4;
    double at = _i < 4 ? 0 : 1e12;
    eb_set *set = lattice(dim, dim < 4 ? 7 : 3, 1, at);
    const double center[] = {at, at, at, at};
    const double min[] = {at - 2, -INFINITY, at, at - 1};
    const double max[] = {at + 3, at + 1, at, INFINITY};
    const double half_extents[] = {5, 2, 3};
    double plane[] = {3, -7, 11, 1, 0};
    plane[dim] = 3 - at * (3 - 7 * (dim > 1) + 11 * (dim > 2) + (dim > 3));
    require_both_sides(set, (eb_region){.kind = EB_REGION_WITHIN, .min = min, .max = max}, 0);
    require_both_sides(set,
                       (eb_region){.kind = EB_REGION_PLANES, .planes = plane, .plane_count = 1}, 0);
    eb_region region = {.kind = EB_REGION_SPHERE, .center = center, .half_extents = half_extents};
    for (int radius = 0; radius <= 7; radius++) {
        region.radius = radius;
        require_both_sides(set, region, 0);
    }
    static const double whole_turns[][4] = {{0, 0, 0, 1}, {0, 0, 1, 2}, {1, 1, 1, 1}, {1, 2, 0, 2}};
    region.kind = EB_REGION_BOX;
    for (size_t i = 0; dim == 3 && i < LENGTH(whole_turns); i++) {
        memcpy(region.rotation, whole_turns[i], sizeof region.rotation);
        require_both_sides(set, region, 0);
    }
    eb_set_destroy(set);
}
END_TEST

START_TEST(rounded_quarter_turns_and_roots_keep_their_boundaries) {
    size_t dim = (size_t)_i;
    eb_set *set = lattice(dim, 7, 1, 0);
    const double center[] = {0, 0, 0};
    const double half_extents[] = {7, 1, 2};
    eb_region region = {.kind = EB_REGION_BOX, .center = center, .half_extents = half_extents};
    for (int turns = -4; turns <= 4; turns++) {
        double angle = turns * M_PI / 2;
        const double rotation[] = {dim == 2 ? angle : 0, 0, sin(angle / 2), cos(angle / 2)};
        memcpy(region.rotation, rotation, sizeof rotation);
        ck_assert_uint_eq(count_of(set, region), dim == 2 ? 15 * 3 : 15 * 3 * 5);
    }
    region.kind = EB_REGION_SPHERE;
    region.radius = sqrt((double)dim);
    size_t cube = dim == 2 ? 9 : 27;
    ck_assert_uint_eq(count_of(set, region), cube);
    region.radius = nextafter(region.radius, 0);
    ck_assert_uint_eq(count_of(set, region), cube - (1U << dim));
    eb_set_destroy(set);
}
END_TEST

/* The squares of these lengths underflow, or are as large as they may be. */
START_TEST(the_scale_does_not_change_the_members) {
    size_t dim = 3 + (size_t)_i % 2;
    double unit = _i < 2 ? 0x1p-700 : 0x1p96;
    eb_set *sets[] = {lattice(dim, 4, 1, 0), lattice(dim, 4, unit, 0)};
    const double center[4] = {0};
    for (int radius = 0; radius <= 5; radius++) {
        eb_region sphere = {.kind = EB_REGION_SPHERE, .center = center, .radius = radius};
        size_t expected = count_of(sets[0], sphere);
        sphere.radius *= unit;
        ck_assert_uint_eq(count_of(sets[1], sphere), expected);
    }
    double plane[5] = {1, -2, 3};
    eb_region half = {.kind = EB_REGION_PLANES, .planes = plane, .plane_count = 1};
    size_t expected = count_of(sets[0], half);
    for (size_t i = 0; i < dim; i++) {
        plane[i] *= unit;
    }
    ck_assert_uint_eq(count_of(sets[1], half), expected);
    eb_set_destroy(sets[0]);
    eb_set_destroy(sets[1]);
}
END_TEST

/* Among points that are spread over 1e7 lie a cluster of size 1e-6, one of equal points, and one of
 * equal points but for a few that are one double away. */
static eb_set *set_with_specks(rng *random, size_t dim, const double *spots) {
    enum { SPREAD = 20000, SPECK = 3000, COUNT = SPREAD + 3 * SPECK };
    double *points = rng_cloud(random, COUNT, dim);
    for (size_t i = 0; i < COUNT * dim; i++) {
        size_t speck = i / dim / SPECK;
        if (speck == 0) {
            points[i] = spots[0] + 1e-6 * points[i];
        } else if (speck < 3) {
            bool is_odd = speck == 2 && rng_below(random, 1000) == 0;
            points[i] = is_odd ? nextafter(spots[speck], 0) : spots[speck];
        } else {
            points[i] *= 1e7;
        }
    }
    eb_set *set = set_of_points(points, COUNT, dim);
    free(points);
    return set;
}

/* The oracle's trace for equal points is zero, so their covariance must be exactly that. */
START_TEST(moments_are_right_to_their_own_trace) {
    static const double spots[] = {5e6 + 0.1, -3e6 - 0.7, 1e6 / 3};
    size_t dim = 1 + (size_t)_i;
    rng random = rng_stream(_i);
    eb_set *set = set_with_specks(&random, dim, spots);
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < LENGTH(spots); i++) {
            const double center[] = {spots[i], spots[i], spots[i], spots[i]};
            eb_region sphere = {.kind = EB_REGION_SPHERE, .center = center, .radius = 1e-3};
            ck_assert_uint_ge(require_both_sides(set, sphere, 0), 2900);
            REQUIRE_OK(eb_set_put(set, center, NULL, 1, NULL));
        }
        REQUIRE_OK(eb_set_keep_newest(set, eb_set_count(set) - 50, NULL));
    }
    eb_set_destroy(set);
}
END_TEST

/* A few points lie far off on either side, or half of them on one. */
START_TEST(far_clusters_do_not_cancel) {
    enum { COUNT = 20000 };
    static const size_t FAR_COUNTS[] = {2, 80, COUNT / 2};
    size_t dim = 1 + (size_t)_i % 4;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT, dim);
    for (size_t i = 0; i < FAR_COUNTS[_i / 4] * dim; i++) {
        points[i] += i / dim % 2 == 0 || _i / 4 == 2 ? -1e9 : 3e9;
    }
    eb_set *set = set_of_points(points, COUNT, dim);
    eb_region hole = {
        .kind = EB_REGION_SPHERE, .center = points + (COUNT - 1) * dim, .radius = 0.3};
    ck_assert_uint_gt(require_both_sides(set, hole, 1e-13), 0);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* The set is one leaf, so its first point is the first origin of the sums. */
START_TEST(an_origin_far_from_the_mean_is_replaced) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 32, 3);
    points[0] = 1e6;
    eb_set *set = set_of_points(points, 32, 3);
    eb_region all = {.kind = EB_REGION_SPHERE, .center = points, .radius = 1e30};
    ck_assert_uint_eq(require_region(set, &all, 0), 32);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* Rounding tilts the normal of a strip by the square of its aspect ratio. */
START_TEST(a_long_flat_strip_has_no_thickness) {
    enum { COUNT = 3000 };
    rng random = rng_stream(_i);
    double *points = must_allocate(3 * COUNT, sizeof(double));
    for (size_t i = 0; i < COUNT; i++) {
        points[3 * i] = 10000 * rng_uniform(&random);
        points[3 * i + 1] = rng_uniform(&random);
    }
    gallery_turn(&random, false, points, COUNT);
    eb_set *set = set_of_points(points, COUNT, 3);
    eb_region part = {.kind = EB_REGION_SPHERE, .center = points, .radius = 4000};
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(3, &box));
    REQUIRE_OK(eb_region_box(box, set, &part, &(eb_box_options){0}));
    ck_assert(box->half_extents[1] > 0.4 && box->half_extents[2] == 0);
    eb_box_destroy(box);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* The nodes' sums are taken whole each time, and are rebuilt after each of many changes. */
START_TEST(a_stray_that_comes_and_goes_leaves_no_trace) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 5000, 3);
    eb_set *set = set_of_points(points, 5000, 3);
    eb_region all = {.kind = EB_REGION_SPHERE, .center = points, .radius = 1e30};
    eb_moments *moments = NULL;
    REQUIRE_OK(eb_moments_create(3, &moments));
    for (eb_id id = 5000; id < 7000; id++) {
        const double stray[] = {1e25 * rng_normal(&random), rng_normal(&random), 1e9};
        REQUIRE_OK(eb_set_put(set, stray, NULL, 1, NULL));
        REQUIRE_OK(eb_region_moments(moments, set, &all));
        REQUIRE(eb_moments_weight(moments) == 5001, "the stray is missing");
        REQUIRE_OK(eb_set_remove(set, &id, 1, EB_MISSING_FAILS, NULL));
    }
    ck_assert_uint_eq(require_region(set, &all, 0), 5000);
    eb_moments_destroy(moments);
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, regions_follow_a_history, 0, 2 * LENGTH(DIMS));
    tcase_add_loop_test(tests, sets_of_a_few_points_or_none_have_regions, 0, LENGTH(DIMS));
    tcase_add_loop_test(tests, the_most_dimensions_have_regions, 0, REGION_KINDS);
    tcase_add_loop_test(tests, ordinary_and_degenerate_shapes_have_regions, 0, 2 * GALLERY_SHAPES);
    tcase_add_loop_test(tests, boundaries_are_included_exactly, 0, 8);
    tcase_add_loop_test(tests, rounded_quarter_turns_and_roots_keep_their_boundaries, 2, 4);
    tcase_add_loop_test(tests, the_scale_does_not_change_the_members, 0, 4);
    tcase_add_loop_test(tests, moments_are_right_to_their_own_trace, 0, 4);
    tcase_add_loop_test(tests, far_clusters_do_not_cancel, 0, 12);
    tcase_add_test(tests, an_origin_far_from_the_mean_is_replaced);
    tcase_add_loop_test(tests, a_long_flat_strip_has_no_thickness, 0, 3);
    tcase_add_test(tests, a_stray_that_comes_and_goes_leaves_no_trace);
}
