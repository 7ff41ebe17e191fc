/* EB_FIT_EDGES, against the headings at which its points were drawn. */
#include <math.h>
#include <stdlib.h>

#include "boxes.h"
#include "support/runner.h"

static const eb_box_options EDGES = {.fit = EB_FIT_EDGES};

/* Points of a thing that is 4.4 long and 1.8 wide. */
typedef struct view {
    size_t side, end, roof, mirror, strays;
    double noise;
    bool is_rounded;
    double most_error; /* in degrees */
} view;

static size_t count_of(const view *seen) {
    return seen->side + seen->end + seen->roof + seen->mirror + seen->strays;
}

static void draw_local(rng *random, const view *seen, size_t k, double *x, double *y) {
    *x = 4.4 * rng_uniform(random) - 2.2;
    *y = 1.8 * rng_uniform(random) - 0.9;
    if (k < seen->side) {
        *y = 0.9;
    } else if (k < seen->side + seen->end) {
        *x = 2.2;
    } else if (k >= count_of(seen) - seen->strays) {
        *x *= 5;
        *y *= 10;
    } else if (k >= seen->side + seen->end + seen->roof) {
        *x = 1 + *x / 50;
        *y = 1.1 + *y / 10;
    }
    if (seen->is_rounded && fabs(*x) > 1.8 && fabs(*x) <= 2.2) {
        *y *= 1 - (fabs(*x) - 1.8) * fabs(*y) / 4;
    }
}

static double *draw(rng *random, const view *seen, double heading) {
    double *points = must_allocate(3 * count_of(seen), sizeof(double));
    for (size_t k = 0; k < count_of(seen); k++) {
        double x = 0;
        double y = 0;
        draw_local(random, seen, k, &x, &y);
        x += seen->noise * rng_normal(random);
        y += seen->noise * rng_normal(random);
        points[3 * k] = 5e5 + cos(heading) * x - sin(heading) * y;
        points[3 * k + 1] = 4e6 + sin(heading) * x + cos(heading) * y;
        points[3 * k + 2] = rng_uniform(random);
    }
    return points;
}

START_TEST(the_heading_is_that_of_the_sides) {
    static const view views[] = {{60, 40, 0, 0, 0, 0, false, 1e-6},     /* an exact corner */
                                 {60, 40, 30, 0, 0, 0, false, 1e-6},    /* and things in the room */
                                 {2, 0, 0, 0, 0, 0, false, 1e-4},       /* two points */
                                 {250, 100, 25, 0, 0, 0.02, true, 0.6}, /* a car */
                                 {250, 100, 700, 0, 0, 0.02, true, 1},  /* from higher up */
                                 {250, 100, 25, 15, 0, 0.02, true, 0.6},
                                 {250, 100, 25, 0, 6, 0.02, true, 0.6},
                                 {250, 0, 0, 10, 0, 0.02, true, 1.5}, /* one side only */
                                 {250, 100, 25, 0, 0, 0.1, true, 4},
                                 {30, 15, 3, 0, 0, 0.02, true, 2.5},    /* from far away */
                                 {0, 0, 2000, 0, 0, 0, false, 1},       /* a flat roof alone */
                                 {9000, 0, 0, 0, 0, 0.02, false, 0.4}}; /* a wall */
    const view *seen = &views[_i];
    rng random = rng_stream(_i);
    for (size_t round = 0; round < 40; round++) {
        double heading = 2 * M_PI * rng_uniform(&random);
        double *points = draw(&random, seen, heading);
        eb_box *box = box_of_points(points, count_of(seen), 3, EDGES);
        require_tight_box(box, points, count_of(seen));
        double error = remainder(box->yaw - heading, seen->strays > 0 ? M_PI / 2 : M_PI);
        ck_assert_double_le(fabs(error) * 180 / M_PI, seen->most_error);
        ck_assert(box->half_extents[0] >= box->half_extents[1] && box->axes[8] == 1);
        eb_box_destroy(box);
        free(points);
    }
}
END_TEST

START_TEST(four_corners_get_their_rectangle) {
    double c = cos(_i);
    double s = sin(_i);
    const double points[] = {0, 0, 3 * c, 3 * s, 3 * c - s, 3 * s + c, -s, c};
    eb_box *box = box_of_points(points, 4, 2, EDGES);
    ck_assert_double_eq_tol(box->half_extents[0], 1.5, 1e-14);
    ck_assert_double_eq_tol(box->half_extents[1], 0.5, 1e-14);
    ck_assert(isnan(box->yaw));
    eb_box_destroy(box);
}
END_TEST

START_TEST(the_box_depends_on_the_points_alone) {
    rng random = rng_stream(_i);
    const view seen = {_i % 2 == 0 ? 200 : 20000, 100, 50, 5, 0, 0.02, true, 0};
    size_t count = count_of(&seen);
    double *points = draw(&random, &seen, _i);
    eb_box_options options = {.fit = EB_FIT_EDGES, .has_up = true, .up = {_i < 2 ? 0 : 0.1, 0, 1}};
    eb_set *set = set_with_history(&random, points, count, 3);
    eb_box *expected = box_of_points(points, count, 3, options);
    eb_box *box = box_of_set(set, options);
    require_same_box(box, expected, 0);
    if (_i < 2) {
        REQUIRE_OK(eb_set_put(set, points, NULL, count / 2, NULL)); /* copies change nothing */
        REQUIRE_OK(eb_box_compute(box, set, EB_FIT_EDGES, EB_METHOD_EXACT));
        require_same_box(box, expected, 0);
    }
    eb_box_destroy(box);
    eb_box_destroy(expected);
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_heading_is_that_of_the_sides, 0, 12);
    tcase_add_loop_test(tests, four_corners_get_their_rectangle, 0, 6);
    tcase_add_loop_test(tests, the_box_depends_on_the_points_alone, 0, 4);
}
