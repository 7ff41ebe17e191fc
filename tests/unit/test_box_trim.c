/* Trimmed boxes, against the boxes of the points without their strays. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "box/select.h"
#include "boxes.h"
#include "support/gallery.h"
#include "support/runner.h"

static const eb_box_options KINDS[] = {
    {.fit = EB_FIT_POINTS},
    {.fit = EB_FIT_WORLD},
    {.fit = EB_FIT_HULL_VOLUME},
    {.fit = EB_FIT_MIN_VOLUME},
    {.fit = EB_FIT_EDGES},
    {.fit = EB_FIT_GIVEN, .rotation = {1, 2, 3, 4}},
    {.has_up = true, .up = {0, 1, 0}, .has_near = true, .near = {1, 0, 0, 1}},
    {.fit = EB_FIT_HULL_BOUNDARY, .has_up = true, .up = {1, 1, 1}}};

static bool is_inside(const eb_box *box, const double *point) {
    double offset[3] = {0};
    for (size_t i = 0; i < box->dim; i++) {
        offset[i] = point[i] - box->center[i];
    }
    bool inside = true;
    for (size_t i = 0; i < box->dim; i++) {
        inside &=
            fabs(dot(offset, box->axes + i * box->dim, box->dim)) <= box->half_extents[i] + 1e-8;
    }
    return inside;
}

/* Returns the trimmed box, having checked that it is the box of exactly the points inside it. */
static eb_box *trimmed_box(const double *points, size_t count, size_t dim, eb_box_options options) {
    eb_box *box = box_of_points(points, count, dim, options);
    double *inside = must_allocate(count * dim, sizeof(double));
    size_t kept = 0;
    for (const double *point = points; point < points + count * dim; point += dim) {
        if (is_inside(box, point)) {
            memcpy(inside + kept++ * dim, point, dim * sizeof(double));
        }
    }
    ck_assert_uint_eq(box->outside, count - kept);
    ck_assert_uint_le(box->outside, (size_t)floor(options.trim * (double)count));
    options.trim = 0;
    eb_box *expected = box_of_points(inside, kept, dim, options);
    require_same_box(box, expected, 1e-7);
    eb_box_destroy(expected);
    free(inside);
    return box;
}

enum { CLEAN = 2000, MOST_STRAYS = 200 };
typedef enum stray_kind { FAR, CLUSTER, HALO, STRAY_KINDS } stray_kind;

static size_t draw_strays(rng *random, stray_kind kind, double *strays) {
    size_t count = kind == FAR ? 6 : MOST_STRAYS;
    for (size_t k = 0; k < count; k++) {
        double *at = strays + 3 * k;
        for (size_t i = 0; i < 3; i++) {
            at[i] = rng_normal(random);
        }
        double reach = kind == FAR ? 12 * pow(30, (double)k) : 6 + 9 * rng_uniform(random);
        double factor = kind == CLUSTER ? 0.1 : reach / sqrt(dot(at, at, 3));
        for (size_t i = 0; i < 3; i++) {
            at[i] = factor * at[i] + (kind == CLUSTER ? 9 : 0);
        }
    }
    return count;
}

START_TEST(strays_neither_grow_nor_turn_the_box) {
    rng random = rng_stream(_i);
    double *points = must_allocate((size_t)3 * (CLEAN + MOST_STRAYS), sizeof(double));
    draw_walls(&random, (const double[]){2, 1, 0.5}, CLEAN, points);
    size_t strays =
        draw_strays(&random, (stray_kind)(_i % STRAY_KINDS), points + (size_t)3 * CLEAN);
    gallery_turn(&random, false, points, CLEAN + strays);
    for (size_t k = 0; k < CLEAN + strays; k++) {
        points[3 * k] += 5e5;
    }
    eb_box_options options = KINDS[_i / STRAY_KINDS];
    eb_box *expected = box_of_points(points, CLEAN, 3, options);
    options.trim = _i % 2 == 0 ? EB_MAX_TRIM : ((double)strays + 0.5) / (double)(CLEAN + strays);
    eb_box *box = trimmed_box(points, CLEAN + strays, 3, options);
    ck_assert_uint_eq(box->outside, strays);
    require_same_box(box, expected, 1e-7);

    eb_set *set = set_with_history(&random, points, CLEAN + strays, 3);
    REQUIRE_OK(eb_box_fit(expected, set, &options));
    require_same_box(box, expected, 0);
    ck_assert(expected->outside == strays && eb_box_fit_reads_all(set, &options));
    eb_set_destroy(set);
    eb_box_destroy(box);
    eb_box_destroy(expected);
    free(points);
}
END_TEST

START_TEST(a_stray_just_off_a_thin_plate_is_left_out) {
    rng random = rng_stream(_i);
    double *points = must_allocate((size_t)3 * CLEAN, sizeof(double));
    draw_walls(&random, (const double[]){2, 1, _i % 2 == 0 ? 0 : 0.001}, CLEAN, points);
    memcpy(points, (const double[]){0.5, 0.5, 0.02}, 3 * sizeof(double));
    gallery_turn(&random, false, points, CLEAN);
    eb_box *box = trimmed_box(points, CLEAN, 3, (eb_box_options){.trim = 0.01});
    ck_assert(box->outside == 1 && !is_inside(box, points));
    eb_box_destroy(box);
    free(points);
}
END_TEST

START_TEST(a_clean_shape_is_left_whole) {
    static const gallery_shape shapes[] = {
        GALLERY_PLANE, GALLERY_LINE,  GALLERY_BUILDING, GALLERY_NOISY_BUILDING, GALLERY_LATTICE,
        GALLERY_CAN,   GALLERY_TORUS, GALLERY_HELIX,    GALLERY_SPHERE};
    rng random = rng_stream(_i);
    size_t count = 3000;
    double *points = gallery_points(shapes[_i], &random, false, &count);
    eb_box *box = box_of_points(points, count, 3, (eb_box_options){.trim = EB_MAX_TRIM});
    ck_assert_msg(box->outside == 0, "%s: %zu", gallery_name(shapes[_i]), box->outside);
    require_tight_box(box, points, count);
    eb_box_destroy(box);
    free(points);
}
END_TEST

START_TEST(a_thin_limb_is_no_stray) {
    enum { LIMB = 100 };
    rng random = rng_stream(_i);
    double *points = must_allocate((size_t)3 * CLEAN, sizeof(double));
    draw_walls(&random, (const double[]){2, 1, 0.5}, CLEAN, points);
    for (size_t k = 0; k < LIMB; k++) {
        memcpy(points + 3 * k, (const double[]){0, 0, 0.5 + 0.04 * (double)k}, 3 * sizeof(double));
    }
    gallery_turn(&random, false, points, CLEAN);
    eb_box *box = trimmed_box(points, CLEAN, 3, (eb_box_options){.trim = EB_MAX_TRIM});
    ck_assert_uint_eq(box->outside, 0);
    eb_box_destroy(box);
    free(points);
}
END_TEST

START_TEST(a_short_budget_goes_to_the_furthest) {
    enum { COUNT = 1000, STRAYS = 8 };
    rng random = rng_stream(0);
    double points[2 * COUNT];
    for (size_t k = 0; k < COUNT; k++) {
        double reach = k < STRAYS ? pow(4, (double)(STRAYS + 1 - k)) : rng_uniform(&random);
        points[2 * k] = reach * cos((double)k);
        points[2 * k + 1] = reach * sin((double)k) * 0.8;
    }
    eb_box *box = trimmed_box(points, COUNT, 2, (eb_box_options){.trim = (_i + 0.9) / COUNT});
    for (size_t k = 0; k < STRAYS; k++) {
        ck_assert(is_inside(box, points + 2 * k) == (k >= (size_t)_i));
    }
    eb_box_destroy(box);
}
END_TEST

START_TEST(equal_points_shed_a_stray) {
    enum { COUNT = 50000 };
    double *points = must_allocate((size_t)2 * COUNT, sizeof(double));
    points[7] = 1;
    eb_box *box = trimmed_box(points, COUNT, 2, (eb_box_options){.trim = EB_MAX_TRIM});
    ck_assert(box->outside == 1 && box->half_extents[0] == 0);
    eb_box_destroy(box);
    free(points);
}
END_TEST

/* Points with heavy tails, where it is a matter of taste which are strays. */
START_TEST(any_trimmed_box_is_that_of_the_points_inside) {
    rng random = rng_stream(_i);
    size_t dim = 2 + (size_t)_i % 2;
    size_t count = 20 + rng_below(&random, _i % 4 < 2 ? 60 : 3000);
    double *points = rng_cloud(&random, count, dim);
    for (size_t k = 0; k < count; k++) {
        double factor = 1 / sqrt(rng_uniform(&random) + 1e-9);
        for (size_t i = 0; i < dim; i++) {
            points[k * dim + i] *= factor;
        }
    }
    eb_box_options options = KINDS[rng_below(&random, dim == 2 ? 3 : LENGTH(KINDS))];
    options.fit = options.fit == EB_FIT_MIN_VOLUME ? EB_FIT_POINTS : options.fit;
    options.trim = EB_MAX_TRIM * rng_uniform(&random);
    eb_box_destroy(trimmed_box(points, count, dim, options));
    free(points);
}
END_TEST

START_TEST(selection_agrees_with_counting) {
    rng random = rng_stream(_i);
    double values[200];
    size_t count = 1 + rng_below(&random, LENGTH(values));
    size_t distinct = (size_t)1 << _i;
    size_t at_most[1 << 9] = {0};
    for (size_t k = 0; k < count; k++) {
        size_t value = rng_below(&random, distinct);
        values[k] = (double)value;
        for (size_t i = value; i < distinct; i++) {
            at_most[i]++;
        }
    }
    for (size_t rank = 0; rank < count; rank++) {
        double found = eb_select(values, count, rank);
        size_t value = (size_t)found;
        ck_assert(at_most[value] > rank && (value == 0 || at_most[value - 1] <= rank));
        for (size_t k = 0; k < count; k++) {
            REQUIRE(k < rank ? values[k] <= found : values[k] >= found, "not partitioned");
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, strays_neither_grow_nor_turn_the_box, 0,
                        STRAY_KINDS * LENGTH(KINDS));
    tcase_add_loop_test(tests, a_stray_just_off_a_thin_plate_is_left_out, 0, 4);
    tcase_add_loop_test(tests, a_clean_shape_is_left_whole, 0, 9);
    tcase_add_loop_test(tests, a_thin_limb_is_no_stray, 0, 4);
    tcase_add_loop_test(tests, a_short_budget_goes_to_the_furthest, 0, 9);
    tcase_add_test(tests, equal_points_shed_a_stray);
    tcase_add_loop_test(tests, any_trimmed_box_is_that_of_the_points_inside, 0, 60);
    tcase_add_loop_test(tests, selection_agrees_with_counting, 0, 10);
}
