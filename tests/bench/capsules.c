/* Which of many moving capsules touch a level, beside Bullet and FCL. Capsules do not meet each
 * other, so the peers are spared a broad phase. */
#include <math.h>
#include <string.h>

#include "bench/peer_bullet_mesh.h"
#include "bench/peer_fcl.h"
#include "bench/race.h"
#include "bench/scenes.h"

enum { CAPSULES = 1000, ROUNDS = WARM_FRAMES + 70, LEVEL_ID = CAPSULES };
enum { LEVEL_LAYER = 1, CAPSULE_LAYER = 2 };
enum { OURS, BULLET, FCL = BULLET + BULLET_CAPSULE_MODES, FIELD = FCL + FCL_CAPSULE_MODES };

/* In metres and radians. At 60 Hz, the stride is a run. */
static const double RADIUS = 0.4;
static const double HALF_HEIGHT = 0.5;
static const double STRIDE = 0.1;
static const double BOB = 0.15;
static const double MOST_LEAN = 0.3;

/* Writes one capsule's pose in each round. It runs in a circle, leaning, through whatever stands in
 * its way, and bobs so that it is in the ground for about half the time and else just above it. */
static void record_run(eb_pose *poses, eb_id id, rng *random) {
    double circle = 2 + 8 * rng_uniform(random);
    double centre_x = (VILLAGE_REACH - circle) * (2 * rng_uniform(random) - 1);
    double centre_z = (VILLAGE_REACH - circle) * (2 * rng_uniform(random) - 1);
    double start = 2 * M_PI * rng_uniform(random);
    double phase = 2 * M_PI * rng_uniform(random);
    double lean = MOST_LEAN * rng_uniform(random);
    for (size_t round = 0; round < ROUNDS; round++) {
        double angle = start + (double)round * STRIDE / circle;
        double x = centre_x + circle * cos(angle);
        double z = centre_z + circle * sin(angle);
        double y = scene_ground(x, z) + HALF_HEIGHT + RADIUS + BOB * sin(phase + (double)round / 5);
        poses[round * CAPSULES + id] =
            (eb_pose){id,
                      {x, y, z},
                      {sin(lean / 2) * cos(angle), 0, sin(lean / 2) * sin(angle), cos(lean / 2)}};
    }
}

static void play_tick(void *world, const void *poses, size_t count, double *answers) {
    eb_tick_result result;
    MUST(eb_world_tick(world, &(eb_tick){.poses = poses, count}, &result, NULL));
    for (size_t i = 0; i < result.pairs.count; i++) {
        answers[result.pairs.items[i].a] = 0;
    }
}

static eb_world *world_of(const mesh *village, const eb_pose *poses) {
    eb_world *world = scene_world(scene_collider(village), LEVEL_ID);
    for (eb_id id = 0; id < CAPSULES; id++) {
        eb_body body = eb_body_defaults(id);
        body.primitive = EB_PRIMITIVE_CAPSULE;
        body.radius = RADIUS;
        body.half_height = HALF_HEIGHT;
        body.layer = CAPSULE_LAYER;
        body.mask = LEVEL_LAYER;
        memcpy(body.position, poses[id].position, sizeof body.position);
        MUST(eb_world_put(world, &body, 1, NULL));
    }
    return world;
}

void bench_capsules(const mesh *lion) {
    (void)lion;
    mesh village = scene_village();
    eb_mesh view = mesh_view(&village);
    printf("A tick of 1,000 capsules that run over a level of %zu triangles; %d rounds\n",
           village.count, ROUNDS);
    rng random = rng_stream(1);
    eb_pose *poses = must_allocate(ROUNDS * CAPSULES, sizeof(eb_pose));
    for (eb_id id = 0; id < CAPSULES; id++) {
        record_run(poses, id, &random);
    }
    contestant field[FIELD];
    field[OURS] = scene_contestant("Eigenbox", world_of(&village, poses), play_tick);
    for (size_t mode = 0; mode < BULLET_CAPSULE_MODES; mode++) {
        field[BULLET + mode] = bullet_capsules(mode, &view, RADIUS, HALF_HEIGHT);
    }
    for (size_t mode = 0; mode < FCL_CAPSULE_MODES; mode++) {
        field[FCL + mode] = fcl_capsules(mode, &view, RADIUS, HALF_HEIGHT);
    }
    contest rules = {poses, sizeof *poses, CAPSULES, CAPSULES, ROUNDS, WARM_FRAMES, 0};
    score scores[FIELD];
    contest_run(&rules, field, FIELD, scores);
    report_target("times the quickest Bullet or FCL",
                  quickest(scores + BULLET, FIELD - BULLET) / scores[OURS].seconds, AT_LEAST, 3);
    contestants_destroy(field, FIELD);
    free(poses);
    mesh_free(&village);
}
