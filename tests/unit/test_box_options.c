/* Flaws, given axes, namings, and the boxes of bare points. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "boxes.h"
#include "support/runner.h"

START_TEST(a_flaw_names_its_fields) {
    static const struct {
        eb_box_options options;
        size_t dim;
        const char *words[2];
    } cases[] = {
        {{.fit = EB_FIT_WORLD, .has_up = true, .up = {0, 0, 1}}, 3, {"up", "fit"}},
        {{.fit = EB_FIT_GIVEN, .rotation = {1}, .has_up = true, .up = {1}}, 3, {"up", "rotation"}},
        {{.fit = EB_FIT_GIVEN, .has_near = true}, 2, {"near", "rotation"}},
        {{.has_up = true, .up = {0, 1}}, 2, {"up", "3"}},
        {{.has_up = true}, 3, {"up", "zero"}},
        {{.has_up = true, .up = {NAN, 1}}, 3, {"up", "finite"}},
        {{.fit = EB_FIT_GIVEN}, 3, {"rotation", "zero"}},
        {{.fit = EB_FIT_GIVEN, .rotation = {INFINITY}}, 2, {"rotation", "finite"}},
        {{.has_near = true}, 3, {"near", "zero"}},
        {{.trim = 0.26}, 3, {"trim", "0.25"}},
        {{.trim = -0.1}, 3, {"trim", "0.25"}},
        {{.trim = NAN}, 2, {"trim", "0.25"}},
        {{.trim = 0.1}, 4, {"trim", "dimensions"}},
        {{.has_near = true}, 1, {"near", "dimensions"}},
        {{.fit = EB_FIT_EDGES}, 4, {"fit", "dimensions"}},
        {{.method = EB_METHOD_AGP}, 4, {"method", "dimensions"}}};
    static const double point[4] = {0};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const eb_box_options *options = &cases[i].options;
        const char *flaw = eb_box_options_flaw(options, cases[i].dim);
        ck_assert_msg(flaw != NULL && strstr(flaw, cases[i].words[0]) != NULL &&
                          strstr(flaw, cases[i].words[1]) != NULL,
                      "case %zu", i);
        eb_set *set = set_of(point, 1, cases[i].dim);
        eb_box *box = box_of_set(set, (eb_box_options){0});
        ck_assert_int_eq(eb_box_fit(box, set, options), EB_INVALID);
        ck_assert_int_eq(eb_box_fit_points(box, point, 1, options), EB_INVALID);
        eb_box_destroy(box);
        eb_set_destroy(set);
    }
}
END_TEST

START_TEST(no_points_and_bad_points_are_refused) {
    eb_box_options options = {.fit = (eb_fit)_i, .rotation = {1}, .trim = 0.25};
    eb_set *empty = set_of(NULL, 0, 2);
    eb_set *other = set_of((const double[]){1, 2, 3}, 1, 3);
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(2, &box));
    ck_assert_int_eq(eb_box_fit(box, empty, &options), EB_EMPTY);
    ck_assert_int_eq(eb_box_fit(box, other, &options), EB_INVALID);
    ck_assert_int_eq(eb_box_fit_points(box, NULL, 0, &options), EB_EMPTY);
    ck_assert_int_eq(eb_box_fit_points(box, (const double[]){1, 2, 3, NAN}, 2, &options),
                     EB_BAD_COORDINATE);
    eb_box_destroy(box);
    eb_set_destroy(empty);
    eb_set_destroy(other);
}
END_TEST

static void draw_rotation(rng *random, double *rotation) {
    for (size_t i = 0; i < 4; i++) {
        rotation[i] = 3 * rng_normal(random);
    }
}

/* The cosine of half the angle between the box's rotation and a quaternion or an angle. */
static double likeness(const eb_box *box, const double *rotation) {
    if (box->dim == 2) {
        return fabs(cos((atan2(box->axes[1], box->axes[0]) - rotation[0]) / 2));
    }
    double own[4];
    REQUIRE_OK(eb_box_rotation(box, own));
    return fabs(dot(own, rotation, 4)) / sqrt(dot(rotation, rotation, 4));
}

START_TEST(a_box_takes_the_given_axes) {
    size_t dim = 2 + (size_t)_i % 2;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 700, dim);
    eb_box_options options = {.fit = EB_FIT_GIVEN};
    draw_rotation(&random, options.rotation);
    eb_set *set = set_of(points, 700, dim);
    eb_box *box = box_of_set(set, options);
    require_tight_box(box, points, 700);
    ck_assert(likeness(box, options.rotation) > 1 - 1e-14 && isnan(box->yaw) && box->outside == 0);
    ck_assert_int_eq(eb_box_compute(box, set, EB_FIT_GIVEN, EB_METHOD_EXACT), EB_INVALID);
    eb_box_destroy(box);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* Tries every way to pick the first two axes from the box's and their opposites. */
static double best_likeness(const eb_box *box, const double *rotation, bool is_upright) {
    size_t dim = box->dim;
    double best = 0;
    for (size_t way = 0; way < 4 * dim * dim; way++) {
        size_t picks[2] = {way / 4 / dim, way / 4 % dim};
        double axes[9] = {0};
        for (size_t i = 0; i < 2 * dim; i++) {
            axes[i] = box->axes[picks[i / dim] * dim + i % dim] * (way >> (i / dim) & 1 ? -1 : 1);
        }
        for (size_t i = 0; dim == 3 && i < 3; i++) {
            axes[6 + i] = axes[(i + 1) % 3] * axes[3 + (i + 2) % 3] -
                          axes[(i + 2) % 3] * axes[3 + (i + 1) % 3];
        }
        if (picks[0] != picks[1] && (!is_upright || dot(axes + 6, box->axes + 6, 3) > 0.5)) {
            best = fmax(likeness(&(eb_box){.dim = dim, .axes = axes}, rotation), best);
        }
    }
    return best;
}

START_TEST(near_takes_the_nearest_naming) {
    static const eb_box_options kinds[] = {{.fit = EB_FIT_POINTS},
                                           {.fit = EB_FIT_WORLD},
                                           {.fit = EB_FIT_MIN_VOLUME},
                                           {.fit = EB_FIT_EDGES},
                                           {.has_up = true, .up = {0, 0, 1}}};
    eb_box_options options = kinds[_i / 2];
    size_t dim = _i % 2 == 0 ? 3 : 2;
    bool is_upright = dim == 3 && (options.has_up || options.fit == EB_FIT_EDGES);
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 100, dim);
    eb_set *set = set_of(points, 100, dim);
    eb_box *plain = box_of_set(set, options);
    options.has_near = true;
    for (size_t round = 0; round < 100; round++) {
        draw_rotation(&random, options.near);
        eb_box *box = box_of_set(set, options);
        require_tight_box(box, points, 100);
        ck_assert_double_eq(box->volume, plain->volume);
        ck_assert_double_eq_tol(likeness(box, options.near),
                                best_likeness(plain, options.near, is_upright), 1e-12);
        ck_assert(is_upright ? box->axes[8] == 1 && box->yaw == atan2(box->axes[1], box->axes[0])
                             : isnan(box->yaw));
        eb_box_destroy(box);
    }
    eb_box_destroy(plain);
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(half_a_turn_has_a_yaw_of_plus_pi) {
    static const double points[] = {0, 0, 0, 1, 1e-17, 0};
    eb_box *box = box_of_points(
        points, 2, 3,
        (eb_box_options){.has_up = true, .up = {0, 0, 1}, .has_near = true, .near = {0, 0, 1, 0}});
    ck_assert_double_eq(box->yaw, M_PI);
    eb_box_destroy(box);
}
END_TEST

START_TEST(bare_points_get_the_box_of_their_set) {
    static const size_t dims[] = {1, 2, 3, 3, 7};
    size_t dim = dims[(size_t)_i % LENGTH(dims)];
    rng random = rng_stream(_i);
    size_t count = 30 + rng_below(&random, 600);
    double *points = rng_cloud(&random, count, dim);
    eb_set *set = set_of(points, count, dim);
    for (unsigned kind = 0; kind < 8 * (EB_FIT_GIVEN + 1); kind++) {
        eb_box_options options = {.fit = (eb_fit)(kind / 8),
                                  .method = (eb_method)rng_below(&random, 7),
                                  .has_up = kind & 1,
                                  .up = {(double)(_i % 2), 0, 2},
                                  .has_near = kind & 2};
        options.method = kind & 4 ? options.method : EB_METHOD_EXACT;
        draw_rotation(&random, options.rotation);
        draw_rotation(&random, options.near);
        if (eb_box_options_flaw(&options, dim) == NULL) {
            eb_box *expected = box_of_set(set, options);
            eb_box *box = box_of_points(points, count, dim, options);
            require_same_box(box, expected, 1e-9);
            ck_assert(box->outside == 0 && expected->outside == 0);
            if (!eb_method_uses_grid(options.method)) {
                require_tight_box(box, points, count);
            }
            eb_box_destroy(box);
            eb_box_destroy(expected);
        }
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* Equal points, a pole, a slanted line, a wall and a floor: tiny, ordinary, far away and huge. */
START_TEST(degenerate_points_are_ordinary) {
    static const double spans[][6] = {
        {0}, {0, 0, 1}, {0.3, 0.5, 0.7}, {0.6, 0.8, 0, 0, 0, 1}, {0.6, 0.8, 0, -0.4, 0.3, 0}};
    static const double places[][2] = {{1e-200, 0}, {1, 0}, {1, 4e6}, {1.4e30, -4e29}};
    static const size_t counts[] = {1, 2, 5, 300};
    const double *span = spans[_i % 5];
    const double *place = places[_i / 5 % 4];
    size_t count = counts[_i / 20];
    rng random = rng_stream(_i);
    double points[3 * 300];
    for (size_t k = 0; k < count; k++) {
        double along[2] = {rng_uniform(&random), rng_uniform(&random) / 2};
        for (size_t i = 0; i < 3; i++) {
            points[3 * k + i] = place[1] + place[0] * (along[0] * span[i] + along[1] * span[3 + i]);
        }
    }
    eb_set *set = set_with_history(&random, points, count, 3);
    for (unsigned kind = 0; kind < 2 * (EB_FIT_GIVEN + 1); kind++) {
        eb_box_options options = {.fit = (eb_fit)(kind / 2), .rotation = {1, 2, 3, 4}};
        options.has_up = options.fit != EB_FIT_WORLD && options.fit != EB_FIT_GIVEN;
        memcpy(options.up, kind % 2 == 0 ? spans[1] : spans[2], sizeof options.up);
        eb_box *boxes[] = {box_of_set(set, options), box_of_points(points, count, 3, options)};
        for (size_t i = 0; i < LENGTH(boxes); i++) {
            require_tight_box(boxes[i], points, count);
            ck_assert(!options.has_up || kind % 2 == 1 || place[0] != 1 || boxes[i]->volume == 0);
            eb_box_destroy(boxes[i]);
        }
        options.trim = EB_MAX_TRIM;
        eb_box *trimmed = box_of_set(set, options);
        require_frame(trimmed->axes, 3);
        ck_assert_uint_le(trimmed->outside, count < 300 ? count / 4 : 2);
        eb_box_destroy(trimmed);
    }
    eb_set_destroy(set);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_flaw_names_its_fields);
    tcase_add_loop_test(tests, no_points_and_bad_points_are_refused, 0, EB_FIT_GIVEN + 1);
    tcase_add_loop_test(tests, a_box_takes_the_given_axes, 0, 8);
    tcase_add_loop_test(tests, near_takes_the_nearest_naming, 0, 9);
    tcase_add_test(tests, half_a_turn_has_a_yaw_of_plus_pi);
    tcase_add_loop_test(tests, bare_points_get_the_box_of_their_set, 0, 10);
    tcase_add_loop_test(tests, degenerate_points_are_ordinary, 0, 80);
}
