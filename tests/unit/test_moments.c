/* Moments without points: accuracy, the error bound, merging, and what they refuse. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

static const size_t DIMS[] = {1, 2, 3, 4, 33, EB_MAX_DIM};

static eb_moments *moments_of(const double *points, size_t count, size_t dim) {
    eb_moments *moments = NULL;
    REQUIRE_OK(eb_moments_create(dim, &moments));
    REQUIRE_OK(eb_moments_add(moments, points, count));
    return moments;
}

static eb_components *components_of(const eb_moments *moments, unsigned ddof) {
    eb_components *components = NULL;
    REQUIRE_OK(eb_components_create(eb_moments_dim(moments), &components));
    REQUIRE_OK(eb_components_compute(components, moments, ddof));
    return components;
}

static void require_moments(const eb_moments *moments, const double *points, size_t count,
                            double tolerance) {
    eb_components *components = components_of(moments, 0);
    require_components(components, points, count, tolerance);
    eb_components_destroy(components);
}

/* Centimetres of spread, thousands of kilometres out. */
static double *survey(rng *random, size_t count, size_t dim) {
    double *points = rng_cloud(random, count, dim);
    for (size_t i = 0; i < count * dim; i++) {
        points[i] = points[i] / 100 + 5.4e6 / (double)(1 + i % dim);
    }
    return points;
}

START_TEST(a_closed_form) {
    const double corners[] = {-2, -1, -.5, 2, -1, -.5, -2, 1, -.5, 2, 1, -.5,
                              -2, -1, .5,  2, -1, .5,  -2, 1, .5,  2, 1, .5};
    const double identity[] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    const double variances[] = {4, 1, 0.25};
    eb_moments *moments = moments_of(corners, 8, 3);
    eb_components *components = components_of(moments, 0);
    ck_assert_mem_eq(components->eigenvalues, variances, sizeof variances);
    ck_assert_mem_eq(components->axes, identity, sizeof identity);
    ck_assert_double_eq(components->explained[0], 4 / 5.25);
    ck_assert(components->rank == 3 && !components->ambiguous);
    REQUIRE_OK(eb_components_compute(components, moments, 1));
    ck_assert_double_eq_tol(components->covariance[0], 32.0 / 7, 1e-15);
    ck_assert_double_eq_tol(components->eigenvalues[2], 2.0 / 7, 1e-15);

    const double point[] = {1, 2, 3};
    double scores[2];
    REQUIRE_OK(eb_components_project(components, point, 1, 2, scores));
    ck_assert_mem_eq(scores, point, sizeof scores);
    ck_assert_int_eq(eb_components_project(components, point, 1, 4, scores), EB_INVALID);
    eb_components_destroy(components);
    eb_moments_destroy(moments);
}
END_TEST

START_TEST(merging_and_subtracting_far_parts) {
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = survey(&random, 600, dim);
    for (size_t i = 0; i < 300 * dim; i++) {
        points[i] += 0.3;
    }
    eb_moments *whole = moments_of(points, 1, dim);
    eb_moments *middle = moments_of(points + dim, 299, dim);
    eb_moments *last = moments_of(points + 300 * dim, 300, dim);
    REQUIRE_OK(eb_moments_merge(whole, middle));
    REQUIRE_OK(eb_moments_merge(whole, last));
    require_moments(whole, points, 600, 1e-14);
    REQUIRE_OK(eb_moments_subtract(whole, last));
    require_moments(whole, points, 300, 1e-14);
    ck_assert_int_eq(eb_moments_subtract(middle, last), EB_IMPOSSIBLE);
    ck_assert_int_eq(eb_moments_subtract(last, middle), EB_IMPOSSIBLE);
    require_moments(last, points + 300 * dim, 300, 1e-14);
    REQUIRE_OK(eb_moments_subtract(whole, middle));
    require_moments(whole, points, 1, 0);
    REQUIRE_OK(eb_moments_subtract(whole, whole));
    ck_assert_double_eq(eb_moments_weight(whole), 0);
    eb_moments_destroy(whole);
    eb_moments_destroy(middle);
    eb_moments_destroy(last);
    free(points);
}
END_TEST

START_TEST(an_outlier_within_a_batch_leaves_no_trace) {
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 200, dim);
    for (size_t i = 0; i < dim; i++) {
        points[i] *= 1e9;
    }
    eb_moments *moments = moments_of(points, 200, dim);
    REQUIRE_OK(eb_moments_remove(moments, points, 1));
    require_moments(moments, points + dim, 199, 1e-12);
    eb_moments_destroy(moments);
    free(points);
}
END_TEST

START_TEST(a_drifting_window_stays_accurate) {
    enum { STEP = 50, WINDOW = 200, TOTAL = 20000 };
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, TOTAL, dim);
    for (size_t point = 0; point < TOTAL; point++) {
        points[point * dim] += (double)point;
    }
    eb_moments *moments = moments_of(points, WINDOW, dim);
    for (size_t first = 0; first + WINDOW < TOTAL; first += STEP) {
        REQUIRE_OK(eb_moments_add(moments, points + (first + WINDOW) * dim, STEP));
        REQUIRE_OK(eb_moments_remove(moments, points + first * dim, STEP));
    }
    require_moments(moments, points + (TOTAL - WINDOW) * dim, WINDOW, 1e-13);
    REQUIRE_OK(eb_moments_remove(moments, points + (TOTAL - WINDOW) * dim, WINDOW));
    REQUIRE_OK(eb_moments_add(moments, points, 3));
    require_moments(moments, points, 3, 1e-14);
    eb_moments_destroy(moments);
    free(points);
}
END_TEST

START_TEST(the_error_bound_holds_where_accuracy_is_lost) {
    enum { COUNT = 60 };
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *mean = must_allocate(dim, sizeof(double));
    double *covariance = must_allocate(dim * dim, sizeof(double));
    for (int power = 0; power < 29; power++) {
        double *points = rng_cloud(&random, COUNT, dim);
        size_t far = 1 + rng_below(&random, COUNT / 2);
        for (size_t i = 0; i < far * dim; i++) {
            points[i] *= pow(10, power);
        }
        eb_moments *moments = moments_of(points, COUNT, dim);
        for (size_t i = 0; i < far; i++) {
            REQUIRE_OK(eb_moments_remove(moments, points + i * dim, 1));
        }
        eb_components *components = components_of(moments, 0);
        double trace = oracle_moments(points + far * dim, COUNT - far, dim, mean, covariance);
        for (size_t i = 0; i < dim * dim; i++) {
            double error = fabs(components->covariance[i] - covariance[i]);
            REQUIRE(error <= components->error_bound, "%g is above its bound", error);
        }
        REQUIRE(power > 0 || components->error_bound < 1e-12 * trace, "a useless bound");
        eb_components_destroy(components);
        eb_moments_destroy(moments);
        free(points);
    }
    free(mean);
    free(covariance);
}
END_TEST

START_TEST(removing_what_was_never_added) {
    const double points[] = {0, 0, 4, 0, 0, 4};
    const double far[] = {100, 100};
    const double between[] = {2, 0};
    eb_moments *moments = moments_of(points, 3, 2);
    ck_assert_int_eq(eb_moments_remove(moments, far, 1), EB_IMPOSSIBLE);
    REQUIRE_OK(eb_moments_remove(moments, points + 4, 1));
    ck_assert_int_eq(eb_moments_remove(moments, between, 1),
                     EB_IMPOSSIBLE); /* would leave one point with a spread */
    ck_assert_int_eq(eb_moments_remove(moments, points + 2, 2),
                     EB_IMPOSSIBLE); /* would leave a spread and no point */
    ck_assert_int_eq(eb_moments_remove(moments, points, 3), EB_IMPOSSIBLE);
    require_moments(moments, points, 2, 1e-15);
    eb_moments_destroy(moments);
}
END_TEST

START_TEST(a_summary_stands_for_its_points) {
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 90, dim);
    eb_moments *whole = moments_of(points, 40, dim);
    eb_moments *part = moments_of(points + 40 * dim, 50, dim);
    eb_components *summary = components_of(part, 1);
    REQUIRE_OK(eb_moments_assign(part, 50, summary->mean, summary->covariance, 1));
    REQUIRE_OK(eb_moments_merge(whole, part));
    require_moments(whole, points, 90, 1e-14);
    eb_components_destroy(summary);
    eb_moments_destroy(whole);
    eb_moments_destroy(part);
    free(points);
}
END_TEST

START_TEST(a_cautious_bound_erases_nothing) {
    const double mean[] = {1.7e18, 0};
    eb_moments *moments = moments_of(mean, 1, 2);
    REQUIRE_OK(eb_moments_assign(moments, 10, mean, (double[]){0, 0, 0, 4}, 0));
    eb_components *components = components_of(moments, 0);
    ck_assert_double_eq(components->eigenvalues[0], 4);
    eb_components_destroy(components);
    eb_moments_destroy(moments);
}
END_TEST

START_TEST(equal_points_that_are_left_have_no_spread) {
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 100, 3);
    memcpy(points + 3, points, 3 * sizeof(double));
    eb_moments *moments = moments_of(points, 100, 3);
    REQUIRE_OK(eb_moments_remove(moments, points + 6, 98));
    require_moments(moments, points, 2, 0);
    eb_moments_destroy(moments);
    free(points);
}
END_TEST

START_TEST(bad_summaries_are_refused) {
    const double mean[] = {1, 2};
    const double sound[] = {1, 1, 1, 1};
    eb_moments *moments = moments_of(mean, 1, 2);
    ck_assert_int_eq(eb_moments_assign(moments, 5, mean, (double[]){1, .5, .4, 1}, 0),
                     EB_IMPOSSIBLE);
    ck_assert_int_eq(eb_moments_assign(moments, 5, mean, (double[]){1, 2, 2, 1}, 0), EB_IMPOSSIBLE);
    ck_assert_int_eq(eb_moments_assign(moments, 5, mean, (double[]){1, 0, 0, NAN}, 0), EB_INVALID);
    ck_assert_int_eq(eb_moments_assign(moments, 5, (double[]){0, 2e30}, sound, 0),
                     EB_BAD_COORDINATE);
    ck_assert_int_eq(eb_moments_assign(moments, 0, mean, sound, 0), EB_INVALID);
    ck_assert_int_eq(eb_moments_assign(moments, 1, mean, sound, 1), EB_INVALID);
    require_moments(moments, mean, 1, 0);
    eb_moments_destroy(moments);
}
END_TEST

START_TEST(a_saved_state_loads_unchanged) {
    rng random = rng_stream(0);
    double *points = survey(&random, 30, 3);
    eb_moments *moments = moments_of(points, 30, 3);
    double state[26];
    ck_assert_uint_eq(eb_moments_state_size(3), LENGTH(state));
    eb_moments_save(moments, state);
    eb_moments_clear(moments);
    ck_assert_int_eq(eb_moments_load(moments, state, LENGTH(state) - 1), EB_INVALID);
    REQUIRE_OK(eb_moments_load(moments, state, LENGTH(state)));
    state[9] = NAN;
    ck_assert_int_eq(eb_moments_load(moments, state, LENGTH(state)), EB_INVALID);
    require_moments(moments, points, 30, 1e-14);
    eb_moments_destroy(moments);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    int all = (int)LENGTH(DIMS);
    tcase_add_test(tests, a_closed_form);
    tcase_add_loop_test(tests, merging_and_subtracting_far_parts, 0, all);
    tcase_add_loop_test(tests, an_outlier_within_a_batch_leaves_no_trace, 0, all);
    tcase_add_loop_test(tests, a_drifting_window_stays_accurate, 0, all - 1);
    tcase_add_loop_test(tests, the_error_bound_holds_where_accuracy_is_lost, 0, all - 1);
    tcase_add_test(tests, removing_what_was_never_added);
    tcase_add_loop_test(tests, a_summary_stands_for_its_points, 0, all);
    tcase_add_test(tests, a_cautious_bound_erases_nothing);
    tcase_add_loop_test(tests, equal_points_that_are_left_have_no_spread, 0, 10);
    tcase_add_test(tests, bad_summaries_are_refused);
    tcase_add_test(tests, a_saved_state_loads_unchanged);
}
