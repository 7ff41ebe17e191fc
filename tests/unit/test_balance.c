/* The tree stays shallow and compact on the input that unbalances trees. */
#include <math.h>
#include <stdlib.h>

#include "points/set.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/validate.h"

enum {
    COUNT = 60000,
    /* A fresh build of COUNT points has depth 4, and an unbalanced tree several hundred. */
    MAX_DEPTH = 14
};
enum order { SORTED, REVERSED, SPIRAL, EQUAL, TWO_VALUES, CLUSTERS, DOUBLING, ORDERS };

static void make_point(enum order order, size_t index, rng *random, double *point) {
    double step = (double)index;
    for (size_t i = 0; i < 3; i++) {
        size_t cluster = index / 3000;
        const double choices[ORDERS] = {
            [SORTED] = i == 0 ? step : rng_uniform(random),
            [REVERSED] = -step * (double)(i + 1),
            [SPIRAL] = step * cos(step / 100 + (double)i),
            [EQUAL] = 0.1,
            [TWO_VALUES] = index % 7 == i,
            [CLUSTERS] = 1e6 * sin((double)(cluster * (i + 1))) + 1e-3 * rng_normal(random),
            [DOUBLING] = pow(1e29, fmod(step / COUNT, 1)) * (double)(i + 1)};
        point[i] = choices[order];
    }
}

static void require_balanced(const eb_set *set) {
    ck_assert_uint_le(require_valid_tree(set), MAX_DEPTH);
    ck_assert_uint_le(set->tree.leaf_pool.used, eb_set_count(set) / 18 + 2);
    ck_assert_uint_le(set->ledger.slots, eb_set_count(set) * 5 / 4);
}

START_TEST(one_point_at_a_time_and_then_through_a_window) {
    rng random = rng_stream(_i);
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(3, &set));
    for (size_t index = 0; index < 3 * (size_t)COUNT; index++) {
        double point[3];
        make_point((enum order)_i, index, &random, point);
        REQUIRE_OK(eb_set_put(set, point, NULL, 1, NULL));
        REQUIRE_OK(eb_set_keep_newest(set, COUNT, NULL));
        if (index % 4999 == 0) {
            require_balanced(set);
        }
    }
    for (size_t left = COUNT; left-- > 0;) {
        REQUIRE_OK(eb_set_keep_newest(set, left, NULL));
        if (left % 4999 == 0) {
            require_balanced(set);
        }
    }
    eb_set_destroy(set);
}
END_TEST

/* A batch that is just small enough to go in point by point needs the most of the room that was
 * reserved for it. */
START_TEST(the_largest_batches_that_are_not_rebuilds) {
    rng random = rng_stream(_i);
    double *points = must_allocate(3 * (size_t)COUNT, sizeof(double));
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(3, &set));
    for (size_t done = 0; done < COUNT; done = eb_set_count(set)) {
        size_t count = done < 4 ? 1 : done / 4;
        for (size_t i = 0; i < count; i++) {
            make_point((enum order)_i, done + i, &random, points + 3 * i);
        }
        REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
        require_balanced(set);
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(a_million_equal_points) {
    const size_t count = 1000000;
    double *points = must_allocate(3 * count, sizeof(double));
    for (size_t i = 0; i < 3 * count; i++) {
        points[i] = 0.1 * (double)(i % 3 + 1);
    }
    eb_set *set = NULL;
    eb_box *box = NULL;
    REQUIRE_OK(eb_set_create(3, &set));
    REQUIRE_OK(eb_box_create(3, &box));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    /* This would take minutes if a step cost a pass over the points. */
    for (size_t i = 0; i < 50000; i++) {
        eb_id id = 0;
        REQUIRE_OK(eb_set_find(set, points, 1, &id));
        REQUIRE_OK(eb_set_remove(set, &id, 1, EB_MISSING_FAILS, NULL));
        REQUIRE_OK(eb_set_put(set, points, NULL, 1, NULL));
        REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EXACT));
    }
    require_balanced(set);
    ck_assert_mem_eq(box->center, points, 3 * sizeof(double));
    ck_assert_double_eq(box->half_extents[0], 0);
    eb_box_destroy(box);
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, one_point_at_a_time_and_then_through_a_window, 0, ORDERS);
    tcase_add_loop_test(tests, the_largest_batches_that_are_not_rebuilds, 0, ORDERS);
    tcase_add_test(tests, a_million_equal_points);
}
