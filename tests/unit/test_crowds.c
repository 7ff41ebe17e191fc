/* Worlds that would make a naive broad phase quadratic. Work is held to a budget of tests, which
 * does not depend on the machine. */
#include <math.h>
#include <stdlib.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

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

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_tick_takes_linear_work, 0, CROWDS);
    tcase_add_test(tests, work_follows_what_moves);
    tcase_add_test(tests, a_shuffle_does_not_leave_the_tree_in_knots);
    tcase_add_test(tests, a_pile_is_refused_and_can_be_cleared);
    tcase_add_test(tests, parallel_needles_are_refused);
}
