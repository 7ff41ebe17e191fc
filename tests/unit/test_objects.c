/* Objects against a brute-force flood fill, and the ground against planted ones. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/runner.h"
#include "support/street.h"
#include "support/team.h"
#include "unit/segment_checks.h"

static const double DEGREE = M_PI / 180;
static const eb_object_options STREET_OPTIONS = {
    .gap = 0.5, .min_points = 30, .ground = 0.15, .with_ids = true, .box = {.fit = EB_FIT_EDGES}};

static eb_segments *objects_of(const double *points, size_t count, size_t dim,
                               const eb_object_options *options) {
    eb_set *set = set_with_points(points, count, dim);
    eb_segments *objects = NULL;
    ck_assert_int_eq(eb_set_objects(set, options, &objects), EB_OK);
    eb_set_destroy(set);
    return objects;
}

static bool are_within(const double *a, const double *b, size_t dim, double gap) {
    double square = 0;
    for (size_t i = 0; i < dim; i++) {
        square += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return sqrt(square) <= gap;
}

/* Moves to the front of a list the points that are joined to its first, and returns how many. */
static size_t flood(const double *points, size_t dim, double gap, size_t *list, size_t count) {
    size_t reached = 1;
    for (size_t next = 0; next < reached; next++) {
        for (size_t i = reached; i < count; i++) {
            size_t other = list[i];
            if (are_within(points + list[next] * dim, points + other * dim, dim, gap)) {
                list[i] = list[reached];
                list[reached++] = other;
            }
        }
    }
    return reached;
}

/* For each point, one more than the index of its object, or 0. Also checks order and boxes. */
static size_t *owners_of(const eb_segments *objects, const double *points, size_t count,
                         const eb_box_options *box) {
    size_t *owners = must_allocate(count, sizeof *owners);
    for (size_t i = 0; i < objects->count; i++) {
        const eb_segment *object = objects->items[i];
        const eb_segment *before = objects->items[i > 0 ? i - 1 : 0];
        ck_assert(i == 0 || before->count > object->count ||
                  (before->count == object->count && before->ids[0] < object->ids[0]));
        assert_segment_box(object, points, box);
        for (size_t j = 0; j < object->count; j++) {
            owners[object->ids[j]] = i + 1;
        }
    }
    return owners;
}

static void assert_exact(const eb_segments *objects, const double *points, size_t count, size_t dim,
                         const eb_object_options *options) {
    size_t *owners = owners_of(objects, points, count, &options->box);
    size_t *list = must_allocate(count, sizeof *list);
    size_t above = 0;
    for (size_t i = 0; i < count; i++) {
        if (!objects->has_ground ||
            height_over(&objects->ground, points + dim * i) > options->ground) {
            list[above++] = i;
        }
    }
    size_t listed = 0;
    size_t unassigned = 0;
    bool is_right = true;
    for (size_t done = 0, size = 0; done < above; done += size) {
        size = flood(points, dim, options->gap, list + done, above - done);
        size_t owner = owners[list[done]];
        bool is_listed = size >= options->min_points;
        is_right &= is_listed ? owner > 0 && objects->items[owner - 1]->count == size : owner == 0;
        for (size_t i = done; i < done + size; i++) {
            is_right &= owners[list[i]] == owner;
        }
        listed += is_listed;
        unassigned += is_listed ? 0 : size;
    }
    ck_assert_msg(is_right, "other objects than brute force finds, for gap %a", options->gap);
    ck_assert(objects->count == listed && objects->unassigned == unassigned &&
              objects->ground_count == count - above);
    free(list);
    free(owners);
}

typedef enum layout { UNIFORM, LATTICE, CLUMPS, SHEETS, SHELLS, MANY_SCALES, LAYOUTS } layout;

/* Draws a point of a scene in which a gap of about 1 is the hardest. */
static void draw_point(rng *random, layout kind, size_t dim, double side, double *point) {
    double which = (double)rng_below(random, 4);
    double scale = pow(10, 30 * rng_uniform(random) - 1);
    double square = 0;
    for (size_t i = 0; i < dim; i++) {
        double at = rng_uniform(random);
        const double choices[LAYOUTS] = {
            [UNIFORM] = at * side,
            [LATTICE] = floor(at * side),
            [CLUMPS] = floor(at * 4) * 1.07 + 0.01 * rng_normal(random),
            [SHEETS] = i == 0 ? which * (1 + 1e-5) : at * side / 10,
            [SHELLS] = rng_normal(random),
            [MANY_SCALES] = (at - 0.5) * scale,
        };
        point[i] = choices[kind];
        square += point[i] * point[i];
    }
    for (size_t i = 0; kind == SHELLS && i < dim; i++) {
        point[i] *= (0.01 + fmod(which, 2) * (1 + 1e-5)) / sqrt(square);
    }
}

START_TEST(objects_are_what_brute_force_joins) {
    rng random = rng_stream(_i);
    layout kind = (layout)(_i % LAYOUTS);
    size_t dim = 2 + (size_t)(_i / LAYOUTS % 2);
    /* The first scenes are just large enough for several tasks. */
    size_t count = _i < 2 * LAYOUTS ? 8300 : 1 + rng_below(&random, _i % 5 == 0 ? 40 : 1500);
    double side = pow((double)count, 1 / (double)dim) * (0.7 + 0.7 * rng_uniform(&random));
    double shift = rng_below(&random, 3) == 0 ? 5e6 : 0;
    double axes[9] = {0.8, 0.6, 0, -0.6, 0.8, 0, 0, 0, 1};
    if (dim == 3) {
        rng_frame(&random, 3, axes);
    }
    double *points = must_allocate(count, dim * sizeof *points);
    for (size_t i = 0; i < count; i++) {
        double point[3] = {0};
        draw_point(&random, kind, dim, side, point);
        if (kind != LATTICE) {
            turn_and_shift(point, axes, shift);
        }
        memcpy(points + i * dim, point, dim * sizeof *point);
    }
    const double gaps[] = {1, 1 + 1.1e-5, 1 + 1e-4, 0, 0.02, sqrt((double)dim), 1e300};
    eb_parallel_with(_i % 4 < 2 ? team_of_threads : NULL, NULL);
    for (size_t i = 0; i < (_i < 2 * LAYOUTS ? 1 : LENGTH(gaps)); i++) {
        eb_object_options options = {
            .gap = gaps[i], .min_points = 1 + rng_below(&random, 4), .with_ids = true};
        eb_segments *objects = objects_of(points, count, dim, &options);
        assert_exact(objects, points, count, dim, &options);
        eb_segments_destroy(objects);
    }
    eb_parallel_with(NULL, NULL);
    free(points);
}
END_TEST

static size_t count_objects(const double *points, size_t count, double gap) {
    eb_object_options options = {.gap = gap, .min_points = 1, .box.fit = EB_FIT_WORLD};
    eb_segments *objects = objects_of(points, count, 3, &options);
    size_t found = objects->count;
    ck_assert(found == 0 || objects->items[0]->ids == NULL);
    eb_segments_destroy(objects);
    return found;
}

/* The squares of the smallest steps underflow, and the square of sqrt(3) is below 3. */
START_TEST(a_step_of_exactly_the_gap_joins_at_any_scale) {
    enum { STEPS = 100 };
    static const double units[] = {0x1p-1000, 0x1p-600, 0x1p-30, 1, 0x1p80};
    double points[STEPS + 1][3] = {[STEPS] = {1e30, -1e30, 0}};
    for (size_t i = 0; i < STEPS; i++) {
        points[i][0] = points[i][1] = points[i][2] = (double)i * units[_i];
    }
    double gap = sqrt(3) * units[_i];
    ck_assert_uint_eq(count_objects(points[0], STEPS + 1, gap), 2);
    ck_assert_uint_eq(count_objects(points[0], STEPS + 1, nextafter(gap, 0)), STEPS + 1);
    ck_assert_uint_eq(count_objects(points[0], STEPS + 1, 0), STEPS + 1);
}
END_TEST

/* Testing all pairs would take 1e10 steps here. */
START_TEST(crowds_just_over_the_gap_apart_stay_apart) {
    enum { COUNT = 200000 };
    static const double widths[] = {0, 0.01, 1};
    rng random = rng_stream(_i);
    double axes[9];
    rng_frame(&random, 3, axes);
    double *points = must_allocate(COUNT, 3 * sizeof *points);
    for (size_t i = 0; i < COUNT; i++) {
        double *point = points + 3 * i;
        point[0] = widths[_i] * rng_uniform(&random);
        point[1] = widths[_i] * rng_uniform(&random);
        point[2] = (double)(i % 2) * (1 + 1e-9);
        turn_and_shift(point, axes, 0);
    }
    ck_assert_uint_eq(count_objects(points, COUNT, 1), 2);
    /* One point that is moved toward the other sheet makes the only link. */
    for (size_t i = 0; i < 3; i++) {
        points[i] = points[3 + i] - (1 - 1e-12) * axes[3 * i + 2];
    }
    ck_assert_uint_eq(count_objects(points, COUNT, 1), 1);
    free(points);
}
END_TEST

static double cosine_to(const eb_plane_equation *plane, const double *direction) {
    return height_over(plane, direction) - plane->offset;
}

START_TEST(a_street_gives_its_road_and_cars) {
    rng random = rng_stream(_i);
    street scan = street_scan(&random, 12000);
    eb_segments *objects = objects_of(scan.points, scan.count, 3, &STREET_OPTIONS);
    ck_assert(objects->has_ground && fabs(objects->ground.offset) < 0.02);
    ck_assert_double_gt(cosine_to(&objects->ground, scan.road_normal), cos(0.1 * DEGREE));
    assert_exact(objects, scan.points, scan.count, 3, &STREET_OPTIONS);
    for (size_t car = 0; car < STREET_CARS; car++) {
        size_t matches = 0;
        for (size_t i = 0; i < objects->count; i++) {
            matches += are_within(objects->items[i]->box->center, scan.cars[car].center, 2, 1.5);
        }
        ck_assert_uint_ge(matches, 1);
    }
    eb_segments_destroy(objects);
    free(scan.points);
}
END_TEST

/* A wide slope, and in half of the cases a small floor. Up is -y. */
START_TEST(the_ground_is_within_20_degrees_of_level) {
    enum { SLOPE_POINTS = 20000, FLOOR_POINTS = 400 };
    static const double degrees[] = {19, 21, 30, 50, 90};
    double angle = degrees[_i / 2] * DEGREE;
    size_t count = SLOPE_POINTS + (size_t)(_i % 2) * FLOOR_POINTS;
    rng random = rng_stream(_i);
    double *points = must_allocate(count, 3 * sizeof *points);
    for (size_t i = 0; i < count; i++) {
        double along = 10 * rng_uniform(&random);
        points[3 * i] = i < SLOPE_POINTS ? along * cos(angle) : -along;
        points[3 * i + 1] =
            (i < SLOPE_POINTS ? -along * sin(angle) : 1) + 0.01 * rng_normal(&random);
        points[3 * i + 2] = 10 * rng_uniform(&random);
    }
    eb_object_options options = {
        .gap = 1, .min_points = 1, .ground = 0.1, .box = {.has_up = true, .up = {0, -3, 0}}};
    eb_segments *objects = objects_of(points, count, 3, &options);
    if (angle < 20 * DEGREE) {
        ck_assert(objects->has_ground && objects->ground_count >= SLOPE_POINTS);
        ck_assert_double_eq_tol(objects->ground.normal[1], -cos(angle), 1e-3);
    } else if (count > SLOPE_POINTS) {
        ck_assert(objects->has_ground && objects->ground_count == FLOOR_POINTS);
        ck_assert_double_eq_tol(objects->ground.normal[1], -1, 1e-3);
    } else {
        ck_assert(!objects->has_ground && objects->ground_count == 0);
        ck_assert_uint_eq(objects->items[0]->count, count);
    }
    eb_segments_destroy(objects);
    free(points);
}
END_TEST

static eb_status find_cars(const eb_set *set, eb_segments **objects) {
    return eb_set_objects(set, &STREET_OPTIONS, objects);
}

START_TEST(only_the_points_matter) {
    rng random = rng_stream(0);
    street scan = street_scan(&random, 50000);
    assert_only_points_matter(find_cars, scan.points, scan.count);
    free(scan.points);
}
END_TEST

static eb_status find_largest(const eb_set *set, eb_segments **objects) {
    eb_object_options options = {.gap = 0.5, .min_points = 300, .ground = 0.15, .with_ids = true};
    return eb_set_objects(set, &options, objects);
}

START_TEST(failures_leave_nothing_behind) {
    rng random = rng_stream(0);
    street scan = street_scan(&random, 12000);
    assert_failures_are_clean(find_largest, scan.points, scan.count);
    free(scan.points);
}
END_TEST

START_TEST(flaws_are_named) {
    static const struct {
        eb_object_options options;
        size_t dim;
        const char *word;
    } cases[] = {{{.min_points = 1}, 1, "dimensions"},
                 {{.min_points = 1}, 4, "dimensions"},
                 {{.gap = -1, .min_points = 1}, 3, "gap"},
                 {{.gap = NAN, .min_points = 1}, 3, "gap"},
                 {{.gap = INFINITY, .min_points = 1}, 3, "gap"},
                 {{.min_points = 0}, 3, "min_points"},
                 {{.min_points = 1, .ground = -1}, 3, "ground"},
                 {{.min_points = 1, .ground = 1}, 2, "ground"},
                 {{.min_points = 1, .box.trim = 1}, 3, "trim"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const char *flaw = eb_object_options_flaw(&cases[i].options, cases[i].dim);
        ck_assert_msg(flaw != NULL && strstr(flaw, cases[i].word) != NULL, "case %zu", i);
        eb_set *set = set_with_points(NULL, 0, cases[i].dim);
        eb_segments *objects = NULL;
        ck_assert_int_eq(eb_set_objects(set, &cases[i].options, &objects), EB_INVALID);
        eb_set_destroy(set);
    }
}
END_TEST

START_TEST(an_empty_set_has_none_and_too_many_fail) {
    eb_segments *objects = objects_of(NULL, 0, 3, &STREET_OPTIONS);
    ck_assert(objects->count == 0 && objects->unassigned == 0 && !objects->has_ground);
    eb_segments_destroy(objects);
    eb_set *set = set_with_points((const double[]){0, 0, 2, 0, 4, 0}, 3, 2);
    eb_object_options options = {.gap = 1, .min_points = 1, .most = 2};
    ck_assert_int_eq(eb_set_objects(set, &options, &objects), EB_TOO_MANY_RESULTS);
    options.most = 3;
    ck_assert(eb_set_objects(set, &options, &objects) == EB_OK && objects->count == 3);
    eb_segments_destroy(objects);
    eb_set_destroy(set);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, objects_are_what_brute_force_joins, 0, 8 * LAYOUTS);
    tcase_add_loop_test(tests, a_step_of_exactly_the_gap_joins_at_any_scale, 0, 5);
    tcase_add_loop_test(tests, crowds_just_over_the_gap_apart_stay_apart, 0, 3);
    tcase_add_loop_test(tests, a_street_gives_its_road_and_cars, 0, 3);
    tcase_add_loop_test(tests, the_ground_is_within_20_degrees_of_level, 0, 10);
    tcase_add_test(tests, only_the_points_matter);
    tcase_add_test(tests, failures_leave_nothing_behind);
    tcase_add_test(tests, flaws_are_named);
    tcase_add_test(tests, an_empty_set_has_none_and_too_many_fail);
}
