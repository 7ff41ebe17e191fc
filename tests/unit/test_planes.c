/* Planes against planted ones, and their points against a scan. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "simd/kernels.h"
#include "support/runner.h"
#include "unit/segment_checks.h"

enum { MOST_PATCHES = 40 };

static const double TOLERANCE = 0.02;

/* Square patches of side 8, at random places and slants in a cube of side 10 or more, and then
 * points that fill the cube. The noise is a quarter of the tolerance. */
typedef struct patchwork {
    double *points;
    size_t count;
    double normals[MOST_PATCHES][3];
} patchwork;

static patchwork plant(rng *random, const size_t *sizes, size_t patches, size_t clutter,
                       double side, double shift) {
    patchwork scene = {.count = clutter};
    for (size_t patch = 0; patch < patches; patch++) {
        scene.count += sizes[patch];
    }
    scene.points = must_allocate(scene.count, 3 * sizeof(double));
    double *point = scene.points;
    for (size_t patch = 0; patch < patches; patch++) {
        double axes[9];
        double center[3];
        rng_frame(random, 3, axes);
        for (size_t i = 0; i < 3; i++) {
            scene.normals[patch][i] = axes[3 * i + 2];
            center[i] = shift + 4 + (side - 8) * rng_uniform(random);
        }
        for (size_t n = 0; n < sizes[patch]; n++, point += 3) {
            point[0] = 8 * rng_uniform(random) - 4;
            point[1] = 8 * rng_uniform(random) - 4;
            point[2] = TOLERANCE / 4 * rng_normal(random);
            turn_and_shift(point, axes, 0);
            for (size_t i = 0; i < 3; i++) {
                point[i] += center[i];
            }
        }
    }
    for (size_t i = 0; i < 3 * clutter; i++) {
        point[i] = shift + side * rng_uniform(random);
    }
    return scene;
}

/* Checks a plane's points against a scan of those that are not taken yet, and takes them. */
static void assert_its_points(const eb_segment *plane, const double *points, size_t count,
                              double tolerance, bool *is_taken) {
    size_t inliers = 0;
    double squares = 0;
    bool is_right = true;
    for (size_t i = 0; i < count; i++) {
        double height = height_over(&plane->plane, points + 3 * i);
        if (!is_taken[i] && fabs(height) <= tolerance) {
            is_right &= inliers < plane->count && plane->ids[inliers] == i;
            is_taken[i] = true;
            inliers++;
            squares += height * height;
        }
    }
    ck_assert(is_right && inliers == plane->count);
    ck_assert_double_eq_tol(plane->rms, sqrt(squares / (double)inliers), 1e-9 * tolerance);
    const double *n = plane->plane.normal;
    ck_assert_double_eq_tol(n[0] * n[0] + n[1] * n[1] + n[2] * n[2], 1, 1e-14);
    ck_assert(fmax(fmax(n[0], n[1]), n[2]) >= -fmin(fmin(n[0], n[1]), n[2]));
}

/* Finds planes, and checks all that holds whichever planes they are. */
static eb_segments *planes_of(const double *points, size_t count, eb_plane_options options) {
    options.with_ids = true;
    eb_set *set = set_with_points(points, count, 3);
    eb_segments *planes = NULL;
    ck_assert_int_eq(eb_set_planes(set, &options, &planes), EB_OK);
    ck_assert(planes->count <= options.limit && !planes->has_ground);
    bool *is_taken = must_allocate(count + 1, sizeof *is_taken);
    size_t left = count;
    for (size_t i = 0; i < planes->count; i++) {
        ck_assert_uint_ge(planes->items[i]->count, options.min_points);
        assert_its_points(planes->items[i], points, count, options.tolerance, is_taken);
        assert_segment_box(planes->items[i], points, &options.box);
        left -= planes->items[i]->count;
    }
    ck_assert_uint_eq(planes->unassigned, left);
    free(is_taken);
    eb_set_destroy(set);
    return planes;
}

static void assert_planted(const eb_segment *plane, const double *normal, size_t size) {
    double cosine = height_over(&(eb_plane_equation){{normal[0], normal[1], normal[2]}, 0},
                                plane->plane.normal);
    ck_assert_double_gt(fabs(cosine), cos(0.1 * M_PI / 180));
    ck_assert_double_gt((double)plane->count, 0.95 * (double)size);
}

START_TEST(planted_planes_come_largest_first) {
    static const size_t sizes[] = {9000, 8000, 3000, 700};
    rng random = rng_stream(_i);
    patchwork scene = plant(&random, sizes, LENGTH(sizes), 5000, 10, _i % 2 == 0 ? 0 : 5e6);
    eb_plane_options options = {.tolerance = TOLERANCE, .limit = 10, .min_points = 300};
    eb_segments *planes = planes_of(scene.points, scene.count, options);
    ck_assert_uint_eq(planes->count, LENGTH(sizes));
    for (size_t i = 0; i < LENGTH(sizes); i++) {
        const eb_segment *plane = planes->items[i];
        assert_planted(plane, scene.normals[i], sizes[i]);
        /* The default box has the principal axes of the points, so its last is the refit's. */
        ck_assert_double_gt(
            fabs(height_over(&plane->plane, plane->box->axes + 6) - plane->plane.offset), 1 - 1e-8);
    }
    eb_segments_destroy(planes);
    free(scene.points);
}
END_TEST

/* The largest has 3% of the points, among uniform clutter or among planes nearly as large. */
START_TEST(the_largest_is_found_though_it_is_small) {
    rng random = rng_stream(_i);
    size_t sizes[MOST_PATCHES] = {1500};
    for (size_t i = 1; i < MOST_PATCHES; i++) {
        sizes[i] = 1100 + rng_below(&random, 250);
    }
    patchwork scene = _i % 2 == 0 ? plant(&random, sizes, 1, 48500, 10, 5e6)
                                  : plant(&random, sizes, MOST_PATCHES, 0, 60, 5e6);
    eb_plane_options options = {.tolerance = TOLERANCE, .limit = 1, .min_points = 3};
    eb_segments *planes = planes_of(scene.points, scene.count, options);
    ck_assert_uint_eq(planes->count, 1);
    assert_planted(planes->items[0], scene.normals[0], sizes[0]);
    eb_segments_destroy(planes);
    free(scene.points);
}
END_TEST

static size_t size_of_only_plane(const double *points, size_t count) {
    eb_plane_options options = {.tolerance = 1e-6, .limit = EB_MAX_FOUND_PLANES, .min_points = 3};
    eb_segments *planes = planes_of(points, count, options);
    ck_assert_uint_le(planes->count, 1);
    size_t size = planes->count == 1 ? planes->items[0]->count : 0;
    eb_segments_destroy(planes);
    return size;
}

START_TEST(a_plane_needs_three_points_off_a_line) {
    enum { COUNT = 50000 };
    double(*points)[3] = must_allocate(COUNT, sizeof *points);
    ck_assert_uint_eq(size_of_only_plane(points[0], COUNT), 0);
    points[0][0] = points[1][1] = 1;
    for (size_t count = 0; count <= 3; count++) {
        ck_assert_uint_eq(size_of_only_plane(points[0], count), count == 3 ? 3 : 0);
    }
    ck_assert_uint_eq(size_of_only_plane(points[0], COUNT), COUNT);
    rng random = rng_stream(_i);
    double axes[9];
    rng_frame(&random, 3, axes);
    for (size_t i = 0; i < COUNT; i++) {
        points[i][0] = rng_normal(&random);
        points[i][1] = points[i][2] = 0;
        turn_and_shift(points[i], axes, _i == 0 ? 0 : 5e6);
    }
    ck_assert_uint_eq(size_of_only_plane(points[0], COUNT), 0);
    points[7][2] += 1;
    ck_assert_uint_eq(size_of_only_plane(points[0], COUNT), COUNT);
    free(points);
}
END_TEST

START_TEST(a_far_stray_spoils_nothing) {
    enum { COUNT = 1000 };
    static const double strays[][3] = {{1e30, 0, 0}, {1e30, -1e30, 1e30}, {1e9, 0, 0}};
    rng random = rng_stream(_i);
    double points[COUNT][3] = {{0}};
    memcpy(points[0], strays[_i], sizeof *points);
    for (size_t i = 1; i < COUNT; i++) {
        points[i][0] = rng_uniform(&random);
        points[i][1] = rng_uniform(&random);
    }
    ck_assert_uint_eq(size_of_only_plane(points[0], COUNT), strays[_i][2] == 0 ? COUNT : COUNT - 1);
}
END_TEST

START_TEST(pure_noise_is_used_up) {
    rng random = rng_stream(0);
    patchwork scene = plant(&random, NULL, 0, 200, 10, 0);
    eb_plane_options options = {.tolerance = 1e-3, .limit = EB_MAX_FOUND_PLANES, .min_points = 3};
    eb_segments *planes = planes_of(scene.points, scene.count, options);
    ck_assert_uint_lt(planes->unassigned, 3);
    eb_segments_destroy(planes);
    free(scene.points);
}
END_TEST

START_TEST(every_instruction_set_finds_the_same_inliers) {
    enum { COUNT = 203 };
    rng random = rng_stream(_i);
    double values[3][COUNT];
    double *const columns[3] = {values[0], values[1], values[2]};
    eb_plane_equation plane = {{0.48, -0.6, 0.64}, -0.52 * 5e6};
    double heights[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        double point[3];
        for (size_t axis = 0; axis < 3; axis++) {
            point[axis] = values[axis][i] = 5e6 + 1e-8 * rng_normal(&random);
        }
        heights[i] = fabs(height_over(&plane, point));
    }
    size_t first = rng_below(&random, 20);
    eb_band band = {{0.48, -0.6, 0.64}, plane.offset, heights[first]};
    uint32_t expected[COUNT];
    size_t count = 0;
    for (size_t i = first; i < COUNT; i++) {
        expected[count] = (uint32_t)i;
        count += heights[i] <= band.tolerance;
    }
    const eb_kernels *kernels[EB_KERNEL_SETS];
    for (size_t set = eb_kernels_supported(kernels); set-- > 0;) {
        uint32_t inside[COUNT];
        ck_assert_uint_eq(kernels[set]->bands->count(&band, columns, first, COUNT), count);
        ck_assert_uint_eq(kernels[set]->bands->select(&band, columns, first, COUNT, inside), count);
        ck_assert_mem_eq(inside, expected, count * sizeof *inside);
    }
}
END_TEST

static eb_status find_three(const eb_set *set, eb_segments **planes) {
    eb_plane_options options = {
        .tolerance = TOLERANCE, .limit = 3, .min_points = 3, .with_ids = true};
    return eb_set_planes(set, &options, planes);
}

START_TEST(only_the_points_matter) {
    rng random = rng_stream(0);
    patchwork scene = plant(&random, (const size_t[]){30000, 29000}, 2, 20000, 10, 5e6);
    assert_only_points_matter(find_three, scene.points, scene.count);
    free(scene.points);
}
END_TEST

START_TEST(failures_leave_nothing_behind) {
    rng random = rng_stream(0);
    patchwork scene = plant(&random, (const size_t[]){1500, 1400, 600}, 3, 100, 10, 0);
    assert_failures_are_clean(find_three, scene.points, scene.count);
    free(scene.points);
}
END_TEST

START_TEST(flaws_are_named) {
    static const struct {
        eb_plane_options options;
        size_t dim;
        const char *word;
    } cases[] = {{{.tolerance = 1, .limit = 1, .min_points = 3}, 2, "dimensions"},
                 {{.tolerance = 0, .limit = 1, .min_points = 3}, 3, "tolerance"},
                 {{.tolerance = NAN, .limit = 1, .min_points = 3}, 3, "tolerance"},
                 {{.tolerance = INFINITY, .limit = 1, .min_points = 3}, 3, "tolerance"},
                 {{.tolerance = 1, .limit = 0, .min_points = 3}, 3, "limit"},
                 {{.tolerance = 1, .limit = EB_MAX_FOUND_PLANES + 1, .min_points = 3}, 3, "limit"},
                 {{.tolerance = 1, .limit = 1, .min_points = 2}, 3, "min_points"},
                 {{.tolerance = 1, .limit = 1, .min_points = 3, .box.trim = 1}, 3, "trim"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        const char *flaw = eb_plane_options_flaw(&cases[i].options, cases[i].dim);
        ck_assert_msg(flaw != NULL && strstr(flaw, cases[i].word) != NULL, "case %zu", i);
        eb_set *set = set_with_points(NULL, 0, cases[i].dim);
        eb_segments *planes = NULL;
        ck_assert_int_eq(eb_set_planes(set, &cases[i].options, &planes), EB_INVALID);
        eb_set_destroy(set);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, planted_planes_come_largest_first, 0, 6);
    tcase_add_loop_test(tests, the_largest_is_found_though_it_is_small, 0, 8);
    tcase_add_loop_test(tests, a_plane_needs_three_points_off_a_line, 0, 2);
    tcase_add_loop_test(tests, a_far_stray_spoils_nothing, 0, 3);
    tcase_add_test(tests, pure_noise_is_used_up);
    tcase_add_loop_test(tests, every_instruction_set_finds_the_same_inliers, 0, 8);
    tcase_add_test(tests, only_the_points_matter);
    tcase_add_test(tests, failures_leave_nothing_behind);
    tcase_add_test(tests, flaws_are_named);
}
