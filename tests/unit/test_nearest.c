/* The k nearest points of a set against brute force, on each instruction set. */
#include <stdlib.h>

#include "neighbours.h"
#include "points/nearest.h"
#include "support/oracle.h"
#include "support/runner.h"

enum { COUNT = 2000 };

/* Around a leaf's size, and around where the ranked list gives way to the heap. */
static const size_t KS[] = {1, 2, 5, 20, 31, 33, 100, 160, 161, 700, SIZE_MAX};

/* The set has the points times 2^exponent, and so must give the same order as they do. Above 3
 * dimensions the library sums in another order, and distances may differ by some roundings. */
static void require_nearest(eb_set *set, const double *points, const double *target, int exponent) {
    size_t count = eb_set_count(set);
    size_t dim = eb_set_dim(set);
    double scaled[EB_MAX_DIM];
    for (size_t i = 0; i < dim; i++) {
        scaled[i] = ldexp(target[i], exponent);
    }
    neighbour *expected = neighbours_by_brute_force(points, count, dim, target);
    const eb_kernels *kernels[EB_KERNEL_SETS];
    size_t kernel_sets = eb_kernels_supported(kernels);
    for (size_t run = 0; run < kernel_sets * LENGTH(KS); run++) {
        size_t k = eb_min_size(KS[run / kernel_sets], count);
        uint32_t *slots = must_allocate(k, sizeof *slots);
        double *distances = must_allocate(k, sizeof *distances);
        set->tree.kernels = kernels[run % kernel_sets];
        REQUIRE(eb_set_nearest(set, scaled, k, slots, distances), "it was cancelled");
        for (size_t i = 0; i < k; i++) {
            double distance = ldexp(sqrt(expected[i].square), exponent);
            REQUIRE(eb_ledger_id(&set->ledger, slots[i]) == neighbour_id(expected[i].index),
                    "neighbour %zu of %zu is another", i, k);
            REQUIRE(fabs(distances[i] - distance) <= (dim > 3 ? 1e-13 * distance : 0),
                    "neighbour %zu of %zu is at %a, not %a", i, k, distances[i], distance);
        }
        free(slots);
        free(distances);
    }
    free(expected);
}

/* Asks at points of the set, between two of them, at the origin and as far away as can be. */
static void require_all_around(eb_set *set, const double *points, rng *random) {
    size_t dim = eb_set_dim(set);
    double target[EB_MAX_DIM] = {0};
    require_nearest(set, points, target, 0);
    target[0] = -EB_MAX_COORDINATE;
    require_nearest(set, points, target, 0);
    for (size_t round = 0; round < 6; round++) {
        const double *a = points + dim * rng_below(random, eb_set_count(set));
        const double *b = points + dim * rng_below(random, eb_set_count(set));
        for (size_t i = 0; i < dim; i++) {
            target[i] = (a[i] + b[i]) / 2;
        }
        require_nearest(set, points, a, 0);
        require_nearest(set, points, target, 0);
    }
}

START_TEST(every_shape_agrees_with_brute_force) {
    rng random = rng_stream(_i);
    size_t count = COUNT;
    double *points = neighbours_shape(_i / 2, &random, &count);
    eb_set *set = neighbours_set(points, count, 3, _i % 2 == 0 ? NULL : &random);
    require_all_around(set, points, &random);
    eb_set_destroy(set);
    free(points);
}
END_TEST

static const size_t DIMS[] = {1, 2, 3, 4, 7, EB_MAX_DIM};

/* Multiples of 1/8 from -2 to 2, whose squares tie exactly in any order of summing. */
static double *eighths(rng *random, size_t count) {
    double *values = must_allocate(count, sizeof *values);
    for (size_t i = 0; i < count; i++) {
        values[i] = (double)rng_below(random, 33) / 8 - 2;
    }
    return values;
}

START_TEST(every_dimension_and_size_agrees_with_brute_force) {
    static const size_t counts[] = {1, 2, 32, 33, 300, 900};
    rng random = rng_stream(_i);
    size_t dim = DIMS[_i];
    for (size_t i = 0; i < LENGTH(counts); i++) {
        double *points = eighths(&random, counts[i] * dim);
        eb_set *set = neighbours_set(points, counts[i], dim, &random);
        require_all_around(set, points, &random);
        eb_set_destroy(set);
        free(points);
    }
}
END_TEST

START_TEST(tiny_and_huge_sets_keep_their_order) {
    static const int exponents[] = {-1015, -800, -560, -501, -500, -499, 98};
    enum { POINTS = 400 };
    rng random = rng_stream(_i);
    size_t dim = DIMS[_i];
    double *points = eighths(&random, POINTS * dim);
    double *scaled = must_allocate(POINTS * dim, sizeof *scaled);
    for (size_t run = 0; run < LENGTH(exponents); run++) {
        for (size_t i = 0; i < POINTS * dim; i++) {
            scaled[i] = ldexp(points[i], exponents[run]);
        }
        eb_set *set = neighbours_set(scaled, POINTS, dim, &random);
        require_nearest(set, points, points + run * dim, exponents[run]);
        eb_set_destroy(set);
    }
    free(scaled);
    free(points);
}
END_TEST

START_TEST(specks_keep_their_order_beside_a_huge_point) {
    static const double points[] = {EB_MAX_COORDINATE, 3e-250, -2e-250, 1e-250};
    eb_set *set = neighbours_set(points, LENGTH(points), 1, NULL);
    double origin = 0;
    uint32_t slots[LENGTH(points)];
    double distances[LENGTH(points)];
    ck_assert(eb_set_nearest(set, &origin, LENGTH(points), slots, distances));
    for (size_t i = 0; i < LENGTH(points); i++) {
        ck_assert_uint_eq(slots[i], LENGTH(points) - 1 - i);
        ck_assert_double_eq(distances[i], fabs(points[slots[i]]));
    }
    eb_set_destroy(set);
}
END_TEST

static bool count_down(void *context) {
    return (*(long *)context)-- == 0;
}

/* A walk through many ties, a sort of the whole set, and a scan. */
START_TEST(a_long_search_can_be_cancelled_at_every_checkpoint) {
    enum { MANY = 20000 };
    static const struct {
        size_t dim;
        size_t k;
    } cases[] = {{3, 2}, {2, MANY}, {5, 2}};
    size_t k = cases[_i].k;
    double *points = must_allocate(MANY * cases[_i].dim, sizeof *points);
    eb_set *set = neighbours_set(points, MANY, cases[_i].dim, NULL);
    uint32_t *slots = must_allocate(k, sizeof *slots);
    double *distances = must_allocate(k, sizeof *distances);
    long passed = 0;
    for (bool is_done = false; !is_done; passed++) {
        long left = passed;
        eb_cancel_when(count_down, &left);
        is_done = eb_set_nearest(set, points, k, slots, distances);
        eb_cancel_when(NULL, NULL);
        ck_assert(is_done == (left >= 0));
    }
    ck_assert_int_ge(passed, 5);
    ck_assert_uint_eq(slots[k - 1], k - 1);
    eb_set_destroy(set);
    free(distances);
    free(slots);
    free(points);
}
END_TEST

START_TEST(ranks_count_the_lower_squares) {
    rng random = rng_stream(0);
    const eb_kernels *kernels[EB_KERNEL_SETS];
    size_t kernel_sets = eb_kernels_supported(kernels);
    for (size_t run = 0; run < EB_MOST_RANKED * kernel_sets; run++) {
        size_t count = 1 + run / kernel_sets;
        double squares[EB_MOST_RANKED];
        int32_t ranks[EB_MOST_RANKED];
        for (size_t i = 0; i < count; i++) {
            squares[i] = (double)rng_below(&random, count * count);
        }
        bool differ = kernels[run % kernel_sets]->neighbours->rank(squares, count, ranks);
        size_t equal_pairs = 0;
        for (size_t i = 0; i < count; i++) {
            int32_t lower = 0;
            for (size_t j = 0; j < count; j++) {
                lower += squares[j] < squares[i];
                equal_pairs += j < i && squares[j] == squares[i];
            }
            REQUIRE(ranks[i] == lower, "rank %d, not %d", ranks[i], lower);
        }
        REQUIRE(differ == (equal_pairs == 0), "%zu pairs tie", equal_pairs);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_shape_agrees_with_brute_force, 0, 2 * NEIGHBOUR_SHAPES);
    tcase_add_loop_test(tests, every_dimension_and_size_agrees_with_brute_force, 0, LENGTH(DIMS));
    tcase_add_loop_test(tests, tiny_and_huge_sets_keep_their_order, 0, LENGTH(DIMS));
    tcase_add_test(tests, specks_keep_their_order_beside_a_huge_point);
    tcase_add_loop_test(tests, a_long_search_can_be_cancelled_at_every_checkpoint, 0, 3);
    tcase_add_test(tests, ranks_count_the_lower_squares);
}
