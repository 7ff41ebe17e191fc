/* Tied axes: of boxes as files round them, and of large sets, which use support points. */
#include <stdlib.h>

#include "points/set.h"
#include "support/gallery.h"
#include "support/oracle.h"
#include "support/runner.h"
#include "support/scarce.h"

typedef struct fitted {
    double axes[9];
    double volume;
} fitted;

static eb_set *set_of(const double *points, size_t count, size_t dim) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

static eb_status try_fit(eb_set *set, eb_fit fit, fitted *result) {
    double center[3];
    double half_extents[3];
    *result = (fitted){{0}, 0};
    eb_box box = {set->dim, center, result->axes, half_extents, 0, 0, 0, NAN};
    eb_status status = eb_box_compute(&box, set, fit, EB_METHOD_EXACT);
    result->volume = box.volume;
    return status;
}

static fitted fit_of(eb_set *set, eb_fit fit) {
    fitted result;
    REQUIRE_OK(try_fit(set, fit, &result));
    return result;
}

static bool have_same_axes(const fitted *a, const fitted *b) {
    return eb_same_point(a->axes, b->axes) && eb_same_point(a->axes + 3, b->axes + 3);
}

START_TEST(a_turned_box_from_a_file_gets_its_own_box) {
    static const double halves[3][3] = {{1, 1, 1}, {3, 1, 1}, {2, 2, 0.1}};
    const double *half = halves[_i % 3];
    rng random = rng_stream(_i);
    double corners[24];
    for (size_t i = 0; i < LENGTH(corners); i++) {
        corners[i] = ((i / 3 >> i % 3 & 1) != 0 ? half[i % 3] : -half[i % 3]) + 2;
    }
    gallery_turn(&random, _i % 2 == 0, corners, 8);
    for (size_t i = 0; _i % 2 == 1 && i < LENGTH(corners); i++) {
        corners[i] = round(corners[i] * 1e6) / 1e6;
    }
    eb_set *set = set_of(corners, 8, 3);
    eb_components *components = NULL;
    REQUIRE_OK(eb_components_create(3, &components));
    REQUIRE_OK(eb_components_compute(components, eb_set_moments(set), 0));
    ck_assert(components->ambiguous);
    double volume = 8 * half[0] * half[1] * half[2];
    ck_assert_double_eq_tol(fit_of(set, EB_FIT_POINTS).volume / volume, 1, 1e-4);
    ck_assert_double_eq_tol(fit_of(set, EB_FIT_HULL_VOLUME).volume / volume, 1, 1e-4);
    eb_components_destroy(components);
    eb_set_destroy(set);
}
END_TEST

enum { COUNT = 8400 };

/* Rings of points along a regular polygon of radius 1, over a height of 1. */
static double *make_prism(size_t sides, size_t dim) {
    double *points = must_allocate(COUNT * dim, sizeof(double));
    size_t rings = COUNT / sides;
    for (size_t i = 0; i < COUNT; i++) {
        size_t ring = i / sides;
        double share = (double)ring / (double)(rings - 1);
        double angle = 0.1 + 2 * M_PI * (double)(i % sides) / (double)sides;
        double radius = dim == 2 ? share : 1;
        points[dim * i + dim - 1] = share;
        points[dim * i] = radius * cos(angle);
        points[dim * i + 1] = radius * sin(angle);
    }
    return points;
}

START_TEST(a_regular_prism_gets_its_tightest_box) {
    static const size_t cases[] = {3, 4, 5, 6, 12, 25, 120, 200, 1200};
    size_t sides = cases[_i / 2];
    size_t dim = 2 + (size_t)_i % 2;
    rng random = rng_stream(_i);
    double *points = make_prism(sides, dim);
    if (dim == 3) {
        gallery_turn(&random, false, points, COUNT);
    }
    /* One side lies flush with an edge. */
    double half_step = M_PI / (double)sides;
    double widths[2] = {0, 0};
    for (size_t i = 0; i < sides; i++) {
        widths[0] = fmax(cos(half_step) - cos(half_step * (double)(2 * i + 1)), widths[0]);
        widths[1] = fmax(2 * sin(half_step * (double)(2 * i + 1)), widths[1]);
    }
    eb_set *set = set_of(points, COUNT, dim);
    ck_assert_double_eq_tol(fit_of(set, EB_FIT_POINTS).volume / (widths[0] * widths[1]), 1,
                            sides < 256 ? 1e-12 : 2e-5);
    ck_assert_ptr_null(set->change_logs[EB_CACHE_HULL]);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* A random smooth outline with a quarter turn's symmetry, against calipers about all its points. */
START_TEST(a_round_outline_is_near_its_tightest_box) {
    rng random = rng_stream(_i);
    double *points = must_allocate(2 * COUNT, sizeof(double));
    double bump = pow(10, -1 - 3 * rng_uniform(&random));
    double phase = 6 * rng_uniform(&random);
    for (size_t i = 0; i < COUNT; i++) {
        double angle = 2 * M_PI * (double)i / COUNT;
        double radius = 1 + bump * (cos(4 * angle + phase) + cos(12 * angle) / 9);
        points[2 * i] = radius * cos(angle);
        points[2 * i + 1] = radius * sin(angle);
    }
    eb_set *set = set_of(points, COUNT, 2);
    double area = fit_of(set, EB_FIT_POINTS).volume;
    ck_assert_double_eq_tol(area / fit_of(set, EB_FIT_MIN_VOLUME).volume, 1, 1e-3);
    eb_set_destroy(set);
    free(points);
}
END_TEST

static const gallery_shape TIED[] = {GALLERY_CAN, GALLERY_TORUS, GALLERY_LATTICE};

/* Points come and go in groups with the shape's symmetry, which keep its tie. */
START_TEST(kept_support_points_give_the_axes_of_fresh_ones) {
    rng random = rng_stream(_i);
    size_t count = COUNT;
    double *points = gallery_points(TIED[_i], &random, true, &count);
    double frame[9];
    rng_frame(&random, 3, frame);
    eb_set *set = set_of(points, count, 3);
    fitted whole = fit_of(set, EB_FIT_POINTS);
    for (size_t round = 0; round < 24; round++) {
        /* A cross of six points around the mean, which sticks out in every third round. */
        double mean[3];
        double cross[18];
        const eb_id ids[6] = {COUNT * 2,     COUNT * 2 + 1, COUNT * 2 + 2,
                              COUNT * 2 + 3, COUNT * 2 + 4, COUNT * 2 + 5};
        REQUIRE_OK(eb_moments_summary(eb_set_moments(set), mean, NULL));
        double reach = round % 3 == 0 ? 7 + rng_uniform(&random) : 0.5 * rng_uniform(&random);
        for (size_t i = 0; i < LENGTH(cross); i++) {
            cross[i] = mean[i % 3] + (i < 9 ? reach : -reach) * frame[i % 9];
        }
        REQUIRE_OK(round % 4 == 3 ? eb_set_remove(set, ids, 6, EB_MISSING_FAILS, NULL)
                                  : eb_set_put(set, cross, ids, 6, NULL));
        ck_assert_uint_le(eb_box_tie_backlog(set), 12);
        fitted kept = fit_of(set, EB_FIT_POINTS);
        ck_assert_ptr_nonnull(set->change_logs[EB_CACHE_TIED_AXES]);
        eb_set_shed(set);
        fitted fresh = fit_of(set, EB_FIT_POINTS);
        ck_assert(have_same_axes(&kept, &fresh));
        ck_assert((kept.volume > 1.01 * whole.volume) == (round % 3 == 0 && round % 4 != 3));
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

static bool count_down(void *context) {
    return (*(long *)context)-- == 0;
}

/* In even cases the Nth allocation fails, and in odd ones the Nth checkpoint cancels. */
START_TEST(a_failure_changes_no_later_answer_and_leaks_nothing) {
    long blocks = scarce_live_blocks();
    rng random = rng_stream(_i);
    size_t count = COUNT;
    double *points = gallery_points(TIED[_i / 2], &random, false, &count);
    eb_set *set = set_of(points, count, 3);
    fitted expected = fit_of(set, EB_FIT_POINTS);
    long nth = 0;
    for (bool has_failed = true; has_failed; nth += 1 + nth / 16) {
        fitted got;
        long left = nth;
        eb_set_shed(set);
        scarce_fail_after(_i % 2 == 0 ? nth : -1);
        eb_cancel_when(_i % 2 == 1 ? count_down : NULL, &left);
        eb_status status = try_fit(set, EB_FIT_POINTS, &got);
        eb_cancel_when(NULL, NULL);
        has_failed = scarce_fail_after(-1) < 0;
        if (_i % 2 == 1) {
            has_failed = left < 0;
        }
        ck_assert(status == EB_OK
                      ? have_same_axes(&got, &expected)
                      : has_failed && status == (_i % 2 == 0 ? EB_NO_MEMORY : EB_CALLED_OFF));
        got = fit_of(set, EB_FIT_POINTS);
        ck_assert(have_same_axes(&got, &expected));
    }
    ck_assert_int_gt(nth, 1);
    eb_set_destroy(set);
    free(points);
    ck_assert_int_eq(scarce_live_blocks(), blocks);
}
END_TEST

START_TEST(two_points_get_their_segment_without_a_hull) {
    const double ends[6] = {1, 1, 1, 3, 4, 7};
    eb_set *set = set_of(ends, 2, 3);
    fitted box = fit_of(set, EB_FIT_POINTS);
    ck_assert_double_eq_tol(fabs(2 * box.axes[0] + 3 * box.axes[1] + 6 * box.axes[2]), 7, 1e-14);
    ck_assert_double_le(box.volume, 1e-25);
    ck_assert_ptr_null(set->change_logs[EB_CACHE_HULL]);
    eb_set_destroy(set);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, two_points_get_their_segment_without_a_hull);
    tcase_add_loop_test(tests, a_turned_box_from_a_file_gets_its_own_box, 0, 24);
    tcase_add_loop_test(tests, a_regular_prism_gets_its_tightest_box, 0, 18);
    tcase_add_loop_test(tests, a_round_outline_is_near_its_tightest_box, 0, 12);
    tcase_add_loop_test(tests, kept_support_points_give_the_axes_of_fresh_ones, 0, LENGTH(TIED));
    tcase_add_loop_test(tests, a_failure_changes_no_later_answer_and_leaks_nothing, 0,
                        2 * LENGTH(TIED));
}
