/* A small match that links the library. game_loop.py plays the same one over HTTP.
 *
 * Ann runs into a wall and slides along it. Her first rocket blows a hole in a fence, and her
 * second flies through the hole and hits Bob. She dodges, but Bob's lagging screen still shows her,
 * and his shot is judged by what he saw. The y axis points up. */
#include <eigenbox/eigenbox.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { LEVEL, FENCE, ANN, BOB, ROCKET };
static const char *const NAMES[] = {"the level", "the fence", "Ann", "Bob", "the rocket"};
enum { SOLIDS = 1, ROCKETS = 2 }; /* layers; rockets block no move and no shot */

enum { FENCE_ROWS = 13, FENCE_COLUMNS = 17, FENCE_POINTS = FENCE_ROWS * FENCE_COLUMNS };
enum { MOST_SLIDES = 3 }; /* in one move; enough for the corner of a room */
enum { LAST_TICK = 17 };

static const double PLAYER_RADIUS = 0.5;
static const double PLAYER_HALF_HEIGHT = 0.5;
static const double ROCKET_RADIUS = 0.1;
static const double SKIN = 0.01;      /* how far a player stops short of what is in the way */
static const double MUZZLE = 0.75;    /* a rocket starts this far ahead, clear of its shooter */
static const double ROCKET_SPEED = 3; /* for each tick */
static const double BLAST = 0.6;      /* half the width of the hole that a rocket makes */
static const double LAG = 3.5;        /* in ticks */

typedef struct vector {
    double x, y, z;
} vector;

static const vector EAST = {1, 0, 0};
static const vector WEST = {-1, 0, 0};
static const vector ANN_START = {3, 1.01, 7.8}; /* both stand a skin above the floor */
static const vector BOB_START = {17, 1.01, 9.4};

typedef struct match {
    eb_world *world;
    eb_set *fence;
    eb_shape *fence_shape;
    int tick; /* the one that is being played */
    vector ann;
    vector rocket;
    bool rocket_flies;
    bool rocket_is_spent; /* the next tick removes it */
} match;

/* What Ann's keys ask for: to run up to the wall at a slant, to stand, and then to dodge. */
static vector ann_step(int tick) {
    if (tick <= 6) {
        return (vector){0.5, 0, 0.5};
    }
    return tick >= 14 ? (vector){0, 0, -0.5} : (vector){0, 0, 0};
}

static bool ann_fires(int tick) {
    return tick == 7 || tick == 10;
}

static vector advance(vector start, vector way, double times) {
    return (vector){start.x + times * way.x, start.y + times * way.y, start.z + times * way.z};
}

static double dot(vector a, vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static vector vector_of(const double *values) {
    return (vector){values[0], values[1], values[2]};
}

static void report(int tick, const char *event, eb_id body, vector at) {
    printf("tick %d: %s %s at (%.2f, %.2f, %.2f)\n", tick, event, NAMES[body], at.x, at.y, at.z);
}

/* A call that fails changes nothing, so a real game could go on. This one gives up. */
static void require(eb_status status) {
    if (status != EB_OK) {
        (void)fprintf(stderr, "%s\n", eb_status_text(status));
        exit(EXIT_FAILURE);
    }
}

static eb_body round_body(eb_id id, eb_primitive primitive, double radius, vector position) {
    eb_body body = eb_body_defaults(id);
    body.primitive = primitive;
    body.radius = radius;
    body.position[0] = position.x;
    body.position[1] = position.y;
    body.position[2] = position.z;
    return body;
}

static void put_body(eb_world *world, eb_body body) {
    require(eb_world_put(world, &body, 1, NULL));
}

static eb_pose pose_at(eb_id id, vector position) {
    return (eb_pose){id, {position.x, position.y, position.z}, {0, 0, 0, 1}};
}

static eb_ray_query ray_from(vector origin, vector way, double max_distance) {
    return (eb_ray_query){{origin.x, origin.y, origin.z}, {way.x, way.y, way.z}, max_distance};
}

/* The first solid that a ray or a cast meets, in lists of one item or of none. They are borrowed
 * until the next query or tick. */
static eb_hits first_hit(eb_world *world, eb_query query) {
    const eb_hits *hits = NULL;
    query.mask = SOLIDS;
    query.limit = 1;
    query.details = true;
    require(eb_world_query(world, &query, 1, &hits, NULL));
    return *hits;
}

/* The level is a floor and one wall. */
static eb_body make_level(eb_world *world) {
    const double vertices[] = {0, 0, 0, 20, 0, 0, 20, 0, 10, 0, 0, 10, 0, 3, 10, 20, 3, 10};
    const uint32_t corners[] = {0, 1, 2, 3, 3, 2, 5, 4};
    const uint32_t face_sizes[] = {4, 4};
    const eb_mesh mesh = {.dim = 3,
                          .vertices = vertices,
                          .vertex_count = 6,
                          .indices = corners,
                          .face_sizes = face_sizes,
                          .face_count = 2};
    eb_body body = eb_body_defaults(LEVEL);
    eb_collider *collider = NULL;
    require(eb_collider_of_mesh(&mesh, &collider, NULL));
    require(eb_shape_create(world, NULL, &body.shape));
    eb_shape_assign_collider(body.shape, collider);
    eb_collider_release(collider);
    body.is_static = true;
    return body;
}

/* A world does not watch sets, so this follows each change of the fence's points. */
static void update_fence(match *game) {
    eb_collider *collider = NULL;
    require(eb_collider_of_points(game->fence, &collider));
    eb_shape_assign_collider(game->fence_shape, collider);
    eb_collider_release(collider);
}

/* The fence is a grid of balls that overlap. */
static eb_body make_fence(match *game) {
    require(eb_set_create(3, &game->fence));
    for (int row = 0; row < FENCE_ROWS; row++) {
        for (int column = 0; column < FENCE_COLUMNS; column++) {
            const double point[] = {12, row / 4.0, 6 + column / 4.0};
            require(eb_set_put(game->fence, point, NULL, 1, NULL));
        }
    }
    require(eb_shape_create(game->world, NULL, &game->fence_shape));
    update_fence(game);
    eb_body body = eb_body_defaults(FENCE);
    body.shape = game->fence_shape;
    body.radius = 0.2;
    body.is_static = true;
    return body;
}

static eb_body make_player(eb_id id, vector position) {
    eb_body body = round_body(id, EB_PRIMITIVE_CAPSULE, PLAYER_RADIUS, position);
    body.half_height = PLAYER_HALF_HEIGHT;
    return body;
}

/* Collide and slide: go as far as is free, then go on along what was in the way. A cast that starts
 * in touch has no normal to slide by, so she always keeps a gap. */
static void move_ann(match *game, vector step) {
    const eb_id herself = ANN;
    eb_query query = eb_query_defaults(EB_QUERY_CAST);
    query.cast.primitive = EB_PRIMITIVE_CAPSULE;
    query.cast.radius = PLAYER_RADIUS;
    query.cast.half_height = PLAYER_HALF_HEIGHT;
    query.ignore = &herself;
    query.ignore_count = 1;
    for (int slides = 0; slides < MOST_SLIDES; slides++) {
        double length = sqrt(dot(step, step));
        if (length < SKIN) {
            return;
        }
        query.cast.ray = ray_from(game->ann, step, length + SKIN);
        eb_hits hit = first_hit(game->world, query);
        if (hit.count == 0) {
            game->ann = advance(game->ann, step, 1);
            return;
        }
        double share = fmax(hit.distances[0] - SKIN, 0) / length;
        game->ann = advance(game->ann, step, share);
        report(game->tick, "Ann slides along", hit.ids[0], game->ann);
        vector normal = vector_of(hit.contacts[0].normal);
        vector rest = advance(step, step, -share);
        step = advance(rest, normal, -dot(rest, normal));
    }
}

static void blow_hole(match *game, vector at) {
    const double min[] = {at.x - BLAST, at.y - BLAST, at.z - BLAST};
    const double max[] = {at.x + BLAST, at.y + BLAST, at.z + BLAST};
    eb_id ids[FENCE_POINTS];
    size_t count = eb_set_within(game->fence, min, max, ids, FENCE_POINTS);
    require(eb_set_remove(game->fence, ids, count, EB_MISSING_FAILS, NULL));
    update_fence(game);
    printf("tick %d: the fence loses %zu points\n", game->tick, count);
}

/* A swept pair says that the rocket hit. A cast along its last step says where. */
static void explode(match *game) {
    eb_query query = eb_query_defaults(EB_QUERY_CAST);
    query.cast.primitive = EB_PRIMITIVE_SPHERE;
    query.cast.radius = ROCKET_RADIUS;
    query.cast.ray = ray_from(advance(game->rocket, EAST, -ROCKET_SPEED), EAST, ROCKET_SPEED);
    eb_hits hit = first_hit(game->world, query);
    if (hit.count == 0) {
        return;
    }
    vector point = vector_of(hit.contacts[0].point);
    report(game->tick, "the rocket hits", hit.ids[0], point);
    if (hit.ids[0] == FENCE) {
        blow_hole(game, point);
    }
    game->rocket_flies = false;
    game->rocket_is_spent = true;
}

static bool has_body(eb_pairs pairs, eb_id id) {
    for (size_t i = 0; i < pairs.count; i++) {
        if (pairs.items[i].a == id || pairs.items[i].b == id) {
            return true;
        }
    }
    return false;
}

static void play_tick(match *game) {
    const eb_id spent = ROCKET;
    eb_body added;
    eb_pose poses[2];
    /* The rocket jumps right past its target between two ticks, so only a sweep finds the hit. */
    eb_tick tick = {.remove = &spent, .add = &added, .poses = poses, .swept = true};

    game->tick++;
    move_ann(game, ann_step(game->tick));
    poses[tick.pose_count++] = pose_at(ANN, game->ann);
    if (game->rocket_is_spent) {
        game->rocket_is_spent = false;
        tick.remove_count = 1;
    }
    if (ann_fires(game->tick)) {
        printf("tick %d: Ann fires a rocket\n", game->tick);
        game->rocket = advance(game->ann, EAST, MUZZLE);
        game->rocket_flies = true;
        added = round_body(ROCKET, EB_PRIMITIVE_SPHERE, ROCKET_RADIUS, game->rocket);
        added.layer = ROCKETS;
        tick.add_count = 1;
    }
    if (game->rocket_flies) {
        game->rocket = advance(game->rocket, EAST, ROCKET_SPEED);
        poses[tick.pose_count++] = pose_at(ROCKET, game->rocket);
    }

    eb_tick_result result;
    require(eb_world_tick(game->world, &tick, &result, NULL));
    if (has_body(result.began, ROCKET)) {
        explode(game);
    }
}

/* Bob's ray starts inside his own capsule, so it has to ignore him. */
static void judge_shot(match *game, double lag) {
    const eb_id himself = BOB;
    eb_query query = eb_query_defaults(EB_QUERY_RAY);
    query.ray = ray_from(BOB_START, WEST, INFINITY);
    query.ignore = &himself;
    query.ignore_count = 1;
    query.has_tick = true;
    query.at_tick = game->tick - lag;
    query.clamp = true;
    eb_hits hit = first_hit(game->world, query);
    printf("tick %d: Bob's shot, judged at tick %g, hits %s\n", game->tick, hit.at_tick,
           hit.count > 0 ? NAMES[hit.ids[0]] : "nothing");
}

int main(void) {
    match game = {.ann = ANN_START};
    require(eb_world_create(NULL, &game.world));
    put_body(game.world, make_level(game.world));
    put_body(game.world, make_fence(&game));
    put_body(game.world, make_player(ANN, ANN_START));
    put_body(game.world, make_player(BOB, BOB_START));
    while (game.tick < LAST_TICK) {
        play_tick(&game);
    }
    judge_shot(&game, 0);
    judge_shot(&game, LAG);
    eb_set_destroy(game.fence);
    eb_world_destroy(game.world);
    return EXIT_SUCCESS;
}
