/* Fails the Nth allocation of each change, for every N. */
#include <stdlib.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "support/scarce.h"
#include "unit/story.h"
#include "unit/validate.h"
#include "unit/validate_hull.h"
#include "world/world.h"

static long blocks_before;

static void count_blocks(void) {
    blocks_before = scarce_live_blocks();
}

static void require_no_leak(void) {
    ck_assert_int_eq(scarce_live_blocks(), blocks_before);
}

enum { START = 1500, MOST = 1200 };
enum action { ADD, PUT_WITH_IDS, REMOVE, KEEP_NEWEST, ACTIONS };
static const size_t SIZES[] = {1, 300, MOST};

typedef struct trial {
    enum action action;
    size_t count;
    const double *points;
    eb_id ids[MOST];
} trial;

static eb_status change_set(eb_set *set, const trial *change) {
    switch (change->action) {
    case ADD:
        return eb_set_put(set, change->points, NULL, change->count, NULL);
    case PUT_WITH_IDS:
        return eb_set_put(set, change->points, change->ids, change->count, NULL);
    case REMOVE:
        return eb_set_remove(set, change->ids, change->count, EB_MISSING_FAILS, NULL);
    default:
        return eb_set_keep_newest(set, START - change->count, NULL);
    }
}

static void change_model(model *set, const trial *change) {
    if (change->action == REMOVE) {
        model_remove(set, change->ids, change->count);
    } else if (change->action == KEEP_NEWEST) {
        model_keep_newest(set, START - change->count);
    } else {
        model_put(set, change->points, change->action == ADD ? NULL : change->ids, change->count);
    }
}

/* Returns whether the change got as far as the failing allocation. */
static bool try_failing(const trial *change, const double *start, size_t dim, long nth) {
    eb_set *set = NULL;
    model expected = model_make(dim, START + MOST);
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, start, NULL, START, NULL));
    model_put(&expected, start, NULL, START);
    double cell_size = 0;
    size_t cells = 0;
    ck_assert(dim > 3 || eb_grid_prepare(set, &cell_size, &cells) == EB_OK);
    scarce_fail_after(nth);
    eb_status status = change_set(set, change);
    bool failed = scarce_fail_after(-1) < 0;
    /* Tidying may fail without harm, so a failed allocation need not fail the call. */
    ck_assert(status == EB_OK || (failed && status == EB_NO_MEMORY));
    if (status == EB_OK) {
        change_model(&expected, change);
    }
    require_agreement(set, &expected);
    eb_set_destroy(set);
    model_free(&expected);
    return failed;
}

START_TEST(a_change_happens_whole_or_not_at_all) {
    size_t dim = _i < ACTIONS ? 3 : 5;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, START + MOST, dim);
    for (size_t i = START * dim; i < (START + MOST) * dim; i++) {
        points[i] += (double)i; /* sorted, so that the tree needs rebalancing */
    }
    trial change = {.action = (enum action)(_i % ACTIONS), .points = points + START * dim};
    for (size_t i = 0; i < MOST; i++) {
        change.ids[i] = (i + 1) * 1009 % (change.action == REMOVE ? START : 2 * START);
    }
    long failures = 0;
    for (size_t size = 0; size < LENGTH(SIZES); size++) {
        change.count = SIZES[size];
        for (long nth = 0; try_failing(&change, points, dim, nth); nth++) {
            failures++;
        }
    }
    ck_assert_int_gt(failures, 0);
    free(points);
}
END_TEST

/* The first round builds the hull, and the second repairs it after a change that may fail too. */
static bool try_on_hull(const double *points, size_t dim, long nth, double *volume) {
    enum { COUNT = 300, CHANGED = 40 };
    eb_set *set = NULL;
    eb_box *box = NULL;
    eb_hull *hull = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_box_create(dim, &box));
    REQUIRE_OK(eb_set_put(set, points, NULL, COUNT, NULL));
    scarce_fail_after(nth);
    for (int round = 0; round < 2; round++) {
        while (round > 0 && eb_set_put(set, points + COUNT * dim, NULL, CHANGED, NULL) != EB_OK) {
        }
        while (eb_set_keep_newest(set, COUNT, NULL) != EB_OK) {
        }
        eb_status status = eb_box_compute(box, set, EB_FIT_MIN_VOLUME, EB_METHOD_EXACT);
        if (status == EB_OK) {
            status = eb_hull_copy(set, &hull);
        }
        REQUIRE(status == EB_OK || status == EB_NO_MEMORY, "status %d", status);
        eb_hull_destroy(hull);
        hull = NULL;
    }
    bool failed = scarce_fail_after(-1) < 0;
    require_sound_hull(set);
    REQUIRE_OK(eb_box_compute(box, set, EB_FIT_MIN_VOLUME, EB_METHOD_EXACT));
    *volume = box->volume;
    eb_box_destroy(box);
    eb_set_destroy(set);
    return failed;
}

START_TEST(a_hull_recovers_from_any_failure) {
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, START, (size_t)_i);
    double expected = 0;
    double volume = 0;
    long nth = 0;
    try_on_hull(points, (size_t)_i, -1, &expected);
    while (try_on_hull(points, (size_t)_i, nth++, &volume)) {
        ck_assert(volume == expected);
    }
    ck_assert_int_gt(nth, 20);
    free(points);
}
END_TEST

/* Rays from all sides must agree with brute force, on the new collider and on the one before. */
static void shoot_at_both(mirror *seen, const double *targets) {
    for (const double *target = targets; target < targets + 3 * 6; target += 3) {
        eb_query query = eb_query_defaults(EB_QUERY_RAY);
        vec_round(vec_step(vec_of(target), 50, vec_of(target + 3)), query.ray.origin);
        vec_round(vec_minus(vec_of(target), vec_of(query.ray.origin)), query.ray.direction);
        query.details = true;
        ck_assert_uint_gt(mirror_ask(seen, seen->world, &query), 0);
    }
}

/* The second collider shares most of its tree with the first. Either may fail to be made. */
static bool try_on_colliders(const double *points, bool is_hull, long nth) {
    enum { COUNT = 700, CHANGED = 60 };
    eb_status (*make)(eb_set *, eb_collider **) =
        is_hull ? eb_collider_of_hull : eb_collider_of_points;
    mirror seen = mirror_make(2, 1);
    model expected = model_make(3, COUNT + CHANGED);
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(3, &set));
    for (size_t round = 0; round < 2; round++) {
        size_t count = round == 0 ? COUNT : CHANGED;
        REQUIRE_OK(eb_set_put(set, points + 3 * COUNT * round, NULL, count, NULL));
        model_put(&expected, points + 3 * COUNT * round, NULL, count);
        eb_collider *collider = NULL;
        scarce_fail_after(nth);
        eb_status status = make(set, &collider);
        nth = scarce_fail_after(-1);
        ck_assert(status == EB_OK ||
                  (nth < 0 && status == EB_NO_MEMORY && make(set, &collider) == EB_OK));
        mirror_assign_form(&seen, round,
                           (is_hull ? form_of_hull : form_of_points)(&expected, collider));
        eb_body body = eb_body_defaults(round);
        body.shape = seen.shapes[round];
        body.margin = 1e-3;
        REQUIRE_OK(eb_world_put(seen.world, &body, 1, NULL));
        mirror_put(&seen, &body, 1);
    }
    eb_set_destroy(set);
    shoot_at_both(&seen, points + 3 * (COUNT - 3));
    model_free(&expected);
    mirror_free(&seen);
    return nth < 0;
}

START_TEST(a_collider_recovers_from_any_failure) {
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, START, 3);
    long nth = 0;
    while (try_on_colliders(points, _i == 1, nth)) {
        nth++;
    }
    ck_assert_int_gt(nth, 10);
    free(points);
}
END_TEST

/* Makes one call with its Nth allocation failing, and checks the world. Returns whether it did. */
static bool try_on_world(story *tale, int action, long nth) {
    mirror *seen = &tale->seen;
    size_t count = story_bodies(tale, 1);
    eb_tick tick = story_tick(tale, 0.4);
    eb_tick_result result;
    const eb_hits *answers = NULL;
    while (tale->has_shapes && (tick.add_count == 0 || tick.remove_count == 0)) {
        tick = story_tick(tale, 0.4);
    }
    story_queries(tale, seen->tick);
    scarce_fail_after(nth);
    eb_status status = EB_OK;
    if (action == 0) {
        status = eb_world_put(seen->world, tale->bodies, count, NULL);
    } else if (action == 1) {
        status = eb_world_tick(seen->world, &tick, &result, NULL);
    } else {
        status = eb_world_query(seen->world, tale->queries, STORY_QUERIES, &answers, NULL);
    }
    bool failed = scarce_fail_after(-1) < 0;
    ck_assert(status == EB_OK || (failed && status == EB_NO_MEMORY));
    if (status == EB_OK && action == 0) {
        mirror_put(seen, tale->bodies, count);
    } else if (status == EB_OK && action == 1) {
        mirror_tick(seen, &tick, &result);
    }
    require_same_bodies(seen);
    story_play(tale);
    return failed;
}

START_TEST(a_world_changes_whole_or_not_at_all) {
    long nth = 0;
    for (bool failed = true; failed; nth++) {
        story tale = story_make(STYLE_PLAIN, _i < 9 ? 90 : 40, _i);
        if (_i >= 9) {
            story_add_shapes(&tale);
        }
        for (int tick = 0; tick < 1 + _i % 9 / 3; tick++) {
            story_play(&tale);
        }
        size_t count = story_bodies(&tale, 0.3);
        REQUIRE_OK(eb_world_put(tale.seen.world, tale.bodies, count, NULL));
        mirror_put(&tale.seen, tale.bodies, count);
        failed = try_on_world(&tale, _i % 3, nth);
        story_free(&tale);
    }
    ck_assert_int_gt(nth, 1);
}
END_TEST

static story gentle_story(int stream) {
    story tale = story_make(STYLE_PLAIN, 90, stream);
    tale.is_gentle = true;
    tale.seen.world->history.least_items = 0; /* so that trees are packed */
    for (int tick = 0; tick <= MIRROR_HISTORY; tick++) {
        story_play(&tale);
    }
    return tale;
}

START_TEST(queries_about_the_past_recover_from_any_failure) {
    long nth = 0;
    for (bool failed = true; failed; nth++) {
        story tale = gentle_story(0);
        eb_world *world = tale.seen.world;
        eb_world *snapshot = NULL;
        eb_query earliest = {.has_tick = true, .at_tick = 2};
        scarce_fail_after(nth);
        eb_status status = story_ask_many(&tale, world, STORY_BATCH);
        if (status == EB_OK) {
            status = eb_world_snapshot(world, &earliest, 1, &snapshot);
        }
        failed = scarce_fail_after(-1) < 0;
        ck_assert(status == EB_OK || (failed && status == EB_NO_MEMORY && snapshot == NULL));
        REQUIRE_OK(story_ask_many(&tale, snapshot != NULL ? snapshot : world, 30));
        eb_world_destroy(snapshot);
        story_free(&tale);
    }
    ck_assert_int_gt(nth, 40);
}
END_TEST

START_TEST(removing_bodies_cannot_fail) {
    long nth = 0;
    for (bool failed = true; failed; nth++) {
        story tale = gentle_story(_i);
        eb_world *world = tale.seen.world;
        eb_tick_result result;
        eb_tick rest = story_tick(&tale, 0.2); /* so that some bodies are unchanged */
        REQUIRE_OK(eb_world_tick(world, &rest, &result, NULL));
        mirror_tick(&tale.seen, &rest, &result);
        size_t count = story_ids(&tale, 1) * 3 / 4;
        scarce_fail_after(nth);
        eb_status status = eb_world_remove(world, tale.ids, count, EB_MISSING_FAILS, NULL);
        failed = scarce_fail_after(-1) < 0;
        ck_assert(status == EB_OK && world->slots == world->count + 1);
        mirror_remove(&tale.seen, tale.ids, count);
        require_same_bodies(&tale.seen);
        REQUIRE_OK(story_ask_many(&tale, world, nth % 2 == 0 ? 10 : 0));
        story_play(&tale);
        require_moved(&tale.seen);
        story_free(&tale);
    }
    ck_assert_int_gt(nth, 20);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, count_blocks, require_no_leak);
    tcase_add_loop_test(tests, a_hull_recovers_from_any_failure, 2, 4);
    tcase_add_loop_test(tests, a_collider_recovers_from_any_failure, 0, 2);
    tcase_add_loop_test(tests, a_world_changes_whole_or_not_at_all, 0, 18);
    tcase_add_test(tests, queries_about_the_past_recover_from_any_failure);
    tcase_add_loop_test(tests, removing_bodies_cannot_fail, 0, 2);
    tcase_add_loop_test(tests, a_change_happens_whole_or_not_at_all, 0, 2 * ACTIONS);
}
