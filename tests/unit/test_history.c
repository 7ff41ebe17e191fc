/* Long random histories of every operation, held to the model. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/validate.h"

enum { STEPS = 250, CAPACITY = 6000, LARGEST_BATCH = 900 };
enum distribution { CLOUD, LATTICE, SURVEY, DRIFT, OUTLIERS, DISTRIBUTIONS };
static const size_t DIMS[] = {1, 2, 3, 3, 5, 17};

typedef struct history {
    rng random;
    enum distribution distribution;
    size_t step;
    eb_set *set;
    model expected;
} history;

static double *fresh_points(history *run, size_t count) {
    size_t dim = run->expected.dim;
    double *points = rng_cloud(&run->random, count, dim);
    for (size_t i = 0; i < count * dim; i++) {
        if (run->distribution == LATTICE) {
            points[i] = round(points[i] / 2);
        } else if (run->distribution == SURVEY) {
            points[i] = points[i] / 100 + 5.4e6 / (double)(1 + i % dim);
        } else if (run->distribution == DRIFT) {
            points[i] += 40 * (double)run->step;
        } else if (run->distribution == OUTLIERS && rng_below(&run->random, 3000) == 0) {
            points[i] *= pow(10, 28 * rng_uniform(&run->random));
        }
    }
    return points;
}

/* Mostly small, sometimes large enough to take the bulk paths. */
static size_t batch_size(history *run, size_t limit) {
    size_t size = (size_t)pow(LARGEST_BATCH, rng_uniform(&run->random));
    return size < limit ? size : limit;
}

/* The ids of count different live points. */
static eb_id *pick_ids(history *run, size_t count) {
    size_t live = run->expected.count;
    eb_id *ids = must_allocate(live + LARGEST_BATCH, sizeof(eb_id));
    memcpy(ids, run->expected.ids, live * sizeof(eb_id));
    for (size_t i = 0; i < count; i++) {
        size_t other = i + rng_below(&run->random, live - i);
        eb_id id = ids[other];
        ids[other] = ids[i];
        ids[i] = id;
    }
    return ids;
}

static void add(history *run) {
    size_t count = batch_size(run, CAPACITY - run->expected.count);
    double *points = fresh_points(run, count);
    eb_change change;
    REQUIRE_OK(eb_set_put(run->set, points, NULL, count, &change));
    REQUIRE(change.added == count && change.first_id == run->expected.next_id, "a wrong report");
    model_put(&run->expected, points, NULL, count);
    free(points);
}

/* Chosen ids in no order: live ones, removed ones and new ones. */
static void put_with_ids(history *run) {
    enum { ID_RANGE = 20011 }; /* a prime, so that any stride gives different ids */
    size_t count = batch_size(run, CAPACITY - run->expected.count);
    double *points = fresh_points(run, count);
    eb_id *ids = must_allocate(count, sizeof(eb_id));
    size_t first = rng_below(&run->random, ID_RANGE);
    size_t stride = 1 + rng_below(&run->random, 2) * rng_below(&run->random, ID_RANGE - 1);
    for (size_t i = 0; i < count; i++) {
        ids[i] = (first + i * stride) % ID_RANGE;
    }
    size_t before = run->expected.count;
    eb_change change;
    REQUIRE_OK(eb_set_put(run->set, points, ids, count, &change));
    model_put(&run->expected, points, ids, count);
    REQUIRE(change.added == run->expected.count - before && change.added + change.moved == count,
            "a wrong report");
    free(points);
    free(ids);
}

static void move(history *run) {
    size_t count = batch_size(run, run->expected.count);
    double *points = fresh_points(run, count);
    eb_id *ids = pick_ids(run, count);
    eb_change change;
    REQUIRE_OK(eb_set_put(run->set, points, ids, count, &change));
    REQUIRE(change.moved == count && change.added == 0, "a wrong report");
    model_put(&run->expected, points, ids, count);
    free(points);
    free(ids);
}

static void remove_ids(history *run, const eb_id *ids, size_t count) {
    eb_change change;
    REQUIRE_OK(eb_set_remove(run->set, ids, count, EB_MISSING_FAILS, &change));
    REQUIRE(change.removed == count, "a wrong report");
    model_remove(&run->expected, ids, count);
}

static const double *point_of(const history *run, eb_id id) {
    size_t position = model_find(&run->expected, id);
    REQUIRE(position < run->expected.count, "an id that is not in the set");
    return run->expected.points + position * run->expected.dim;
}

static void remove_by_coordinates(history *run) {
    size_t dim = run->expected.dim;
    size_t count = batch_size(run, run->expected.count);
    eb_id *ids = pick_ids(run, count);
    double *points = must_allocate(count * dim, sizeof(double));
    for (size_t i = 0; i < count; i++) {
        memcpy(points + i * dim, point_of(run, ids[i]), dim * sizeof(double));
    }
    REQUIRE_OK(eb_set_find(run->set, points, count, ids));
    for (size_t i = 0; i < count * dim; i++) {
        REQUIRE(point_of(run, ids[i / dim])[i % dim] == points[i], "another point was found");
    }
    remove_ids(run, ids, count);
    free(points);
    free(ids);
}

static bool is_within(const double *point, const double *min, const double *max, size_t dim) {
    bool within = true;
    for (size_t i = 0; i < dim; i++) {
        within = within && point[i] >= min[i] && point[i] <= max[i];
    }
    return within;
}

static void remove_region(history *run) {
    size_t dim = run->expected.dim;
    const double *corner =
        run->expected.points + rng_below(&run->random, run->expected.count) * dim;
    double min[EB_MAX_DIM];
    double max[EB_MAX_DIM];
    for (size_t i = 0; i < dim; i++) {
        min[i] = i < 3 ? corner[i] : -INFINITY;
        max[i] = corner[i] + (i < 3 ? 2 * rng_uniform(&run->random) : 5);
    }
    size_t count = 0;
    for (size_t i = 0; i < run->expected.count; i++) {
        count += is_within(run->expected.points + i * dim, min, max, dim);
    }
    eb_id *ids = must_allocate(count, sizeof(eb_id));
    REQUIRE(eb_set_within(run->set, min, max, ids, count) == count, "another count in a region");
    for (size_t i = 0; i < count; i++) {
        REQUIRE(is_within(point_of(run, ids[i]), min, max, dim), "a point outside the region");
    }
    remove_ids(run, ids, count);
    free(ids);
}

static void take_step(history *run, bool chosen_ids) {
    size_t action = rng_below(&run->random, 100);
    size_t count = batch_size(run, run->expected.count);
    if (action < 30 || (action < 50 && !chosen_ids)) {
        add(run);
    } else if (action < 50) {
        put_with_ids(run);
    } else if (action < 65) {
        move(run);
    } else if (action < 75) {
        eb_id *ids = pick_ids(run, count);
        remove_ids(run, ids, count);
        free(ids);
    } else if (action < 85) {
        remove_by_coordinates(run);
    } else if (action < 89) {
        remove_region(run);
    } else {
        size_t keep = action < 99 ? run->expected.count - count : rng_below(&run->random, 3);
        REQUIRE_OK(eb_set_keep_newest(run->set, keep, NULL));
        model_keep_newest(&run->expected, keep);
    }
}

START_TEST(a_set_agrees_with_brute_force_after_any_history) {
    size_t dim = DIMS[(size_t)_i % LENGTH(DIMS)];
    history run = {.random = rng_stream(_i),
                   .distribution = (enum distribution)((size_t)_i / LENGTH(DIMS)),
                   .expected = model_make(dim, CAPACITY)};
    REQUIRE_OK(eb_set_create(dim, &run.set));
    for (run.step = 0; run.step < STEPS; run.step++) {
        take_step(&run, _i % 2 == 1);
        require_valid_tree(run.set);
        if (run.step % 10 == 0) {
            require_agreement(run.set, &run.expected);
        }
    }
    require_agreement(run.set, &run.expected);
    eb_set_destroy(run.set);
    model_free(&run.expected);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_set_agrees_with_brute_force_after_any_history, 0,
                        (int)(DISTRIBUTIONS * LENGTH(DIMS)));
}
