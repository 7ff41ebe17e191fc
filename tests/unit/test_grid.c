/* The grid and its boxes against brute force, through seeded histories. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "points/set.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/validate.h"

enum { CAPACITY = 3000 };
enum distribution { CLOUD, LATTICE, SURVEY, TALL, DISTRIBUTIONS };

static eb_set *set_of(const double *points, size_t count, size_t dim, double cell_size) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_grid_choose_size(set, cell_size));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

static double *fresh_points(rng *random, enum distribution distribution, size_t count, size_t dim) {
    double *points = rng_cloud(random, count, dim);
    for (size_t i = 0; i < count * dim; i++) {
        if (distribution == LATTICE) {
            points[i] =
                round(3 * points[i]) * 0.3; /* on the cells' walls, give or take a rounding */
        } else if (distribution == SURVEY) {
            points[i] -= 5.4e6;
        } else if (distribution == TALL) {
            points[i] *= i % dim == dim - 1 ? 1e4 : 0.1;
        }
    }
    return points;
}

static void change_at_random(rng *random, enum distribution distribution, eb_set *set,
                             model *expected) {
    size_t action = rng_below(random, 4); /* 0 and 1 add, 2 moves, and 3 removes */
    size_t count = (size_t)pow(300, rng_uniform(random));
    size_t room = action < 2 ? CAPACITY - expected->count : expected->count - 1;
    count = eb_min_size(count, room);
    double *points = fresh_points(random, distribution, count, expected->dim);
    eb_id *ids = must_allocate(count, sizeof(eb_id));
    if (action >= 2) {
        memcpy(ids, expected->ids + rng_below(random, expected->count - count),
               count * sizeof(eb_id));
    }
    if (action == 3) {
        REQUIRE_OK(eb_set_remove(set, ids, count, EB_MISSING_FAILS, NULL));
        model_remove(expected, ids, count);
    } else {
        REQUIRE_OK(eb_set_put(set, points, action == 2 ? ids : NULL, count, NULL));
        model_put(expected, points, action == 2 ? ids : NULL, count);
    }
    free(points);
    free(ids);
}

/* Replaces each point by per_cell points of its cell: the cell's centre if that is 1, and else its
 * corners. */
static double *cell_points(const model *expected, double size, size_t per_cell) {
    size_t dim = expected->dim;
    double *points = must_allocate(expected->count * per_cell * dim, sizeof(double));
    for (size_t i = 0; i < expected->count * per_cell * dim; i++) {
        size_t corner = i / dim % per_cell;
        double offset = per_cell == 1 ? 0.5 : (double)((corner >> (i % dim)) & 1);
        points[i] =
            (floor(expected->points[i / dim / per_cell * dim + i % dim] / size) + offset) * size;
    }
    return points;
}

static void require_boxes(eb_set *set, const model *expected, eb_fit fit) {
    size_t dim = expected->dim;
    eb_box *box = NULL;
    eb_box *exact = NULL;
    REQUIRE_OK(eb_box_create(dim, &box));
    REQUIRE_OK(eb_box_create(dim, &exact));
    REQUIRE_OK(eb_box_compute(exact, set, fit, EB_METHOD_EXACT));
    REQUIRE_OK(eb_box_compute(box, set, fit, EB_METHOD_GRID_EXACT));
    ck_assert_mem_eq(box->center, exact->center, dim * sizeof(double));
    ck_assert_mem_eq(box->half_extents, exact->half_extents, dim * sizeof(double));
    double *corners = cell_points(expected, box->cell_size, (size_t)1 << dim);
    double *centres = cell_points(expected, box->cell_size, 1);
    for (int all = 0; all < 2; all++) {
        REQUIRE_OK(eb_box_compute(box, set, fit, all ? EB_METHOD_AGP : EB_METHOD_EGP));
        require_tight_box(box, corners, expected->count << dim);
        REQUIRE_OK(
            eb_box_compute(box, set, fit, all ? EB_METHOD_AGP_CENTERS : EB_METHOD_EGP_CENTERS));
        box->volume = 1;
        for (size_t i = 0; i < dim; i++) {
            box->half_extents[i] =
                fmax(box->half_extents[i] - sqrt((double)dim) * box->cell_size / 2, 0);
            box->volume *= 2 * box->half_extents[i];
        }
        require_tight_box(box, centres, expected->count);
    }
    free(corners);
    free(centres);
    eb_box_destroy(box);
    eb_box_destroy(exact);
}

START_TEST(a_grid_follows_every_change) {
    size_t dim = 2 + (size_t)_i % 2;
    double chosen = _i / 2 % 2 == 0 ? 0.3 : 0;
    enum distribution distribution = (enum distribution)(_i / 4);
    rng random = rng_stream(_i);
    double *points = fresh_points(&random, distribution, 200, dim);
    eb_set *set = set_of(points, 200, dim, chosen);
    model expected = model_make(dim, CAPACITY);
    model_put(&expected, points, NULL, 200);
    ck_assert(!eb_grid_is_ready(set));
    for (int step = 0; step < 120; step++) {
        if (step % 8 == 0) {
            require_boxes(set, &expected, step % 16 == 0 ? EB_FIT_POINTS : EB_FIT_WORLD);
        }
        change_at_random(&random, distribution, set, &expected);
        REQUIRE(chosen == 0 || eb_grid_is_ready(set), "the grid was dropped, and not kept up");
        require_valid_grid(set, &expected);
    }
    eb_set_destroy(set);
    model_free(&expected);
    free(points);
}
END_TEST

/* A slab of width sqrt(3) * cell_size / 2, as Dimitrov et al. give it, misses the extreme in about
 * one of a hundred such sets. */
START_TEST(the_slab_is_wide_enough) {
    rng random = rng_stream(0);
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(3, &box));
    for (int trial = 0; trial < 3000; trial++) {
        double *points = rng_cloud(&random, 60, 3);
        eb_set *set = set_of(points, 60, 3, 2.5);
        REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_GRID_EXACT));
        require_tight_box(box, points, 60);
        eb_set_destroy(set);
        free(points);
    }
    eb_box_destroy(box);
}
END_TEST

START_TEST(an_automatic_size_follows_the_diagonal_without_wavering) {
    rng random = rng_stream(0);
    double *points = must_allocate(2000, sizeof(double));
    eb_set *set = set_of(points, 1000, 2, 0);
    double size = 0;
    size_t cells = 0;
    int rebuilds = 0;
    for (int step = 0; step < 400; step++) {
        double reach = pow(1.02, step) * (1 + 0.3 * rng_uniform(&random));
        REQUIRE_OK(eb_set_put(set, (double[]){0.6 * reach, -0.8 * reach}, (eb_id[]){1}, 1, NULL));
        if (!eb_grid_is_ready(set)) {
            rebuilds++;
        }
        REQUIRE_OK(eb_grid_prepare(set, &size, &cells));
        ck_assert(size >= reach / 400 && size <= reach / 100 && cells == 2);
    }
    ck_assert_int_le(rebuilds, 13); /* the diagonal has doubled twelve times */
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(huge_cells_still_hold_every_point) {
    rng random = rng_stream(0);
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(2, &box));
    for (int trial = 0; trial < 1000; trial++) {
        double points[] = {0, 0, rng_uniform(&random), rng_uniform(&random)};
        eb_set *set = set_of(points, 2, 2, pow(10, trial % 30));
        REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_AGP));
        const double *axis = box->axes;
        long double along =
            (long double)box->center[0] * axis[0] + (long double)box->center[1] * axis[1];
        REQUIRE(fabsl(along) <= box->half_extents[0], "the origin is outside");
        eb_set_destroy(set);
    }
    eb_box_destroy(box);
}
END_TEST

START_TEST(a_set_with_no_extent_still_has_a_cell) {
    const double points[] = {0, 0, 0, 0.1, -7, 3, 1e30, -1e30, 1e-300};
    eb_set *set = set_of(points + 3 * (size_t)_i, 1, 3, 0);
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(3, &box));
    REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_AGP));
    ck_assert(box->cell_size > 0 && box->half_extents[0] == box->cell_size / 2);
    ck_assert_double_le(fabs(box->center[0] - points[3 * (size_t)_i]), box->cell_size);
    eb_box_destroy(box);
    eb_set_destroy(set);
}
END_TEST

START_TEST(an_outlier_costs_one_cell_until_it_cannot_be_numbered) {
    eb_set *set = set_of((double[]){0, 0, 0, 0, 0, 1e15}, 2, 3, 1);
    double size = 0;
    size_t count = 0;
    eb_cell cells[2];
    REQUIRE_OK(eb_grid_prepare(set, &size, &count));
    REQUIRE_OK(eb_set_put(set, (double[]){0, 0, 1e16}, NULL, 1, NULL));
    ck_assert_int_eq(eb_grid_prepare(set, &size, &count), EB_TOO_FINE);
    REQUIRE_OK(eb_set_remove(set, (eb_id[]){2}, 1, EB_MISSING_FAILS, NULL));
    REQUIRE_OK(eb_grid_prepare(set, &size, &count));
    ck_assert(count == 2 && set->grids[0]->cells.blocks.capacity == 1);
    eb_grid_list(set, cells);
    ck_assert(cells[0].index[2] == 0 && cells[1].index[2] == 1000000000000000);
    ck_assert_int_eq(eb_grid_choose_size(set, -1), EB_INVALID);
    eb_set_destroy(set);
}
END_TEST

/* Spoiling the table of all cells changes the box of EB_METHOD_AGP, which reads all cells, and not
 * that of EB_METHOD_EGP. */
START_TEST(egp_reads_only_the_columns) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, 500, 3);
    eb_set *set = set_of(points, 500, 3, 0.5);
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(3, &box));
    REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_AGP));
    double volume = box->volume;
    *eb_cell_table_lane(&set->grids[0]->cells, 0) = 1000;
    REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_EGP));
    ck_assert_double_eq(box->volume, volume);
    REQUIRE_OK(eb_box_compute(box, set, EB_FIT_POINTS, EB_METHOD_AGP));
    ck_assert_double_gt(box->volume, 2 * volume);
    eb_box_destroy(box);
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_grid_follows_every_change, 0, 4 * DISTRIBUTIONS);
    tcase_add_test(tests, the_slab_is_wide_enough);
    tcase_add_test(tests, an_automatic_size_follows_the_diagonal_without_wavering);
    tcase_add_test(tests, huge_cells_still_hold_every_point);
    tcase_add_loop_test(tests, a_set_with_no_extent_still_has_a_cell, 0, 3);
    tcase_add_test(tests, an_outlier_costs_one_cell_until_it_cannot_be_numbered);
    tcase_add_test(tests, egp_reads_only_the_columns);
}
