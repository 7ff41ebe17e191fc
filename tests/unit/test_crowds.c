/* Worlds that would make a naive broad phase quadratic. Work is held to a budget of tests, which
 * does not depend on the machine. */
#include <math.h>
#include <stdlib.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/mirror.h"
#include "world/world.h"

enum { COUNT = 40000 };

typedef enum crowd {
    ONE_HUGE,
    STATIC_PILE,
    GHOST_PILE, /* on layers that do not meet */
    FAR_OUTLIER,
    TWO_FAR_CLUSTERS,
    LINE,
    HALVING, /* 500 clusters, each half as far out as the last */
    CROWDS
} crowd;

/* Unit cubes on a lattice, with gaps. */
static eb_body *lattice(void) {
    eb_body *bodies = must_allocate(COUNT, sizeof(eb_body));
    for (size_t id = 0; id < COUNT; id++) {
        bodies[id] = eb_body_defaults(id);
        for (size_t i = 0, rest = id; i < 3; i++, rest /= 35) {
            bodies[id].half_extents[i] = 0.5;
            bodies[id].position[i] = 2 * (double)(rest % 35);
        }
    }
    return bodies;
}

static double coordinate_in(crowd kind, const eb_body *body, size_t axis, rng *random) {
    bool is_even = body->id % 2 == 0;
    switch (kind) {
    case STATIC_PILE:
    case GHOST_PILE:
        return is_even ? 0 : 0.1 * rng_uniform(random);
    case FAR_OUTLIER:
        return body->id < 2 ? (const double[]){1e30, -1e15}[body->id] : body->position[axis];
    case TWO_FAR_CLUSTERS:
        return body->position[axis] + (is_even ? 1e12 : -1e12);
    case LINE:
        return axis == 1 ? 2 * (double)body->id : 0;
    case HALVING:
        return ldexp(axis == 0 ? 1 + (double)(body->id % 80) / 80 : 1, 90 - (int)(body->id / 80));
    default:
        return body->position[axis];
    }
}

static void reshape(eb_body *body, crowd kind, rng *random) {
    for (size_t i = 0; i < 3; i++) {
        body->position[i] = coordinate_in(kind, body, i, random);
    }
    if (kind == HALVING || (kind == ONE_HUGE && body->id == 7)) {
        body->scale = kind == HALVING ? body->position[1] / 500 : 1e6;
    }
    body->is_static = kind == STATIC_PILE;
    body->layer = kind == GHOST_PILE ? 1U << body->id % 3 : 1;
    body->mask = kind == GHOST_PILE ? 8 : 1;
}

static eb_world *world_of(eb_body *bodies) {
    eb_world *world = NULL;
    REQUIRE_OK(eb_world_create(NULL, &world));
    REQUIRE_OK(eb_world_put(world, bodies, COUNT, NULL));
    free(bodies);
    return world;
}

static size_t tick_within(eb_world *world, const eb_pose *poses, size_t count, size_t tests) {
    eb_tick_result result;
    eb_world_set_limits(world, (eb_limits){COUNT, tests});
    REQUIRE_OK(eb_world_tick(world, &(eb_tick){.poses = poses, count}, &result, NULL));
    return result.pairs.count;
}

START_TEST(a_tick_takes_linear_work) {
    rng random = rng_stream(_i);
    eb_body *bodies = lattice();
    for (size_t id = 0; id < COUNT; id++) {
        reshape(&bodies[id], (crowd)_i, &random);
    }
    eb_world *world = world_of(bodies);
    ck_assert_uint_eq(tick_within(world, NULL, 0, 3 * COUNT), _i == ONE_HUGE ? COUNT - 1 : 0);
    eb_world_destroy(world);
}
END_TEST

START_TEST(work_follows_what_moves) {
    eb_world *world = world_of(lattice());
    rng random = rng_stream(0);
    tick_within(world, NULL, 0, 3 * COUNT);
    for (int round = 0; round < 2000; round++) {
        eb_pose pose = {rng_below(&random, COUNT) | EB_POSE_SAME_POSITION, {0}, {0, 0, 0.1, 1}};
        ck_assert_uint_eq(tick_within(world, &pose, 1, 200), 0);
    }
    ck_assert_uint_eq(tick_within(world, NULL, 0, 0), 0);
    eb_world_destroy(world);
}
END_TEST

START_TEST(a_shuffle_does_not_leave_the_tree_in_knots) {
    eb_body *bodies = lattice();
    eb_pose *poses = must_allocate(COUNT, sizeof(eb_pose));
    eb_world *world = world_of(lattice());
    for (size_t round = 0; round < 3; round++) {
        for (size_t id = 0; id < COUNT; id++) {
            /* None, one in a hundred, and all change places. */
            bool jumps = round == 2 || (round == 1 && id % 100 == 0);
            const double *place = bodies[jumps ? id * 7919 % COUNT : id].position;
            poses[id] = (eb_pose){id, {place[0] + (double)round, place[1], place[2]}, {0, 0, 0, 1}};
        }
        ck_assert_uint_eq(tick_within(world, poses, COUNT, 3 * COUNT), 0);
    }
    free(poses);
    free(bodies);
    eb_world_destroy(world);
}
END_TEST

START_TEST(a_pile_is_refused_and_can_be_cleared) {
    eb_world *world = world_of(lattice());
    eb_pose *poses = must_allocate(COUNT, sizeof(eb_pose));
    for (size_t id = 0; id < COUNT; id++) {
        poses[id] = (eb_pose){id, {-9, -9, -9}, {0, 0, 0, 1}};
    }
    eb_tick_result result;
    eb_flaw flaw;
    eb_world_set_limits(world, (eb_limits){10000, 20000});
    ck_assert_int_eq(eb_world_tick(world, &(eb_tick){.poses = poses, COUNT}, &result, &flaw),
                     EB_TOO_MANY_RESULTS);
    ck_assert_str_eq(flaw.text, "too many bodies overlap");
    ck_assert_uint_eq(tick_within(world, poses, 100, 3 * COUNT), 100 * 99 / 2);
    free(poses);
    eb_world_destroy(world);
}
END_TEST

START_TEST(parallel_needles_are_refused) {
    eb_body *bodies = lattice();
    for (size_t id = 0; id < COUNT; id++) {
        bodies[id].half_extents[0] = 1e4;
        bodies[id].scale = 0.1;
        bodies[id].rotation[1] = bodies[id].rotation[2] = 0.3;
    }
    eb_world *world = world_of(bodies);
    eb_tick_result result;
    eb_world_set_limits(world, (eb_limits){SIZE_MAX, 3 * COUNT});
    ck_assert_int_eq(eb_world_tick(world, &(eb_tick){0}, &result, NULL), EB_TOO_MANY_TESTS);
    eb_world_destroy(world);
}
END_TEST

/* The past */

enum { MOVERS = 8000, TICKS = 40, PAST_TICKS = TICKS - 2, SIDE = 200 };

typedef enum motion {
    ALL_TRAVEL,
    SOME_TELEPORT,
    HALF_IN_EACH_TICK,
    ONE_WAKES_IN_EACH_TICK, /* among travellers, so that every frame reaches back to the start */
    MOTIONS
} motion;

static bool moves_in(motion kind, size_t id, size_t tick, rng *random) {
    if (kind == HALF_IN_EACH_TICK) {
        return rng_below(random, 2) == 0;
    }
    return kind != ONE_WAKES_IN_EACH_TICK || id >= TICKS || id == tick;
}

static eb_world *travelled_world(motion kind, rng *random) {
    eb_body *bodies = lattice();
    eb_pose *poses = must_allocate(MOVERS, sizeof(eb_pose));
    eb_world *world = NULL;
    for (size_t i = 0; i < 3 * MOVERS; i++) {
        bodies[i / 3].position[i % 3] = SIDE * rng_uniform(random);
    }
    REQUIRE_OK(eb_world_create(NULL, &world));
    REQUIRE_OK(eb_world_put(world, bodies, MOVERS, NULL));
    for (size_t tick = 0; tick < TICKS; tick++) {
        size_t count = 0;
        for (size_t id = 0; id < MOVERS; id++) {
            double *at = bodies[id].position;
            bool jumps = kind == SOME_TELEPORT && rng_below(random, 20) == 0;
            at[id % 3] = jumps ? SIDE * rng_uniform(random) : at[id % 3] + (id % 2 == 0 ? 1 : -1);
            poses[count] =
                (eb_pose){id | (jumps ? EB_POSE_TELEPORT : 0), {at[0], at[1], at[2]}, {0, 0, 0, 1}};
            count += moves_in(kind, id, tick, random);
        }
        tick_within(world, poses, count, SIZE_MAX);
    }
    free(poses);
    free(bodies);
    world->history.least_items = 0; /* as in a world too large to test */
    return world;
}

/* Small queries of every kind, which go round so many ticks from the second on. */
static eb_query *past_queries(size_t count, size_t ticks, rng *random) {
    static const double corner[] = {-1, 0, 0, 20, 0, -1, 0, 20, 0, 0, -1, 20};
    eb_query *queries = must_allocate(count, sizeof(eb_query));
    for (size_t i = 0; i < count; i++) {
        double x = SIDE * rng_uniform(random);
        double y = SIDE * rng_uniform(random);
        const eb_query kinds[] = {{EB_QUERY_RAY, .ray = {{x, y, 50}, {1, 1, 1}, 20}},
                                  {EB_QUERY_NEAREST, .nearest = {{x, y, 50}, 3}},
                                  {EB_QUERY_SPHERE, .sphere = {{x, y, 50}, 5}},
                                  {EB_QUERY_BOX, .box = {{x, y, 50}, {4, 4, 4}, {1, 2, 3, 4}}},
                                  {EB_QUERY_PLANES, .planes = {corner, 3}}};
        queries[i] = kinds[i % LENGTH(kinds)];
        queries[i].mask = EB_ALL_LAYERS;
        queries[i].has_tick = true;
        queries[i].at_tick = 2.5 + (double)(i % ticks);
    }
    return queries;
}

static eb_status ask_within(eb_world *world, const eb_query *queries, size_t count, size_t tests) {
    const eb_hits *answers = NULL;
    eb_world_set_limits(world, (eb_limits){SIZE_MAX, tests});
    return eb_world_query(world, queries, count, &answers, NULL);
}

START_TEST(one_query_at_each_past_tick_builds_no_large_tree) {
    rng random = rng_stream(_i);
    eb_world *world = travelled_world((motion)_i, &random);
    eb_query *queries = past_queries(PAST_TICKS, PAST_TICKS, &random);
    ck_assert_uint_eq(index_bytes(world), 0);
    ck_assert_int_eq(ask_within(world, queries, PAST_TICKS, PAST_TICKS * MOVERS / 3),
                     EB_TOO_MANY_TESTS);
    REQUIRE_OK(ask_within(world, queries, PAST_TICKS, PAST_TICKS * MOVERS * 3 / 4));
    ck_assert_uint_le(index_bytes(world), 2 * TICKS * MOVERS);
    for (size_t tick = 0; tick < 4; tick++) {
        tick_within(world, NULL, 0, 0);
    }
    ck_assert_uint_eq(index_bytes(world), 0);
    free(queries);
    eb_world_destroy(world);
}
END_TEST

START_TEST(many_queries_at_one_past_tick_share_its_trees) {
    enum { QUERIES = 1000, TESTS_EACH = 250 };
    rng random = rng_stream(_i);
    eb_world *world = travelled_world((motion)(_i / 2), &random);
    eb_query *queries = past_queries(QUERIES, 1, &random);
    if (_i % 2 == 0) {
        REQUIRE_OK(ask_within(world, queries, QUERIES, 20 * MOVERS + QUERIES * TESTS_EACH));
    }
    for (size_t i = 0; _i % 2 == 1 && i < 100; i++) {
        REQUIRE_OK(ask_within(world, &queries[i], 1, SIZE_MAX));
    }
    REQUIRE_OK(ask_within(world, queries, QUERIES, QUERIES * TESTS_EACH));
    free(queries);
    eb_world_destroy(world);
}
END_TEST

START_TEST(many_queries_at_every_past_tick_take_bounded_room) {
    enum { QUERIES = 50 * PAST_TICKS, TESTS_EACH = 400, ENTRIES = TICKS * MOVERS };
    rng random = rng_stream(_i);
    eb_world *world = travelled_world((motion)_i, &random);
    eb_query *queries = past_queries(QUERIES, PAST_TICKS, &random);
    REQUIRE_OK(ask_within(world, queries, QUERIES, 6 * ENTRIES + QUERIES * TESTS_EACH));
    for (size_t round = 0; round < 5; round++) {
        ck_assert_uint_le(index_bytes(world), 4 * 140 * MOVERS + 18 * ENTRIES);
        REQUIRE_OK(ask_within(world, queries, QUERIES, QUERIES * TESTS_EACH));
    }
    free(queries);
    eb_world_destroy(world);
}
END_TEST

START_TEST(a_batch_that_has_fitted_the_limit_always_does) {
    rng random = rng_stream(_i);
    eb_world *world = travelled_world((motion)_i, &random);
    eb_query *queries = past_queries(PAST_TICKS, PAST_TICKS, &random);
    for (size_t round = 0; round < 40; round++) {
        REQUIRE_OK(ask_within(world, queries, PAST_TICKS, 2 * PAST_TICKS * MOVERS));
    }
    /* By now the scans have paid for trees. */
    REQUIRE_OK(ask_within(world, queries, PAST_TICKS, PAST_TICKS * MOVERS / 4));
    free(queries);
    eb_world_destroy(world);
}
END_TEST

START_TEST(a_snapshot_copies_only_the_history_that_is_asked_about) {
    rng random = rng_stream(0);
    eb_world *world = travelled_world(ALL_TRAVEL, &random);
    eb_query *query = past_queries(1, 1, &random);
    query->has_tick = _i > 0;
    query->at_tick = TICKS - 3 * _i;
    eb_world *snapshot = NULL;
    size_t size = eb_world_snapshot_size(world, query, 1);
    REQUIRE_OK(eb_world_snapshot(world, query, 1, &snapshot));
    ck_assert_uint_le(size, MOVERS * (350 + 3 * 68 * (size_t)_i));
    ck_assert(world_bytes(snapshot) <= size && world_bytes(snapshot) >= size * 9 / 10);
    ck_assert_uint_eq(eb_world_history(snapshot), TICKS);
    REQUIRE_OK(ask_within(snapshot, query, 1, MOVERS));
    query->has_tick = true;
    query->at_tick -= 2;
    ck_assert_int_eq(ask_within(snapshot, query, 1, MOVERS), EB_NOT_IN_HISTORY);
    free(query);
    eb_world_destroy(snapshot);
    eb_world_destroy(world);
}
END_TEST

/* Removal */

typedef enum survivors { LOWEST, HIGHEST, SCATTERED, PATTERNS } survivors;

enum { SURVIVORS = 200, BUSY_TICKS = 6 };

static bool survives(survivors pattern, size_t id) {
    if (pattern == SCATTERED) {
        return id % (COUNT / SURVIVORS) == 7;
    }
    return pattern == LOWEST ? id < SURVIVORS : id >= COUNT - SURVIVORS;
}

/* Every body moves in each tick, and touches its neighbours along x. */
static eb_world *busy_world(void) {
    eb_body *bodies = lattice();
    eb_pose *poses = must_allocate(COUNT, sizeof(eb_pose));
    for (size_t id = 0; id < COUNT; id++) {
        bodies[id].half_extents[0] = 1.1;
        bodies[id].has_view = id % 20 == 0;
        bodies[id].view.range = bodies[id].view.leave_range = 2;
        const double *at = bodies[id].position;
        poses[id] = (eb_pose){id, {at[0], at[1], at[2]}, {0, 0, 0, 1}};
    }
    eb_world *world = world_of(bodies);
    for (size_t tick = 0; tick < BUSY_TICKS; tick++) {
        for (size_t id = 0; id < COUNT; id++) {
            poses[id].position[1] += 0.1;
        }
        ck_assert_uint_gt(tick_within(world, poses, COUNT, SIZE_MAX), COUNT * 9 / 10);
    }
    free(poses);
    return world;
}

START_TEST(memory_follows_the_bodies_that_are_left) {
    enum { BYTES_EACH = 500 + 68 * BUSY_TICKS, BYTES_A_PAIR = 90, SPARE = 100000 };
    rng random = rng_stream(_i);
    eb_world *world = busy_world();
    eb_query *queries = past_queries(100, 2, &random);
    REQUIRE_OK(ask_within(world, queries, 100, SIZE_MAX));
    size_t pairs = eb_world_pairs(world).count;
    size_t borrowed = BYTES_A_PAIR * (pairs + eb_world_visible(world).count);
    size_t slots_passed = 0;
    for (eb_id id = 0; id < COUNT; id++) {
        uint32_t slots = world->slots;
        REQUIRE_OK(
            eb_world_remove(world, &id, !survives((survivors)_i, id), EB_MISSING_FAILS, NULL));
        slots_passed += world->slots < slots ? slots : 0;
        if (id % 1000 == 999 && id > COUNT / 2 + SURVIVORS) {
            ck_assert_uint_le(world_bytes(world),
                              2 * BYTES_EACH * eb_world_count(world) + borrowed);
        }
    }
    ck_assert_uint_le(slots_passed, 2 * COUNT + 100);
    eb_tick_result result;
    eb_world_set_limits(world, (eb_limits){COUNT, 10 * SURVIVORS});
    REQUIRE_OK(eb_world_tick(world, &(eb_tick){0}, &result, NULL));
    ck_assert(result.began.count == 0 && result.ended.count + result.pairs.count == pairs);
    tick_within(world, NULL, 0, 0);
    ck_assert_uint_le(world_bytes(world), 2 * BYTES_EACH * SURVIVORS + SPARE);
    free(queries);
    eb_world_destroy(world);
}
END_TEST

/* The bodies of the pile have some 80,000 pairs, which each compaction would renumber. */
START_TEST(bodies_that_come_and_go_pay_for_the_compactions) {
    enum { PILE = 400, VISITORS = 500, ROUNDS = 100 };
    eb_body bodies[PILE + VISITORS];
    eb_id ids[PILE + VISITORS];
    for (eb_id id = 0; id < LENGTH(ids); id++) {
        ids[id] = id;
        bodies[id] = eb_body_defaults(id);
    }
    eb_world *world = NULL;
    REQUIRE_OK(eb_world_create(NULL, &world));
    REQUIRE_OK(eb_world_put(world, bodies, PILE, NULL));
    eb_tick_result result;
    REQUIRE_OK(eb_world_tick(world, &(eb_tick){0}, &result, NULL));
    size_t renumbered = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        REQUIRE_OK(eb_world_put(world, bodies + PILE, VISITORS, NULL));
        REQUIRE_OK(eb_world_remove(world, ids + PILE, VISITORS, EB_MISSING_FAILS, NULL));
        renumbered += world->slots < PILE + VISITORS ? result.pairs.count : 0;
    }
    ck_assert(renumbered > result.pairs.count && renumbered <= 66 * VISITORS * ROUNDS);
    eb_world_destroy(world);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, memory_follows_the_bodies_that_are_left, 0, PATTERNS);
    tcase_add_test(tests, bodies_that_come_and_go_pay_for_the_compactions);
    tcase_add_loop_test(tests, one_query_at_each_past_tick_builds_no_large_tree, 0, MOTIONS);
    tcase_add_loop_test(tests, many_queries_at_one_past_tick_share_its_trees, 0, 2 * MOTIONS);
    tcase_add_loop_test(tests, many_queries_at_every_past_tick_take_bounded_room, 0, MOTIONS);
    tcase_add_loop_test(tests, a_batch_that_has_fitted_the_limit_always_does, 0, MOTIONS);
    tcase_add_loop_test(tests, a_snapshot_copies_only_the_history_that_is_asked_about, 0, 3);
    tcase_add_loop_test(tests, a_tick_takes_linear_work, 0, CROWDS);
    tcase_add_test(tests, work_follows_what_moves);
    tcase_add_test(tests, a_shuffle_does_not_leave_the_tree_in_knots);
    tcase_add_test(tests, a_pile_is_refused_and_can_be_cleared);
    tcase_add_test(tests, parallel_needles_are_refused);
}
