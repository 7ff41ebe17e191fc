/* What a set refuses, and the histories that ruin plain running sums. */
#include <math.h>
#include <stdlib.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/validate.h"

static const size_t DIMS[] = {1, 2, 3, 6, EB_MAX_DIM};

static eb_set *set;
static model expected;

static void start(size_t dim) {
    REQUIRE_OK(eb_set_create(dim, &set));
    expected = model_make(dim, 1000);
}

static void finish(void) {
    require_agreement(set, &expected);
    eb_set_destroy(set);
    model_free(&expected);
}

static void put(const double *points, const eb_id *ids, size_t count) {
    REQUIRE_OK(eb_set_put(set, points, ids, count, NULL));
    model_put(&expected, points, ids, count);
}

static void drop(eb_id id) {
    REQUIRE_OK(eb_set_remove(set, &id, 1, EB_MISSING_FAILS, NULL));
    model_remove(&expected, &id, 1);
}

START_TEST(deleted_outliers_leave_survey_data_accurate) {
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 300, dim);
    double *outlier = rng_cloud(&random, 1, dim);
    for (size_t i = 0; i < 300 * dim; i++) {
        points[i] = points[i] / 100 + 5.4e6;
    }
    start(dim);
    put(outlier, NULL, 1);
    put(points, NULL, 300);
    drop(0);
    for (int round = 0; round < 4; round++) {
        require_agreement(set, &expected);
        for (size_t i = 0; i < dim; i++) {
            outlier[i] *= 1e7;
        }
        put(outlier, NULL, 1);
        drop(expected.next_id - 1);
    }
    finish();
    free(points);
    free(outlier);
}
END_TEST

START_TEST(emptied_and_refilled_far_away) {
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 50, dim);
    start(dim);
    put(points, NULL, 50);
    for (eb_id id = 0; id < 50; id++) {
        drop(id);
    }
    require_agreement(set, &expected);
    for (size_t i = 0; i < 50 * dim; i++) {
        points[i] = points[i] * 1e16 + 9e29;
    }
    put(points, NULL, 50);
    require_agreement(set, &expected);
    for (size_t i = 0; i < 50 * dim; i++) {
        points[i] = rng_normal(&random) * 1e-100;
    }
    put(points, expected.ids, 50);
    finish();
    free(points);
}
END_TEST

START_TEST(bad_input_is_named_and_changes_nothing) {
    const double points[] = {1, 2, 3, 4, 5, 7};
    eb_change change;
    start(2);
    put(points, NULL, 3);
    const double bad[] = {NAN, INFINITY, -1.1e30};
    for (size_t i = 0; i < LENGTH(bad); i++) {
        ck_assert_int_eq(eb_set_put(set, (double[]){0, 0, 0, bad[i]}, NULL, 2, &change),
                         EB_BAD_COORDINATE);
        ck_assert_uint_eq(change.culprit, 1);
    }
    ck_assert_int_eq(eb_set_put(set, points, (eb_id[]){9, 1, 9}, 3, &change), EB_DUPLICATE_ID);
    ck_assert_uint_eq(change.culprit, 2);
    ck_assert_int_eq(eb_set_put(set, points, (eb_id[]){9, EB_MAX_ID + 1}, 2, &change), EB_BAD_ID);
    ck_assert_uint_eq(change.culprit, 1);
    ck_assert_int_eq(eb_set_remove(set, (eb_id[]){0, EB_NO_ID}, 2, EB_MISSING_FAILS, &change),
                     EB_NOT_FOUND);
    ck_assert_uint_eq(change.culprit, 1);
    ck_assert_int_eq(eb_set_remove(set, (eb_id[]){1, 1}, 2, EB_MISSING_FAILS, &change),
                     EB_DUPLICATE_ID);
    finish();
    ck_assert_int_eq(eb_set_create(0, &set), EB_INVALID);
    ck_assert_int_eq(eb_set_create(EB_MAX_DIM + 1, &set), EB_INVALID);
}
END_TEST

START_TEST(missing_ids_can_be_ignored) {
    const eb_id ids[] = {1, 77, 1, EB_NO_ID};
    eb_change change;
    start(1);
    put((double[]){5, 6, 7}, NULL, 3);
    REQUIRE_OK(eb_set_remove(set, ids, LENGTH(ids), EB_MISSING_IGNORED, &change));
    ck_assert_uint_eq(change.removed, 1);
    model_remove(&expected, ids, 1);
    finish();
}
END_TEST

START_TEST(automatic_ids_end_at_the_largest) {
    start(1);
    put((double[]){1}, (eb_id[]){EB_MAX_ID - 1}, 1);
    ck_assert_int_eq(eb_set_put(set, (double[]){2, 3}, NULL, 2, NULL), EB_IDS_EXHAUSTED);
    put((double[]){2}, NULL, 1);
    put((double[]){3}, (eb_id[]){0}, 1);
    finish();
}
END_TEST

START_TEST(deleting_alone_needs_no_more_room) {
    enum { COUNT = 300 };
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT, 1);
    eb_id ids[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        size_t other = rng_below(&random, i + 1);
        ids[i] = i;
        ids[i] = ids[other];
        ids[other] = i;
    }
    start(1);
    put(points, ids, COUNT);
    while (expected.count > 1) {
        drop(expected.ids[rng_below(&random, expected.count)]);
        require_valid_tree(set);
    }
    finish();
    free(points);
}
END_TEST

/* The set is large enough that its arrays move from the heap to pages of their own, and then
 * shrink. */
START_TEST(a_set_grows_large_and_small_again) {
    enum { STEP = 20000, STEPS = 20 };
    rng random = rng_stream(0);
    REQUIRE_OK(eb_set_create(3, &set));
    expected = model_make(3, (size_t)STEP * STEPS);
    for (int step = 0; step < STEPS; step++) {
        double *points = rng_cloud(&random, STEP, 3);
        put(points, NULL, STEP);
        free(points);
    }
    require_agreement(set, &expected);
    REQUIRE_OK(eb_set_keep_newest(set, 500, NULL));
    model_keep_newest(&expected, 500);
    finish();
}
END_TEST

START_TEST(each_listing_finds_another_copy) {
    size_t dim = DIMS[_i];
    double *points = must_allocate(3 * dim, sizeof(double));
    start(dim);
    put(points, NULL, 2);
    for (size_t i = 0; i < 3 * dim; i++) {
        points[i] = -0.0;
    }
    eb_id ids[3];
    REQUIRE_OK(eb_set_find(set, points, 3, ids));
    ck_assert(ids[0] + ids[1] == 1 && ids[2] == EB_NO_ID);
    finish();
    free(points);
}
END_TEST

START_TEST(a_restored_set_answers_bit_for_bit) {
    size_t dim = DIMS[_i];
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 900, dim);
    start(dim);
    put(points, NULL, 900);
    for (eb_id id = 899; id > 500; id -= 7) {
        drop(id);
    }
    eb_set *copy = NULL;
    REQUIRE_OK(eb_set_create(dim, &copy));
    ck_assert_int_eq(eb_set_restore(copy, eb_set_moments(set), 900), EB_INVALID);
    eb_set_begin_restore(copy);
    REQUIRE_OK(eb_set_put(copy, expected.points, expected.ids, expected.count, NULL));
    REQUIRE_OK(eb_set_restore(copy, eb_set_moments(set), 900));
    eb_box *boxes[2];
    for (size_t i = 0; i < 2; i++) {
        REQUIRE_OK(eb_box_create(dim, &boxes[i]));
        REQUIRE_OK(eb_box_compute(boxes[i], i == 0 ? set : copy, EB_FIT_POINTS, EB_METHOD_EXACT));
    }
    ck_assert_mem_eq(boxes[0]->center, boxes[1]->center, dim * sizeof(double));
    ck_assert_mem_eq(boxes[0]->half_extents, boxes[1]->half_extents, dim * sizeof(double));
    require_same_points(copy, &expected);
    eb_box_destroy(boxes[0]);
    eb_box_destroy(boxes[1]);
    eb_set_destroy(copy);
    finish();
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    int all = (int)LENGTH(DIMS);
    tcase_add_loop_test(tests, deleted_outliers_leave_survey_data_accurate, 0, all);
    tcase_add_loop_test(tests, emptied_and_refilled_far_away, 0, all);
    tcase_add_test(tests, bad_input_is_named_and_changes_nothing);
    tcase_add_test(tests, missing_ids_can_be_ignored);
    tcase_add_test(tests, automatic_ids_end_at_the_largest);
    tcase_add_loop_test(tests, deleting_alone_needs_no_more_room, 0, 60);
    tcase_add_test(tests, a_set_grows_large_and_small_again);
    tcase_add_loop_test(tests, each_listing_finds_another_copy, 0, all);
    tcase_add_loop_test(tests, a_restored_set_answers_bit_for_bit, 0, all);
}
