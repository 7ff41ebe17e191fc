/* Upright boxes, against the boxes of sets of 2 dimensions that hold the points' shadows. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "boxes.h"
#include "points/set.h"
#include "support/runner.h"

static const eb_fit FITS[] = {EB_FIT_POINTS, EB_FIT_HULL_VOLUME, EB_FIT_HULL_BOUNDARY,
                              EB_FIT_MIN_VOLUME, EB_FIT_EDGES};

/* Up is x, y or z for the first three kinds, and slanted for the fourth. */
static eb_box_options stand_up(rng *random, size_t kind, eb_fit fit, double *basis) {
    memset(basis, 0, 9 * sizeof(double));
    basis[(kind + 1) % 3] = basis[3 + (kind + 2) % 3] = basis[6 + kind % 3] = 1;
    if (kind == 3) {
        rng_frame(random, 3, basis);
    }
    return (eb_box_options){
        .fit = fit, .has_up = true, .up = {3 * basis[6], 3 * basis[7], 3 * basis[8]}};
}

static eb_box *box_of_shadow(const double *points, size_t count, const double *basis, eb_fit fit) {
    double *shadows = must_allocate(2 * count, sizeof(double));
    for (size_t i = 0; i < 2 * count; i++) {
        shadows[i] = dot(points + i / 2 * 3, basis + i % 2 * 3, 3);
    }
    eb_set *set = set_of(shadows, count, 2);
    eb_box *box = box_of_set(set, (eb_box_options){.fit = fit});
    eb_set_destroy(set);
    free(shadows);
    return box;
}

/* Along a coordinate axis, the signs of the axes and the yaw are the shadow's too. */
static void require_upright(const eb_box *box, const double *points, size_t count,
                            const double *basis, eb_fit fit) {
    eb_box *flat = box_of_shadow(points, count, basis, fit);
    bool is_slanted = basis[6] != 1 && basis[7] != 1 && basis[8] != 1;
    double first[2] = {dot(box->axes, basis, 3), dot(box->axes, basis + 3, 3)};
    double cosine = dot(first, flat->axes, 2);
    require_tight_box(box, points, count);
    REQUIRE(dot(box->axes + 6, basis + 6, 3) > 1 - 1e-15, "the third axis is not up");
    REQUIRE(fabs(dot(first, flat->axes + 2, 2)) < 1e-7 && (is_slanted || cosine > 0),
            "fit %d: the first axis has a cosine of %.17g with the shadow's", fit, cosine);
    REQUIRE(is_slanted ? isnan(box->yaw) : box->yaw == atan2(first[1], first[0]), "a wrong yaw");
    eb_box_destroy(flat);
}

START_TEST(an_upright_box_follows_a_changing_set) {
    enum { COUNT = 500, STEP = 20, STEPS = 12 };
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT + STEP * STEPS, 3);
    eb_set *set = set_of(points, COUNT, 3);
    double basis[9];
    eb_box_options options = stand_up(&random, (size_t)_i % 4, FITS[_i / 4], basis);
    for (size_t step = 0; step < STEPS; step++) {
        const double *live = points + 3 * STEP * step;
        if (step % 4 == 3) { /* what the hull keeps is for one fit and one direction */
            eb_box_options other = options;
            other.fit = step == 3 ? EB_FIT_MIN_VOLUME : other.fit;
            other.up[0] += step == 3 ? 0 : 1;
            eb_box_destroy(box_of_set(set, other));
        }
        eb_box *box = box_of_set(set, options);
        if (options.fit != EB_FIT_EDGES || _i % 4 != 3) {
            require_upright(box, live, COUNT, basis, options.fit);
        }
        require_tight_box(box, live, COUNT);
        eb_box_destroy(box);
        REQUIRE_OK(eb_set_put(set, live + (size_t)3 * COUNT, NULL, STEP, NULL));
        REQUIRE_OK(eb_set_keep_newest(set, COUNT, NULL));
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* Four copies of each point, a quarter turn apart and at other heights, so that only the shadow has
 * a tie. They fill a square of side 2, turned by 0.4. */
static double *draw_square_tower(rng *random, size_t count, const double *basis) {
    double *points = must_allocate(3 * count, sizeof(double));
    double x = 1;
    double y = 1;
    for (size_t k = 0; k < count; k++) {
        double held = x;
        x = k % 4 == 0 && k > 0 ? rng_uniform(random) : -y;
        y = k % 4 == 0 && k > 0 ? rng_uniform(random) : held;
        double local[3] = {cos(0.4) * x - sin(0.4) * y, sin(0.4) * x + cos(0.4) * y,
                           x + 3 * rng_uniform(random)};
        for (size_t i = 0; i < 3; i++) {
            points[3 * k + i] =
                local[0] * basis[i] + local[1] * basis[3 + i] + local[2] * basis[6 + i];
        }
    }
    return points;
}

START_TEST(a_tied_shadow_is_turned_to_its_tightest) {
    size_t count = _i / 12 == 0 ? 400 : 6000;
    rng random = rng_stream(_i);
    double basis[9];
    eb_box_options options = stand_up(&random, (size_t)_i % 4, FITS[_i / 4 % 3], basis);
    double *points = draw_square_tower(&random, count, basis);
    eb_set *set = set_of(points, count, 3);
    ck_assert(eb_box_fit_may_need_hull(set, &options, NULL, 0, 0));
    ck_assert(!eb_box_may_need_hull(set, EB_FIT_POINTS, NULL, 0, 0));
    eb_box *boxes[] = {box_of_set(set, options), box_of_points(points, count, 3, options)};
    for (size_t i = 0; i < LENGTH(boxes); i++) {
        require_tight_box(boxes[i], points, count);
        ck_assert_double_eq_tol(boxes[i]->half_extents[0] * boxes[i]->half_extents[1], 1, 1e-12);
        if (count > 4096 && _i % 4 != 3) {
            require_upright(boxes[i], points, count, basis, options.fit);
        }
        eb_box_destroy(boxes[i]);
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(a_needle_gets_the_axes_of_its_own_shadow) {
    enum { COUNT = 400 };
    rng random = rng_stream(_i);
    double basis[9];
    eb_box_options options = stand_up(&random, 2, EB_FIT_POINTS, basis);
    double *points = rng_cloud(&random, COUNT, 3);
    for (size_t k = 0; k < COUNT; k++) {
        points[3 * k + 2] *= pow(100, _i);
    }
    eb_set *set = set_with_history(&random, points, COUNT, 3);
    eb_box *box = box_of_set(set, options);
    require_upright(box, points, COUNT, basis, EB_FIT_POINTS);
    ck_assert(_i > 0 || !eb_box_fit_reads_all(set, &options));
    ck_assert(_i < 4 || eb_box_fit_reads_all(set, &options));
    eb_box_destroy(box);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* Returns what the tree has read for the boxes of a shed after each of many changes. Its sloping
 * roof is flush with the default box, and its walls with the upright one. */
static uint64_t reads_for_shed(bool asks_default, bool asks_upright) {
    enum { COUNT = 60000, ROUNDS = 300 };
    rng random = rng_stream(0);
    double *points = must_allocate((size_t)3 * (COUNT + ROUNDS), sizeof(double));
    for (size_t k = 0; k < COUNT + ROUNDS; k++) {
        bool is_wall = k % 3 == 0;
        double x = is_wall ? 40 : 40 * rng_uniform(&random);
        double y = 20 * rng_uniform(&random);
        points[3 * k] = 0.8 * x - 0.6 * y;
        points[3 * k + 1] = 0.6 * x + 0.8 * y;
        points[3 * k + 2] = x / 2 - (is_wall ? rng_uniform(&random) / 10 : 0);
    }
    eb_set *set = set_of(points, COUNT, 3);
    for (size_t round = 0; round < ROUNDS; round++) {
        REQUIRE_OK(eb_set_put(set, points + 3 * (COUNT + round), NULL, 1, NULL));
        eb_box_destroy(asks_default ? box_of_set(set, (eb_box_options){0}) : NULL);
        eb_box_options options = {.has_up = true, .up = {0, 0, 1}};
        eb_box *box = asks_upright ? box_of_set(set, options) : NULL;
        if (box != NULL && round % 100 == 99) {
            require_tight_box(box, points, COUNT + round + 1);
        }
        eb_box_destroy(box);
    }
    uint64_t reads = set->tree.reads;
    eb_set_destroy(set);
    free(points);
    return reads;
}

START_TEST(default_and_upright_boxes_do_not_slow_each_other) {
    ck_assert_uint_eq(reads_for_shed(true, true),
                      reads_for_shed(true, false) + reads_for_shed(false, true));
}
END_TEST

/* Each new point lies on a face and beyond all others, so stale bounds would miss it. */
START_TEST(both_frames_follow_every_change) {
    enum { COUNT = 30000, ROUNDS = 150 };
    rng random = rng_stream(0);
    double *points = must_allocate((size_t)3 * (COUNT + ROUNDS), sizeof(double));
    draw_walls(&random, (const double[]){4, 2, 1}, COUNT + ROUNDS, points);
    for (size_t k = 0; k < COUNT + ROUNDS; k++) {
        double growth = k < COUNT ? 1 : 1 + 1e-6 * (double)(k - COUNT);
        double x = growth * points[3 * k];
        double y = growth * points[3 * k + 1];
        points[3 * k] = cos(0.6) * x - sin(0.6) * y;
        points[3 * k + 1] = sin(0.6) * x + cos(0.6) * y;
    }
    eb_set *set = set_of(points, COUNT, 3);
    eb_box_options options = {.fit = EB_FIT_GIVEN, .rotation = {0, 0, sin(0.3), cos(0.3)}};
    eb_box_options scanning = options;
    scanning.method = EB_METHOD_AP;
    for (size_t round = 0; round < ROUNDS; round++) {
        REQUIRE_OK(eb_set_put(set, points + 3 * (COUNT + round), NULL, 1, NULL));
        REQUIRE_OK(eb_set_keep_newest(set, COUNT - 20 * round, NULL));
        eb_box *expected = box_of_set(set, scanning);
        uint64_t before = set->tree.reads;
        eb_box *box = box_of_set(set, options);
        ck_assert(round != 20 || set->tree.reads - before < set->tree.leaf_pool.used / 3);
        require_same_box(box, expected, 1e-14);
        eb_box_destroy(box);
        eb_box_destroy(expected);
        eb_box_destroy(box_of_set(set, (eb_box_options){0}));
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, an_upright_box_follows_a_changing_set, 0, 4 * LENGTH(FITS));
    tcase_add_loop_test(tests, a_tied_shadow_is_turned_to_its_tightest, 0, 24);
    tcase_add_loop_test(tests, a_needle_gets_the_axes_of_its_own_shadow, 0, 7);
    tcase_add_test(tests, default_and_upright_boxes_do_not_slow_each_other);
    tcase_add_test(tests, both_frames_follow_every_change);
}
