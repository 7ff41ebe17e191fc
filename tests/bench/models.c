/* The pairs among moving meshes, beside FCL. */
#include <string.h>

#include "bench/level.h"
#include "bench/peer_fcl.h"
#include "bench/scenes.h"

enum { BODIES = 400, PAIRS = BODIES * (BODIES - 1) / 2, KINDS = 5, ROUNDS = 100, WARM_ROUNDS = 10 };
enum { OURS, BOXES, FCL, FIELD = FCL + FCL_MODEL_MODES };

static const char *const NAMES[KINDS] = {"camel", "elephant", "armadillo", "cow", "dino"};
static const double CUBE = 7.5;

static void play_tick(void *world, const void *poses, size_t count, double *answers) {
    eb_tick_result result;
    MUST(eb_world_tick(world, &(eb_tick){.poses = poses, count}, &result, NULL));
    for (size_t i = 0; i < result.pairs.count; i++) {
        answers[pair_place(result.pairs.items[i].a, result.pairs.items[i].b)] = 0;
    }
}

/* The meshes have equal shares of the bodies, as they have for FCL. */
static eb_world *world_of(level *game, const mesh *models, bool only_boxes) {
    eb_world *world = NULL;
    MUST(eb_world_create(NULL, &world));
    for (size_t kind = 0; kind < KINDS; kind++) {
        eb_shape *shape = scene_shape(world, scene_collider(&models[kind]));
        if (only_boxes) {
            eb_obb box = eb_collider_box(eb_shape_collider(shape));
            MUST(eb_shape_assign(shape, &box));
        }
        for (size_t id = kind * BODIES / KINDS; id < (kind + 1) * BODIES / KINDS; id++) {
            game->bodies[id].shape = shape;
        }
    }
    MUST(eb_world_put(world, game->bodies, BODIES, NULL));
    return world;
}

/* The poses of all rounds, which the caller frees. */
static eb_pose *record(level *game) {
    eb_pose *poses = must_allocate(ROUNDS * BODIES, sizeof(eb_pose));
    for (size_t round = 0; round < ROUNDS; round++) {
        level_step(game);
        memcpy(poses + round * BODIES, game->poses, BODIES * sizeof(eb_pose));
    }
    return poses;
}

void bench_models(const mesh *lion) {
    (void)lion;
    printf("A tick of %d meshes of size 1 that move and turn in a cube of %g; %d rounds\n", BODIES,
           CUBE, ROUNDS);
    mesh models[KINDS];
    eb_mesh views[KINDS];
    for (size_t kind = 0; kind < KINDS; kind++) {
        models[kind] = scene_model(NAMES[kind], 1);
        views[kind] = mesh_view(&models[kind]);
    }
    level game = level_cube(BODIES, CUBE, 0);
    contestant field[FIELD];
    field[OURS] = scene_contestant("Eigenbox", world_of(&game, models, false), play_tick);
    field[BOXES] = scene_contestant("Eigenbox, only the meshes' boxes",
                                    world_of(&game, models, true), play_tick);
    for (size_t mode = 0; mode < FCL_MODEL_MODES; mode++) {
        field[FCL + mode] = fcl_models(mode, views, KINDS, BODIES);
    }
    eb_pose *poses = record(&game);
    contest rules = {poses, sizeof *poses, BODIES, PAIRS, ROUNDS, WARM_ROUNDS, 0};
    score scores[FIELD];
    contest_run(&rules, field, FIELD, scores);
    size_t false_pairs = scores[BOXES].yes - scores[BOXES].both_yes;
    printf("    %zu of the boxes' %zu pairs are false: %.0f%%\n", false_pairs, scores[BOXES].yes,
           100 * (double)false_pairs / (double)scores[BOXES].yes);
    report_target("times the quickest FCL",
                  quickest(scores + FCL, FCL_MODEL_MODES) / scores[OURS].seconds, AT_LEAST, 3);
    contestants_destroy(field, FIELD);
    for (size_t kind = 0; kind < KINDS; kind++) {
        mesh_free(&models[kind]);
    }
    free(poses);
    level_free(&game);
}
