/* Each kernel that this processor can run, against the scalar one. */
#include <stdlib.h>

#include "points/set.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

static const eb_kernels *supported[EB_KERNEL_SETS];

START_TEST(the_best_kernels_are_the_default) {
    size_t count = eb_kernels_supported(supported);
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(3, &set));
    ck_assert_ptr_eq(set->tree.kernels, supported[count - 1]);
    ck_assert_str_eq(eb_kernels_name(), supported[count - 1]->name);
    eb_set_destroy(set);
}
END_TEST

static eb_dd random_dd(rng *random) {
    return dd_sum(rng_normal(random), rng_normal(random) * 1e-16);
}

START_TEST(add_scaled_is_the_same_bit_for_bit) {
    enum { ROOM = 40 };
    rng random = rng_stream(0);
    for (size_t count = 0; count < ROOM; count++) {
        double values[6][ROOM];
        eb_dd_vector terms = {values[0], values[1]};
        eb_dd_vector expected = {values[2], values[3]};
        eb_dd_vector got = {values[4], values[5]};
        for (size_t i = 0; i < ROOM; i++) {
            dd_set(terms, i, random_dd(&random));
            dd_set(expected, i, random_dd(&random));
            dd_set(got, i, dd_get(expected, i));
        }
        eb_dd factor = random_dd(&random);
        eb_kernels_scalar.add_scaled(expected, factor, terms, count);
        supported[_i]->add_scaled(got, factor, terms, count);
        ck_assert_mem_eq(got.hi, expected.hi, sizeof values[0]);
        ck_assert_mem_eq(got.lo, expected.lo, sizeof values[0]);
    }
}
END_TEST

static void require_close(eb_dd a, eb_dd b, double size) {
    double difference = dd_add(a, dd_signed(b, -1)).hi;
    REQUIRE(fabs(difference) <= 1e-30 * size, "sums differ by %g of %g", difference, size);
}

START_TEST(sum_chunk_agrees_to_thirty_digits) {
    rng random = rng_stream(0);
    for (size_t count = EB_CHUNK_PADDING; count <= EB_CHUNK; count += EB_CHUNK_PADDING) {
        double *columns = rng_cloud(&random, EB_CHUNK, EB_LOW_DIM);
        double origin[] = {rng_normal(&random), rng_normal(&random) * 1e-9, 0};
        eb_chunk_sums expected;
        eb_chunk_sums got;
        eb_kernels_scalar.sum_chunk(columns, count, origin, &expected);
        supported[_i]->sum_chunk(columns, count, origin, &got);
        double size = expected.second[0].hi + expected.second[3].hi + expected.second[5].hi;
        for (size_t i = 0; i < LENGTH(got.first); i++) {
            require_close(got.first[i], expected.first[i], size);
        }
        for (size_t i = 0; i < LENGTH(got.second); i++) {
            require_close(got.second[i], expected.second[i], size);
        }
        free(columns);
    }
}
END_TEST

static void require_equal_extents(eb_set *set, const eb_kernels *kernels, rng *random) {
    double axes[EB_LOW_DIM * EB_LOW_DIM];
    double origin[] = {rng_normal(random), 1e6, -3};
    double extents[3][2 * EB_LOW_DIM];
    rng_frame(random, set->dim, axes);
    for (size_t i = 0; i < LENGTH(extents) * 2 * EB_LOW_DIM; i++) {
        extents[i / 6][i % 6] = i % 6 < EB_LOW_DIM ? INFINITY : -INFINITY;
    }
    set->tree.kernels = &eb_kernels_scalar;
    eb_tree_scan_extents(&set->tree, origin, axes, extents[0], extents[0] + EB_LOW_DIM);
    set->tree.kernels = kernels;
    eb_tree_scan_extents(&set->tree, origin, axes, extents[1], extents[1] + EB_LOW_DIM);
    eb_tree_search_extents(&set->tree, origin, axes, extents[2], extents[2] + EB_LOW_DIM);
    ck_assert_mem_eq(extents[1], extents[0], sizeof extents[0]);
    ck_assert_mem_eq(extents[2], extents[0], sizeof extents[0]);
}

START_TEST(scan_and_search_are_the_same_bit_for_bit) {
    enum { COUNT = 5000 };
    rng random = rng_stream(0);
    for (size_t dim = 1; dim <= EB_LOW_DIM; dim++) {
        double *points = rng_cloud(&random, COUNT, dim);
        eb_set *set = NULL;
        REQUIRE_OK(eb_set_create(dim, &set));
        REQUIRE_OK(eb_set_put(set, points, NULL, COUNT, NULL));
        for (size_t left = COUNT; left > 0; left = left * 9 / 10) {
            REQUIRE_OK(eb_set_keep_newest(set, left, NULL));
            require_equal_extents(set, supported[_i], &random);
        }
        eb_set_destroy(set);
        free(points);
    }
}
END_TEST

void add_tests(TCase *tests) {
    int count = (int)eb_kernels_supported(supported);
    tcase_add_test(tests, the_best_kernels_are_the_default);
    tcase_add_loop_test(tests, add_scaled_is_the_same_bit_for_bit, 0, count);
    tcase_add_loop_test(tests, sum_chunk_agrees_to_thirty_digits, 0, count);
    tcase_add_loop_test(tests, scan_and_search_are_the_same_bit_for_bit, 0, count);
}
