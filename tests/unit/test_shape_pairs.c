/* Pairs, swept pairs and views of every two kinds of body, at and around their first touch. */
#include <string.h>

#include "support/runner.h"
#include "unit/scene.h"

enum { ROUNDS = 12, TRIES = 6 };

/* Plays every setting for the two kinds that index stands for. A try returns whether the world has
 * reported the two, and both outcomes must be common. */
static void play(int index, bool (*try_once)(scene *self)) {
    size_t outcomes[2] = {0};
    for (int round = 0; round < ROUNDS * SETTINGS; round++) {
        scene stage;
        scene_make(&stage, (body_kind)(index / BODY_KINDS), (body_kind)(index % BODY_KINDS),
                   (scene_setting)(round % SETTINGS), round / SETTINGS);
        for (int i = 0; i < TRIES; i++) {
            outcomes[try_once(&stage)]++;
        }
        scene_free(&stage);
    }
    ck_assert(outcomes[0] > ROUNDS * TRIES / 4 && outcomes[1] > ROUNDS * TRIES / 4);
}

static bool try_still(scene *self) {
    eb_body bodies[2] = {self->bodies[0], self->bodies[1]};
    scene_position(self, vec_times(scene_gap(self), self->normal), bodies[1].position);
    bodies[0].is_static = scene_below(self, 2) == 0;
    scene_put(self, bodies, 2);
    return scene_tick(self, &(eb_tick){0}).pairs.count > 0;
}

START_TEST(pairs_agree_with_brute_force) {
    play(_i, try_still);
}
END_TEST

/* Turns a body to one side of its rotation, and its pose as far to the other. */
static void add_turn(scene *self, eb_body *body, eb_pose *pose) {
    const double *q = body->rotation;
    const double across[4] = {q[3], q[2], -q[1], -q[0]};
    double amount = pow(10, -3 * rng_uniform(&self->random)) / 2;
    for (size_t k = 0; k < 4; k++) {
        pose->rotation[k] += amount * across[k];
        body->rotation[k] -= amount * across[k];
    }
}

/* The touch comes at the start, in the middle or at the end. Either body may do the moving. */
static bool try_swept(scene *self) {
    static const real LENGTHS[] = {0x1p-30L, 0.125L, 1, 4, 1024};
    vec way = scene_direction(self);
    way = vec_times(LENGTHS[scene_below(self, LENGTH(LENGTHS))] * self->size, way);
    real before = (real)scene_below(self, 3) / 2;
    real second_share = (real)scene_below(self, 3) / 2;
    eb_body bodies[2] = {self->bodies[0], self->bodies[1]};
    eb_pose poses[2];
    scene_position(self, vec_times(scene_gap(self), self->normal), bodies[1].position);
    for (size_t i = 0; i < 2; i++) {
        vec own = vec_times(i == 1 ? second_share : second_share - 1, way);
        vec middle = vec_of(bodies[i].position);
        poses[i].id = i;
        memcpy(poses[i].rotation, bodies[i].rotation, sizeof poses[i].rotation);
        vec_round(vec_step(middle, -before, own), bodies[i].position);
        vec_round(vec_step(middle, 1 - before, own), poses[i].position);
        if (before == 0.5L && scene_below(self, 4) == 0) {
            add_turn(self, &bodies[i], &poses[i]);
        }
    }
    const eb_tick tick = {poses, 2, .swept = true, .add = bodies, .add_count = 2};
    return scene_tick(self, &tick).pairs.count > 0;
}

START_TEST(swept_pairs_agree_with_brute_force) {
    play(_i, try_swept);
}
END_TEST

/* A body that turns is also tested by its sphere, which for a point has nothing to spare. */
START_TEST(a_turning_point_meets_the_rim_of_a_sheet_at_any_slant) {
    rng random = rng_stream(0);
    mirror seen = mirror_make(2, 1);
    for (int round = 0; round < 3000; round++) {
        eb_body bodies[2] = {eb_body_defaults(0), eb_body_defaults(1)};
        eb_pose pose = {1, .rotation = {1, 2, 3, 4}};
        for (size_t k = 0; k < 3; k++) {
            bodies[0].half_extents[k] = k < 2 ? 0.5 + rng_uniform(&random) : 0;
            double through = bodies[0].half_extents[k] * (k == 0 || round % 3 == 0 ? 1 : 0.3);
            double way = 4 * rng_normal(&random) * (k < 2 ? 1 : pow(10, -round % 16));
            bodies[1].position[k] = through - way;
            pose.position[k] = through + way;
        }
        const eb_tick tick = {&pose, 1, .swept = true, .add = bodies, .add_count = 2};
        eb_tick_result result;
        REQUIRE_OK(eb_world_tick(seen.world, &tick, &result, NULL));
        REQUIRE(result.pairs.count == 1, "round %d", round);
    }
    mirror_free(&seen);
}
END_TEST

/* The observer stands off the place of the touch, and its range just reaches the first body. */
static bool try_view(scene *self) {
    eb_body bodies[2] = {self->bodies[0], self->bodies[1]};
    real away = self->size * (real)scene_below(self, 4) / 2;
    vec_round(vec_step(self->point, away, self->normal), bodies[1].position);
    figure eye = figure_ball(vec_of(bodies[1].position), 0);
    real distance = figure_gap(&self->figures[0], &eye, (vec){0}, 1e100L, NULL);
    double range = (double)fmaxl(0, distance - 4 * scene_gap(self));
    bodies[1].has_view = true;
    bodies[1].view = (eb_view){range, range * (double)(1 + scene_below(self, 2)), EB_ALL_LAYERS};
    bodies[1].mask = 0;
    scene_put(self, bodies, 2);
    return scene_tick(self, &(eb_tick){0}).visible.count > 0;
}

START_TEST(views_agree_with_brute_force) {
    play(_i * BODY_KINDS + _i, try_view);
    play(_i * BODY_KINDS + (_i + 1) % BODY_KINDS, try_view);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, pairs_agree_with_brute_force, 0, BODY_KINDS * BODY_KINDS);
    tcase_add_loop_test(tests, swept_pairs_agree_with_brute_force, 0, BODY_KINDS * BODY_KINDS);
    tcase_add_test(tests, a_turning_point_meets_the_rim_of_a_sheet_at_any_slant);
    tcase_add_loop_test(tests, views_agree_with_brute_force, 0, BODY_KINDS);
}
