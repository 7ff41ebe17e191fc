#include "bench/level.h"

#include <math.h>
#include <string.h>

/* Half extents are 0.25 to 1, so at 60 Hz these are a run and a turn in about two seconds. */
static const double SPEED = 0.06;
static const double SPIN = 0.015;
static const double VOLUME_PER_BOX = 105;
static const double VIEW_RANGE = 50;

static void normalize(double *rotation) {
    double length = sqrt(rotation[0] * rotation[0] + rotation[1] * rotation[1] +
                         rotation[2] * rotation[2] + rotation[3] * rotation[3]);
    for (size_t i = 0; i < 4; i++) {
        rotation[i] /= length;
    }
}

static level scatter(size_t count, size_t movers, const double *size, rng *random) {
    level game = {must_allocate(count, sizeof(eb_body)),     count,
                  must_allocate(movers, sizeof(eb_pose)),    movers,
                  must_allocate(6 * movers, sizeof(double)), {size[0], size[1], size[2]}};
    for (size_t id = 0; id < count; id++) {
        eb_body *body = &game.bodies[id];
        *body = eb_body_defaults(id);
        body->is_static = id >= movers;
        for (size_t i = 0; i < 3; i++) {
            body->half_extents[i] = 0.25 + 0.75 * rng_uniform(random);
            body->position[i] = size[i] * rng_uniform(random);
        }
        for (size_t i = 0; i < 4; i++) {
            body->rotation[i] = rng_normal(random);
        }
        normalize(body->rotation);
    }
    for (size_t id = 0; id < movers; id++) {
        game.poses[id].id = id;
        memcpy(game.poses[id].position, game.bodies[id].position, sizeof game.poses->position);
        memcpy(game.poses[id].rotation, game.bodies[id].rotation, sizeof game.poses->rotation);
        for (size_t i = 0; i < 6; i++) {
            game.velocities[6 * id + i] = rng_normal(random) * (i < 3 ? SPEED : SPIN);
        }
    }
    return game;
}

level level_cube(size_t count, double side, int stream) {
    rng random = rng_stream(stream);
    return scatter(count, count, (const double[]){side, side, side}, &random);
}

level level_crowd(size_t count, int stream) {
    return level_cube(count, cbrt(VOLUME_PER_BOX * (double)count), stream);
}

level level_town(size_t statics, size_t movers, size_t observers) {
    rng random = rng_stream(0);
    level game = scatter(statics + movers, movers, (const double[]){2000, 2000, 20}, &random);
    for (size_t id = movers; id < game.count; id++) {
        /* Each tenfold size is some 30 times as rare, up to 400 times the least. */
        game.bodies[id].scale = fmin(0.5 * pow(1 - rng_uniform(&random), -1 / 1.5), 200);
    }
    for (size_t id = 0; id < observers; id++) {
        game.bodies[id].has_view = true;
        game.bodies[id].view = (eb_view){VIEW_RANGE, 1.1 * VIEW_RANGE, EB_ALL_LAYERS};
    }
    return game;
}

void level_step(level *game) {
    for (size_t id = 0; id < game->movers; id++) {
        eb_pose *pose = &game->poses[id];
        double *velocity = game->velocities + 6 * id;
        for (size_t i = 0; i < 3; i++) {
            pose->position[i] += velocity[i];
            velocity[i] *= pose->position[i] < 0 || pose->position[i] > game->size[i] ? -1 : 1;
        }
        const double *spin = velocity + 3;
        eb_pose was = *pose;
        for (size_t i = 0; i < 3; i++) {
            pose->rotation[i] += was.rotation[3] * spin[i] +
                                 spin[(i + 1) % 3] * was.rotation[(i + 2) % 3] -
                                 spin[(i + 2) % 3] * was.rotation[(i + 1) % 3];
            pose->rotation[3] -= spin[i] * was.rotation[i];
        }
        normalize(pose->rotation);
    }
}

void level_free(level *game) {
    free(game->bodies);
    free(game->poses);
    free(game->velocities);
}

eb_world *level_world(const level *game) {
    eb_world *world = NULL;
    MUST(eb_world_create(NULL, &world));
    MUST(eb_world_put(world, game->bodies, game->count, NULL));
    return world;
}
