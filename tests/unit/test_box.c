/* Boxes of known shapes, of degenerate sets, and of several sets at once. */
#include <math.h>
#include <stdlib.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

static eb_set *set_of(const double *points, size_t count, size_t dim) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

static eb_box *box_of(const double *points, size_t count, size_t dim) {
    eb_set *set = set_of(points, count, dim);
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(dim, &box));
    REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT));
    require_tight_box(box, points, count);
    eb_set_destroy(set);
    return box;
}

/* The quaternion's matrix has the axes as its columns. */
static void require_rotation(const eb_box *box) {
    double q[4];
    REQUIRE_OK(eb_box_rotation(box, q));
    ck_assert_double_ge(q[3], 0);
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        const double *axis = box->axes + 3 * i;
        ck_assert_double_eq_tol(axis[i], 1 - 2 * (q[j] * q[j] + q[k] * q[k]), 1e-14);
        ck_assert_double_eq_tol(axis[j], 2 * (q[i] * q[j] + q[k] * q[3]), 1e-14);
        ck_assert_double_eq_tol(axis[k], 2 * (q[i] * q[k] - q[j] * q[3]), 1e-14);
    }
}

START_TEST(a_turned_brick_gets_itself) {
    rng random = rng_stream(_i);
    double axes[9];
    double corners[24];
    rng_frame(&random, 3, axes);
    eb_box brick = {3, (double[]){7, -2, 1}, axes, (double[]){3, 2, 0.5}, 24, 0, 0, NAN};
    REQUIRE_OK(eb_box_corners(&brick, corners));
    for (size_t i = 0; i < 3; i++) {
        ck_assert_double_eq_tol(corners[3 + i] - corners[i], 6 * axes[i], 1e-14);
        ck_assert_double_eq_tol(corners[12 + i] - corners[i], axes[6 + i], 1e-14);
    }
    eb_box *box = box_of(corners, 8, 3);
    for (size_t i = 0; i < 3; i++) {
        ck_assert_double_eq_tol(box->center[i], brick.center[i], 1e-14);
        ck_assert_double_eq_tol(box->half_extents[i], brick.half_extents[i], 1e-13);
    }
    require_rotation(box);
    eb_box_destroy(box);
}
END_TEST

/* Points that span rank dimensions of a random frame. */
static double *flat_points(rng *random, size_t count, size_t dim, size_t rank, double offset) {
    double *axes = must_allocate(dim * dim, sizeof(double));
    double *points = must_allocate(count * dim, sizeof(double));
    rng_frame(random, dim, axes);
    for (size_t point = 0; point < count; point++) {
        for (size_t axis = 0; axis < rank; axis++) {
            double height = rng_normal(random) * (double)(axis + 1);
            for (size_t i = 0; i < dim; i++) {
                points[point * dim + i] += height * axes[axis * dim + i];
            }
        }
    }
    for (size_t i = 0; i < count * dim; i++) {
        points[i] += offset;
    }
    free(axes);
    return points;
}

START_TEST(flat_sets_get_a_frame_and_no_thickness) {
    static const size_t counts[] = {1, 2, 9, 700, 30000};
    rng random = rng_stream(_i);
    size_t dim = 1 + (size_t)_i % 4;
    for (size_t rank = 0; rank < dim; rank++) {
        for (size_t i = 0; i < LENGTH(counts); i++) {
            double *points = flat_points(&random, counts[i], dim, rank, _i < 8 ? 0.1 : 4e6);
            eb_box *box = box_of(points, counts[i], dim);
            size_t spanned = rank < counts[i] ? rank : counts[i] - 1;
            for (size_t axis = 0; axis < dim; axis++) {
                REQUIRE((box->half_extents[axis] > 0) == (axis < spanned),
                        "%zu points of rank %zu have half extent %g on axis %zu", counts[i], rank,
                        box->half_extents[axis], axis);
            }
            ck_assert_double_eq(box->volume, 0);
            eb_box_destroy(box);
            free(points);
        }
    }
}
END_TEST

START_TEST(a_long_tilted_triangle_is_flat_too) {
    rng random = rng_stream(_i);
    for (int trial = 0; trial < 300; trial++) {
        double axes[9];
        double points[9];
        rng_frame(&random, 3, axes);
        for (size_t point = 0; point < 3; point++) {
            double along = rng_normal(&random) * pow(10, _i);
            double across = rng_normal(&random);
            for (size_t i = 0; i < 3; i++) {
                points[3 * point + i] = along * axes[i] + across * axes[3 + i];
            }
        }
        eb_box *box = box_of(points, 3, 3);
        REQUIRE(box->half_extents[2] == 0, "a triangle is %g thick", box->half_extents[2]);
        eb_box_destroy(box);
    }
}
END_TEST

START_TEST(a_thin_set_keeps_its_thickness) {
    const double points[] = {-1, -1e-12, 1, -1e-12, -1, 1e-12, 1, 1e-12};
    eb_box *box = box_of(points, 4, 2);
    ck_assert_double_eq(box->half_extents[1], 1e-12);
    eb_box_destroy(box);
}
END_TEST

START_TEST(a_volume_overflows_only_if_it_must) {
    enum { DIM = 40 };
    double points[2 * DIM] = {0};
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(DIM, &box));
    for (int cancels = 0; cancels < 2; cancels++) {
        for (size_t i = 0; i < DIM; i++) {
            points[i] = cancels && i >= DIM / 2 ? 0x1p-90 : 0x1p90;
        }
        eb_set *set = set_of(points, 2, DIM);
        REQUIRE_OK(eb_box_compute(box, set, EB_FIT_WORLD, EB_METHOD_EXACT));
        ck_assert(box->volume == (cancels ? 1 : INFINITY));
        eb_set_destroy(set);
    }
    eb_box_destroy(box);
}
END_TEST

START_TEST(a_common_box_is_that_of_all_the_points) {
    static const size_t starts[] = {0, 1, 1, 40, 3000};
    enum { PARTS = LENGTH(starts) - 1, COUNT = 3000 };
    size_t dim = (size_t)_i;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT, dim);
    for (size_t i = 0; i < 40 * dim; i++) {
        points[i] += 30;
    }
    eb_set *parts[PARTS];
    eb_moments *whole = NULL;
    eb_components *components = NULL;
    eb_box *box = NULL;
    REQUIRE_OK(eb_moments_create(dim, &whole));
    REQUIRE_OK(eb_components_create(dim, &components));
    REQUIRE_OK(eb_box_create(dim, &box));
    for (size_t i = 0; i < PARTS; i++) {
        parts[i] = set_of(points + starts[i] * dim, starts[i + 1] - starts[i], dim);
        REQUIRE_OK(eb_moments_merge(whole, eb_set_moments(parts[i])));
    }
    REQUIRE_OK(eb_components_compute(components, whole, 0));
    require_components(components, points, COUNT, 1e-14);
    ck_assert_int_eq(eb_box_along(box, components, parts + 1, 1, EB_METHOD_EXACT), EB_EMPTY);
    REQUIRE_OK(eb_box_along(box, components, parts, PARTS, EB_METHOD_EXACT));
    require_tight_box(box, points, COUNT);
    for (size_t i = 0; i < PARTS; i++) {
        eb_set_destroy(parts[i]);
    }
    eb_box_destroy(box);
    eb_components_destroy(components);
    eb_moments_destroy(whole);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_turned_brick_gets_itself, 0, 30);
    tcase_add_loop_test(tests, flat_sets_get_a_frame_and_no_thickness, 0, 16);
    tcase_add_loop_test(tests, a_long_tilted_triangle_is_flat_too, 0, 12);
    tcase_add_test(tests, a_thin_set_keeps_its_thickness);
    tcase_add_test(tests, a_volume_overflows_only_if_it_must);
    tcase_add_loop_test(tests, a_common_box_is_that_of_all_the_points, 1, 6);
}
