/* Normals against brute force and LAPACK, and their promise of the same bits however they are asked
 * for. */
#include <eigenbox/segment.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "neighbours.h"
#include "points/set.h"
#include "stats/eigen.h"
#include "support/oracle.h"
#include "support/runner.h"
#include "support/scarce.h"
#include "support/team.h"

enum { COUNT = 3000 };

static const size_t KS[] = {3, 8, 20, 160, 161, EB_MAX_NEIGHBOURS};

/* The normals of count points, followed by their curvatures. The caller frees them. */
static double *normals_of(const eb_set *set, const eb_normal_options *options) {
    size_t count = eb_set_count(set);
    double *table = must_allocate(4 * count, sizeof *table);
    size_t written = 0;
    REQUIRE_OK(eb_set_normals(set, options, 0, SIZE_MAX, table, table + 3 * count, &written));
    REQUIRE(written == count, "%zu normals of %zu", written, count);
    return table;
}

static bool has_same_bits(const void *a, const void *b, size_t doubles) {
    return memcmp(a, b, doubles * sizeof(double)) == 0;
}

static void require_same_normals(const eb_set *set, const eb_normal_options *options,
                                 const double *expected) {
    double *table = normals_of(set, options);
    REQUIRE(has_same_bits(table, expected, 4 * eb_set_count(set)), "the normals differ");
    free(table);
}

/* The eigenvalues of the first k points' covariance, descending and over their sum, and its last
 * axis. A fourth dimension, whose eigenvalue is the lowest, makes the library hand it to LAPACK. */
static void principal_axes(const double *points, const neighbour *nearest, size_t k,
                           double values[4], double *axis) {
    double *around = must_allocate(3 * k, sizeof *around);
    for (size_t i = 0; i < k; i++) {
        memcpy(around + 3 * i, points + 3 * nearest[i].index, 3 * sizeof *around);
    }
    double mean[3];
    double covariance[9];
    double trace = oracle_moments(around, k, 3, mean, covariance);
    double matrix[16] = {[15] = -1};
    for (size_t i = 0; trace > 0 && i < 9; i++) {
        matrix[i / 3 * 4 + i % 3] = covariance[i] / trace;
    }
    REQUIRE_OK(eb_eigen_solve(4, matrix, values, true));
    memcpy(axis, matrix + 8, 3 * sizeof *axis);
    free(around);
}

static void require_normal(const double *normal, double curvature, const double *values,
                           const double *axis, size_t k) {
    double tolerance = (double)(20 + k) * DBL_EPSILON; /* a sum of k terms rounds k times */
    if (eb_max_abs(normal, 3) == 0) {
        REQUIRE(curvature == 0 && values[1] <= 1.01e-12 * values[0], "a normal is missing");
        return;
    }
    REQUIRE(values[1] > 0.99e-12 * values[0], "a line has a normal");
    REQUIRE(curvature >= 0 && fabs(curvature - values[2]) < tolerance, "curvature %g, not %g",
            curvature, values[2]);
    double sign = normal[0] * axis[0] + normal[1] * axis[1] + normal[2] * axis[2] < 0 ? -1 : 1;
    REQUIRE(fabs(hypot(hypot(normal[0], normal[1]), normal[2]) - 1) < 1e-14, "not of length 1");
    for (size_t i = 0; i < 3; i++) {
        double error = fabs(normal[i] - sign * axis[i]);
        REQUIRE(error * (values[1] - values[2]) < tolerance, "a normal is off by %g", error);
    }
    double most = eb_max(eb_max(normal[0], normal[1]), normal[2]);
    REQUIRE(most == eb_max_abs(normal, 3), "the largest entry is negative");
}

/* Checks every step-th point, for the first so many of KS. */
static void require_right_normals(const double *points, size_t count, size_t step, size_t ks,
                                  rng *random) {
    eb_set *set = neighbours_set(points, count, 3, random);
    double *tables[LENGTH(KS)];
    for (size_t i = 0; i < ks; i++) {
        tables[i] = normals_of(set, &(eb_normal_options){.k = KS[i]});
    }
    for (size_t row = 0; row < count; row += step) {
        neighbour *nearest = neighbours_by_brute_force(points, count, 3, points + 3 * row);
        for (size_t i = 0; i < ks; i++) {
            double values[4];
            double axis[3];
            principal_axes(points, nearest, eb_min_size(KS[i], count), values, axis);
            require_normal(tables[i] + 3 * row, tables[i][3 * count + row], values, axis, KS[i]);
        }
        free(nearest);
    }
    for (size_t i = 0; i < ks; i++) {
        free(tables[i]);
    }
    eb_set_destroy(set);
}

START_TEST(every_shape_agrees_with_brute_force) {
    rng random = rng_stream(_i);
    size_t count = 1500;
    double *points = neighbours_shape(_i, &random, &count);
    require_right_normals(points, count, 7, LENGTH(KS) - (_i % 4 != 0), &random);
    free(points);
}
END_TEST

START_TEST(a_set_of_fewer_than_k_points_uses_them_all) {
    static const size_t counts[] = {1, 2, 3, 7, 32, 33, 200};
    rng random = rng_stream(0);
    for (size_t i = 0; i < LENGTH(counts); i++) {
        double *points = rng_cloud(&random, counts[i], 3);
        require_right_normals(points, counts[i], 1, LENGTH(KS), &random);
        free(points);
    }
}
END_TEST

/* Goes through the set in pages of random sizes, each from an id that no point has. */
static void require_same_pages(const eb_set *set, const eb_normal_options *options,
                               const double *expected, rng *random) {
    size_t count = eb_set_count(set);
    double *page = must_allocate(3 * count, sizeof *page);
    for (size_t row = 0, written = 0; row < count; row += written) {
        size_t limit = 1 + rng_below(random, (size_t)1 << rng_below(random, 11));
        REQUIRE_OK(
            eb_set_normals(set, options, neighbour_id(row) - 1, limit, page, NULL, &written));
        REQUIRE(written == eb_min_size(limit, count - row), "a page of %zu", written);
        REQUIRE(has_same_bits(page, expected + 3 * row, 3 * written), "a page differs");
    }
    free(page);
}

START_TEST(the_bits_do_not_depend_on_history_pages_kernels_or_threads) {
    rng random = rng_stream(_i);
    size_t count = COUNT;
    double *points = neighbours_shape(_i, &random, &count);
    eb_set *fresh = neighbours_set(points, count, 3, NULL);
    eb_set *worn = neighbours_set(points, count, 3, &random);
    const eb_kernels *kernels[EB_KERNEL_SETS];
    size_t kernel_sets = eb_kernels_supported(kernels);
    eb_normal_options choices[] = {{.k = 20}, {3 + rng_below(&random, 200), true, {1, 2, 3}}};
    for (const eb_normal_options *options = choices; options < choices + 2; options++) {
        double *expected = normals_of(fresh, options);
        for (size_t i = 0; i < kernel_sets; i++) {
            worn->tree.kernels = kernels[i];
            require_same_normals(worn, options, expected);
        }
        require_same_pages(worn, options, expected, &random);
        eb_parallel_with(team_of_threads, NULL);
        require_same_normals(worn, options, expected);
        eb_parallel_with(NULL, NULL);
        free(expected);
    }
    eb_set_destroy(fresh);
    eb_set_destroy(worn);
    free(points);
}
END_TEST

START_TEST(tiny_and_huge_sets_have_the_same_normals) {
    static const int exponents[] = {0, -950, -700, -510, 95};
    rng random = rng_stream(0);
    size_t count = 500;
    double *points = neighbours_shape(GALLERY_NOISY_BUILDING, &random, &count);
    double *scaled = must_allocate(3 * count, sizeof *scaled);
    double *expected = NULL;
    eb_normal_options options = {.k = 12};
    for (size_t run = 0; run < LENGTH(exponents); run++) {
        for (size_t i = 0; i < 3 * count; i++) {
            scaled[i] = ldexp(points[i], exponents[run] - 2);
        }
        eb_set *set = neighbours_set(scaled, count, 3, NULL);
        expected = run == 0 ? normals_of(set, &options) : expected;
        require_same_normals(set, &options, expected);
        eb_set_destroy(set);
    }
    free(expected);
    free(scaled);
    free(points);
}
END_TEST

START_TEST(normals_face_the_point_that_is_named) {
    rng random = rng_stream(0);
    size_t count = COUNT;
    double *points = neighbours_shape(GALLERY_SPHERE, &random, &count);
    eb_set *set = neighbours_set(points, count, 3, NULL);
    double *table = normals_of(set, &(eb_normal_options){.k = 20, .has_toward = true});
    for (size_t i = 0; i < 3 * count; i++) {
        REQUIRE(fabs(table[i] + points[i]) < 0.05, "a normal does not point to the centre");
    }
    eb_set_destroy(set);
    free(table);
    free(points);
}
END_TEST

START_TEST(a_normal_that_faces_neither_way_has_its_largest_entry_positive) {
    static const double points[] = {0, 0, 0, 1, 0, 0, 0, 0, 1};
    static const double expected[] = {0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0};
    eb_set *set = neighbours_set(points, 3, 3, NULL);
    require_same_normals(set, &(eb_normal_options){3, true, {-5, 0, -5}}, expected);
    eb_set_destroy(set);
}
END_TEST

START_TEST(a_thin_strip_has_a_normal_if_its_components_have_rank_two) {
    rng random = rng_stream(0);
    eb_components *components = NULL;
    REQUIRE_OK(eb_components_create(3, &components));
    for (int step = -8; step < 8; step++) {
        double width = 1e-6 * pow(1.05, step + 0.5);
        double points[] = {-1, 0, 0, 1, 0, 0, 0, width, 0, 0, -width, 0};
        gallery_turn(&random, false, points, 4);
        eb_set *set = neighbours_set(points, 4, 3, NULL);
        double *table = normals_of(set, &(eb_normal_options){.k = 4});
        REQUIRE_OK(eb_components_compute(components, eb_set_moments(set), 0));
        ck_assert_uint_eq(components->rank, step < 0 ? 1 : 2);
        ck_assert((eb_max_abs(table, 3) > 0) == (components->rank == 2));
        eb_set_destroy(set);
        free(table);
    }
    eb_components_destroy(components);
}
END_TEST

START_TEST(flaws_are_named_and_empty_pages_are_no_failure) {
    static const eb_normal_options flawed[] = {
        {.k = 2}, {.k = EB_MAX_NEIGHBOURS + 1}, {3, true, {0, NAN, 0}}, {3, true, {0, 0, 2e30}}};
    static const eb_normal_options sound = {3, false, {NAN, NAN, NAN}};
    double point[3] = {1, 2, 3};
    size_t count = 1;
    eb_set *set = neighbours_set(point, 1, 3, NULL);
    for (size_t i = 0; i < LENGTH(flawed); i++) {
        ck_assert_ptr_nonnull(
            strstr(eb_normal_options_flaw(&flawed[i], 3), i < 2 ? "k " : "toward"));
        ck_assert_int_eq(eb_set_normals(set, &flawed[i], 0, 1, point, NULL, &count), EB_INVALID);
    }
    ck_assert_ptr_null(eb_normal_options_flaw(&sound, 3));
    ck_assert_ptr_nonnull(strstr(eb_normal_options_flaw(&sound, 2), "3 dimensions"));
    ck_assert(eb_set_normals(set, &sound, 0, 0, NULL, NULL, &count) == EB_OK && count == 0);
    ck_assert(eb_set_normals(set, &sound, 2, 9, NULL, NULL, &count) == EB_OK && count == 0);
    eb_set_clear(set);
    ck_assert(eb_set_normals(set, &sound, 0, 9, NULL, NULL, &count) == EB_OK && count == 0);
    eb_set_destroy(set);
}
END_TEST

static bool count_down(void *context) {
    return (*(long *)context)-- == 0;
}

/* A search passes a checkpoint for every hundred or so leaves that it reads. So their number shows
 * whether points read much of the tree, which would be quadratic. */
START_TEST(no_shape_makes_each_point_read_the_tree) {
    rng random = rng_stream(_i);
    size_t count = 50000;
    double *points = neighbours_shape(_i, &random, &count);
    eb_set *set = neighbours_set(points, count, 3, NULL);
    long allowed = (long)count / 10;
    eb_cancel_when(count_down, &allowed);
    free(normals_of(set, &(eb_normal_options){.k = 10}));
    eb_cancel_when(NULL, NULL);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* Fails each allocation in turn, or cancels at each checkpoint, alone or with a team. */
START_TEST(work_that_gives_up_leaves_nothing_behind) {
    bool cancels = _i % 2 == 1;
    rng random = rng_stream(_i);
    size_t count = 9000;
    double *points = neighbours_shape(SHAPE_CLUMP, &random, &count);
    eb_set *set = neighbours_set(points, count, 3, NULL);
    eb_normal_options options = {.k = 4};
    double *expected = normals_of(set, &options);
    eb_parallel_with(_i < 2 ? NULL : team_of_threads, NULL);
    long blocks = scarce_live_blocks();
    long passed = 0;
    for (eb_status status = EB_INVALID; status != EB_OK; passed++) {
        long left = cancels ? passed : -1;
        size_t written = 1;
        eb_cancel_when(count_down, &left);
        scarce_fail_after(cancels ? -1 : passed);
        status = eb_set_normals(set, &options, 0, count, points, NULL, &written);
        bool has_failed = scarce_fail_after(-1) < 0;
        eb_cancel_when(NULL, NULL);
        eb_status failure = cancels ? EB_CALLED_OFF : EB_NO_MEMORY;
        ck_assert_int_eq(status, (cancels ? left < 0 : has_failed) ? failure : EB_OK);
        ck_assert_uint_eq(written, status == EB_OK ? count : 0);
        ck_assert_int_eq(scarce_live_blocks(), blocks);
    }
    eb_parallel_with(NULL, NULL);
    ck_assert_int_ge(passed, 3);
    ck_assert(has_same_bits(points, expected, 3 * count));
    eb_set_destroy(set);
    free(expected);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_shape_agrees_with_brute_force, 0, NEIGHBOUR_SHAPES);
    tcase_add_test(tests, a_set_of_fewer_than_k_points_uses_them_all);
    tcase_add_loop_test(tests, the_bits_do_not_depend_on_history_pages_kernels_or_threads, 0,
                        NEIGHBOUR_SHAPES);
    tcase_add_test(tests, tiny_and_huge_sets_have_the_same_normals);
    tcase_add_test(tests, normals_face_the_point_that_is_named);
    tcase_add_test(tests, a_normal_that_faces_neither_way_has_its_largest_entry_positive);
    tcase_add_test(tests, a_thin_strip_has_a_normal_if_its_components_have_rank_two);
    tcase_add_test(tests, flaws_are_named_and_empty_pages_are_no_failure);
    tcase_add_loop_test(tests, no_shape_makes_each_point_read_the_tree, 0, NEIGHBOUR_SHAPES);
    tcase_add_loop_test(tests, work_that_gives_up_leaves_nothing_behind, 0, 4);
}
