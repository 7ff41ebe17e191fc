/* A tick that fails, in every way but for want of memory (test_allocation.c), leaves no trace. The
 * mirror never hears of it, and must still agree with the world's later ticks and its past. */
#include <string.h>

#include "support/runner.h"
#include "unit/story.h"

enum { BODIES = 60 };

typedef enum mishap {
    BAD_POSE,
    POSE_TWICE,
    POSE_OF_NOBODY,
    BAD_QUERY,
    FUTURE_QUERY,
    TOO_MANY_RESULTS,
    TOO_MANY_TESTS,
    NOT_CONFIRMED,
    CANCELLED,
    MISHAPS_OF_ANY_TICK,
    BAD_BODY = MISHAPS_OF_ANY_TICK,
    BODY_TWICE,
    REMOVAL_OF_NOBODY,
    POSE_OF_THE_REMOVED,
    MISHAPS
} mishap;

static const struct {
    eb_status status;
    const char *list;
} OUTCOMES[MISHAPS] = {[BAD_POSE] = {EB_INVALID, EB_LIST_POSES},
                       [POSE_TWICE] = {EB_DUPLICATE_ID, EB_LIST_POSES},
                       [POSE_OF_NOBODY] = {EB_NOT_FOUND, EB_LIST_POSES},
                       [BAD_QUERY] = {EB_INVALID, EB_LIST_QUERIES},
                       [FUTURE_QUERY] = {EB_NOT_IN_HISTORY, EB_LIST_QUERIES},
                       [TOO_MANY_RESULTS] = {EB_TOO_MANY_RESULTS, NULL},
                       [TOO_MANY_TESTS] = {EB_TOO_MANY_TESTS, NULL},
                       [NOT_CONFIRMED] = {EB_CALLED_OFF, NULL},
                       [CANCELLED] = {EB_CALLED_OFF, NULL},
                       [BAD_BODY] = {EB_INVALID, EB_LIST_ADD},
                       [BODY_TWICE] = {EB_DUPLICATE_ID, EB_LIST_ADD},
                       [REMOVAL_OF_NOBODY] = {EB_NOT_FOUND, EB_LIST_REMOVE},
                       [POSE_OF_THE_REMOVED] = {EB_NOT_FOUND, EB_LIST_POSES}};

static bool say_no(void *context, const eb_tick_result *result) {
    (void)context;
    (void)result;
    return false;
}

static bool say_yes(void *context) {
    (void)context;
    return true;
}

static void spoil_changes(story *tale, eb_tick *tick, mishap how) {
    eb_body *last = &tale->added[tick->add_count - 1];
    if (how == BAD_BODY) {
        last->shape = NULL;
        last->primitive = EB_PRIMITIVE_CAPSULE;
        last->half_height = -1;
    } else if (how == BODY_TWICE) {
        last->id = tale->added->id;
    } else if (how == REMOVAL_OF_NOBODY) {
        tale->removed[tick->remove_count - 1] = EB_MAX_ID;
    } else {
        tick->add_count = 0;
        tale->poses->id = tale->removed[0];
    }
}

static void spoil(story *tale, eb_tick *tick, mishap how) {
    eb_pose *last = &tale->poses[tick->pose_count - 1];
    eb_query *query = &tale->queries[STORY_QUERIES - 1];
    switch (how) {
    case BAD_POSE:
        *last = (eb_pose){last->id & ~EB_POSE_BITS, {0, NAN, 0}, {0, 0, 0, 1}};
        break;
    case POSE_TWICE:
        last->id = tale->poses->id;
        break;
    case POSE_OF_NOBODY:
        last->id = EB_MAX_ID;
        break;
    case BAD_QUERY:
        query->planes.count = 0;
        break;
    case FUTURE_QUERY:
        query->has_tick = true;
        query->clamp = false;
        query->at_tick = (double)tale->seen.tick + 1.5;
        break;
    case TOO_MANY_RESULTS:
        eb_world_set_limits(tale->seen.world, (eb_limits){0, SIZE_MAX});
        break;
    case TOO_MANY_TESTS:
        eb_world_set_limits(tale->seen.world, (eb_limits){SIZE_MAX, 3});
        break;
    case NOT_CONFIRMED:
        tick->confirm = say_no;
        break;
    case CANCELLED:
        eb_cancel_when(say_yes, NULL);
        break;
    default:
        spoil_changes(tale, tick, how);
    }
}

/* All that a caller can see of a world at once, without asking a query. */
typedef struct portrait {
    eb_id listed[BODIES];
    eb_obb boxes[BODIES];
    eb_pair pairs[2][BODIES * BODIES];
    size_t users[MIRROR_SHAPES];
    size_t history;
} portrait;

static void portray(const mirror *seen, portrait *drawn) {
    memset(drawn, 0, sizeof *drawn);
    eb_body body;
    for (size_t cursor = 0, i = 0; eb_world_list(seen->world, &cursor, 1, &body) == 1; i++) {
        eb_obb box;
        drawn->listed[i] = body.id;
        if (eb_world_box(seen->world, body.id, &box) == EB_OK) {
            drawn->boxes[i] = box;
        }
    }
    const eb_pairs lists[2] = {eb_world_pairs(seen->world), eb_world_visible(seen->world)};
    for (size_t k = 0; k < 2; k++) {
        for (size_t i = 0; i < lists[k].count; i++) {
            drawn->pairs[k][i] = lists[k].items[i];
        }
    }
    for (size_t i = 0; i < MIRROR_SHAPES; i++) {
        drawn->users[i] = eb_shape_bodies(seen->shapes[i]);
    }
    drawn->history = eb_world_history(seen->world);
}

static void fail_once(story *tale, mishap how) {
    static portrait portraits[2];
    eb_world *world = tale->seen.world;
    eb_tick tick;
    do {
        tick = story_tick(tale, 1);
    } while (tick.missing == EB_MISSING_IGNORED || tick.pose_count < 5 ||
             (tale->has_shapes && (tick.add_count < 2 || tick.remove_count == 0)));
    tale->queries[EB_QUERY_NEAREST] = eb_query_defaults(EB_QUERY_NEAREST);
    portray(&tale->seen, &portraits[0]);
    spoil(tale, &tick, how);
    eb_tick_result result;
    eb_flaw flaw = {0};
    eb_status status = eb_world_tick(world, &tick, &result, &flaw);
    eb_cancel_when(NULL, NULL);
    eb_world_set_limits(world, eb_world_defaults().limits);
    REQUIRE(status == OUTCOMES[how].status &&
                (OUTCOMES[how].list == NULL || flaw.list == OUTCOMES[how].list),
            "mishap %d: %s", how, eb_status_text(status));
    portray(&tale->seen, &portraits[1]);
    ck_assert_mem_eq(&portraits[0], &portraits[1], sizeof(portrait));
    require_same_bodies(&tale->seen);
}

START_TEST(a_tick_that_fails_leaves_no_trace) {
    story tale = story_make(STYLE_PLAIN, BODIES, _i);
    if (_i >= 2) {
        story_add_shapes(&tale);
    }
    for (size_t round = 0; round < 130; round++) {
        story_play(&tale);
        if (round % 2 == 0 || eb_world_count(tale.seen.world) < BODIES / 3) {
            size_t count = story_bodies(&tale, 0.3);
            REQUIRE_OK(eb_world_put(tale.seen.world, tale.bodies, count, NULL));
            mirror_put(&tale.seen, tale.bodies, count);
        }
        do {
            fail_once(&tale, (mishap)rng_below(&tale.random,
                                               tale.has_shapes ? MISHAPS : MISHAPS_OF_ANY_TICK));
        } while (rng_below(&tale.random, 3) == 0);
        REQUIRE_OK(story_ask_many(&tale, tale.seen.world, round % 3 == 0 ? 10 : 0));
        if (round % 4 == 0) {
            require_moved(&tale.seen);
        }
    }
    story_free(&tale);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_tick_that_fails_leaves_no_trace, 0, 5);
}
