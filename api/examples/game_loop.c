/* A game loop that links the library: a ship flies past a rock, and a bullet through a wall. */
#include <eigenbox/eigenbox.h>
#include <inttypes.h>
#include <stdio.h>

enum { SHIP, ROCK, BULLET, WALL, BODIES, FRAMES = 40 };
static const char *const NAMES[BODIES] = {"ship", "rock", "bullet", "wall"};

static eb_status build_level(eb_world *world, eb_set *model) {
    const double vertices[] = {2, 0, 0, -2, 1, 0, -2, -1, 0, -2, 0, 0.5, -2, 0, -0.5};
    const double halves[BODIES][3] = {
        [ROCK] = {1, 1, 1}, [BULLET] = {0.1, 0, 0}, [WALL] = {0, 5, 5}};
    const double places[BODIES][2] = {{0, 0}, {20, 1}, {0, 50}, {105, 50}};
    eb_body bodies[BODIES];
    for (eb_id id = 0; id < BODIES; id++) {
        bodies[id] = eb_body_defaults(id);
        bodies[id].is_static = id == ROCK || id == WALL;
        for (size_t i = 0; i < 3; i++) {
            bodies[id].half_extents[i] = halves[id][i];
            bodies[id].position[i] = i < 2 ? places[id][i] : 0;
        }
    }
    bodies[SHIP].has_view = true;
    bodies[SHIP].view = (eb_view){.range = 10, .leave_range = 12, .mask = EB_ALL_LAYERS};

    /* Any number of bodies could share this shape. Fit it again whenever the model changes. */
    eb_status status = eb_set_put(model, vertices, NULL, 5, NULL);
    if (status == EB_OK) {
        status = eb_shape_create(world, NULL, &bodies[SHIP].shape);
    }
    if (status == EB_OK) {
        status = eb_shape_fit(bodies[SHIP].shape, model, EB_FIT_POINTS);
    }
    return status == EB_OK ? eb_world_put(world, bodies, BODIES, NULL) : status;
}

static void announce(uint64_t tick, eb_pairs pairs, const char *verb) {
    for (size_t i = 0; i < pairs.count; i++) {
        printf("tick %" PRIu64 ": %s %s %s\n", tick, NAMES[pairs.items[i].a], verb,
               NAMES[pairs.items[i].b]);
    }
}

static eb_status play(eb_world *world) {
    for (int frame = 1; frame <= FRAMES; frame++) {
        const eb_pose poses[] = {{SHIP, {frame, 0, 0}, {0, 0, 0, 1}},
                                 {BULLET, {30.0 * frame, 50, 0}, {0, 0, 0, 1}}};
        /* The bullet is never in the wall at a tick, so only a swept test finds it. */
        const eb_tick tick = {.poses = poses, .pose_count = 2, .swept = true};
        eb_tick_result result;
        eb_status status = eb_world_tick(world, &tick, &result, NULL);
        if (status != EB_OK) {
            return status;
        }
        announce(result.tick, result.entered, "sees");
        announce(result.tick, result.began, "hits");
        announce(result.tick, result.ended, "clears");
        announce(result.tick, result.left, "loses sight of");
    }
    return EB_OK;
}

/* A player fires at what a lagging screen showed. */
static eb_status shoot(eb_world *world) {
    eb_query shot = eb_query_defaults(EB_QUERY_RAY);
    shot.ray = (eb_ray_query){.origin = {30, -9, 0}, .direction = {0, 1, 0}, .max_distance = 20};
    shot.has_tick = true;
    shot.at_tick = 30.5;
    const eb_hits *hits = NULL;
    eb_status status = eb_world_query(world, &shot, 1, &hits, NULL);
    for (size_t i = 0; status == EB_OK && i < hits->count; i++) {
        printf("the shot hit %s at %.1f\n", NAMES[hits->ids[i]], hits->distances[i]);
    }
    return status;
}

int main(void) {
    eb_world *world = NULL;
    eb_set *model = NULL;
    eb_status status = eb_world_create(NULL, &world);
    if (status == EB_OK) {
        status = eb_set_create(3, &model);
    }
    if (status == EB_OK) {
        status = build_level(world, model);
    }
    if (status == EB_OK) {
        status = play(world);
    }
    if (status == EB_OK) {
        status = shoot(world);
    }
    if (status != EB_OK) {
        (void)fprintf(stderr, "%s\n", eb_status_text(status));
    }
    eb_set_destroy(model);
    eb_world_destroy(world);
    return status != EB_OK;
}
