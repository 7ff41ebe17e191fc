/* Points are deleted from a body that follows its set, and then a ray is shot at it. */
#include <math.h>

#include "bench/scenes.h"

enum { PATCH = 10, DELETIONS = PATCH * PATCH, ROUNDS = 100, ROUNDS_A_TURN = 10 };
enum { SMALL, LARGE, SIZES };

static const size_t POINTS[SIZES] = {100000, 1000000};
static const char *const SIZE_NAMES[SIZES] = {"100,000 points", "1,000,000 points"};

/* A wall's points are 1 apart, give or take the jitter, and their balls leave no gap. */
static const double JITTER = 0.1;
static const double RADIUS = 0.9;
static const double RANGE = 50;

typedef eb_status collider_maker(eb_set *set, eb_collider **collider);

/* A world whose one body follows a set. */
typedef struct follower {
    eb_set *set;
    collider_maker *make;
    eb_world *world;
    eb_shape *shape;
    double first_seconds; /* that the first collider took */
    size_t first_bytes;
    double times[ROUNDS];
    size_t hits;
} follower;

static void follow(follower *self, eb_set *set, collider_maker *make, double radius) {
    *self = (follower){.set = set, .make = make};
    eb_collider *collider = NULL;
    double start = seconds_now();
    MUST(make(set, &collider));
    self->first_seconds = seconds_now() - start;
    self->first_bytes = eb_collider_bytes(collider);
    MUST(eb_world_create(NULL, &self->world));
    eb_body body = eb_body_defaults(0);
    body.shape = self->shape = scene_shape(self->world, collider);
    body.radius = radius;
    MUST(eb_world_put(self->world, &body, 1, NULL));
}

/* Times one round, and returns the distance of the ray's hit, or infinity. The ray runs along z. */
static double delete_and_shoot(follower *self, size_t round, const eb_id *ids, size_t count,
                               const double *target) {
    eb_query query = eb_query_defaults(EB_QUERY_RAY);
    query.ray = (eb_ray_query){{target[0], target[1], -RANGE}, {0, 0, 1}, INFINITY};
    query.limit = 1;
    eb_collider *collider = NULL;
    const eb_hits *hits = NULL;
    double start = seconds_now();
    MUST(eb_set_remove(self->set, ids, count, EB_MISSING_FAILS, NULL));
    MUST(self->make(self->set, &collider));
    eb_shape_assign_collider(self->shape, collider);
    eb_collider_release(collider);
    MUST(eb_world_query(self->world, &query, 1, &hits, NULL));
    self->times[round] = seconds_now() - start;
    self->hits += hits->count;
    return hits->count > 0 ? hits->distances[0] : INFINITY;
}

/* Prints the rounds, frees the world and the set, and returns the median time. */
static double retire(follower *self, const char *name) {
    double total = 0;
    for (size_t round = 0; round < ROUNDS; round++) {
        total += self->times[round];
    }
    char spread[80];
    (void)snprintf(spread, sizeof spread, "mean %.0f us, worst %.0f us, hits", 1e6 * total / ROUNDS,
                   1e6 * percentile(self->times, ROUNDS, 100));
    double seconds = median(self->times, ROUNDS);
    report_time(name, seconds, spread, (double)self->hits);
    eb_world_destroy(self->world);
    eb_set_destroy(self->set);
    return seconds;
}

/* Rows of points about z = 0. The ids are shuffled, so that neighbours are not close in the set. */
typedef struct wall {
    follower body;
    size_t count;
    size_t width;
    eb_id *id_at;   /* for each place, row by row; EB_NO_ID once it is deleted */
    double *points; /* by id */
    rng random;
    size_t differing; /* rays on which brute force has another answer */
} wall;

static void build_wall(wall *self, size_t count) {
    *self = (wall){.count = count,
                   .width = (size_t)sqrt((double)count),
                   .id_at = must_allocate(count, sizeof(eb_id)),
                   .points = must_allocate(3 * count, sizeof(double)),
                   .random = rng_stream(0)};
    for (size_t place = 0; place < count; place++) {
        size_t other = rng_below(&self->random, place + 1);
        self->id_at[place] = self->id_at[other];
        self->id_at[other] = place;
    }
    for (size_t place = 0; place < count; place++) {
        const size_t cell[3] = {place % self->width, place / self->width, 0};
        for (size_t i = 0; i < 3; i++) {
            self->points[3 * self->id_at[place] + i] =
                (double)cell[i] + JITTER * (2 * rng_uniform(&self->random) - 1);
        }
    }
    follow(&self->body, set_of(self->points, count), eb_collider_of_points, RADIUS);
}

/* Writes the ids to delete, and returns the place to shoot at. */
typedef size_t chooser(wall *self, eb_id *ids);

static eb_id take(wall *self, size_t place) {
    eb_id id = self->id_at[place];
    self->id_at[place] = EB_NO_ID;
    return id;
}

static size_t choose_patch(wall *self, eb_id *ids) {
    size_t corner = 0;
    do {
        size_t row = rng_below(&self->random, self->width / PATCH);
        corner = PATCH * (row * self->width + rng_below(&self->random, self->width / PATCH));
    } while (self->id_at[corner] == EB_NO_ID);
    for (size_t i = 0; i < DELETIONS; i++) {
        ids[i] = take(self, corner + i / PATCH * self->width + i % PATCH);
    }
    return corner + PATCH / 2 * (self->width + 1);
}

static size_t choose_scattered(wall *self, eb_id *ids) {
    size_t place = 0;
    for (size_t i = 0; i < DELETIONS; i++) {
        do {
            place = rng_below(&self->random, self->count);
        } while (self->id_at[place] == EB_NO_ID);
        ids[i] = take(self, place);
    }
    return place;
}

/* Tests each ball in the rows about the target's. Testing all would empty the caches. */
static double brute_force(const wall *self, const double *target) {
    double distance = INFINITY;
    size_t first = (size_t)fmax(target[1] - 1, 0) * self->width;
    for (size_t place = first; place < first + 4 * self->width && place < self->count; place++) {
        if (self->id_at[place] != EB_NO_ID && fabs((double)(place % self->width) - target[0]) < 2) {
            const double *point = self->points + 3 * self->id_at[place];
            double aside = hypot(point[0] - target[0], point[1] - target[1]);
            if (aside <= RADIUS) {
                distance = fmin(RANGE + point[2] - sqrt(RADIUS * RADIUS - aside * aside), distance);
            }
        }
    }
    return distance;
}

static void shoot_wall(wall *self, chooser *choose, size_t round) {
    eb_id ids[DELETIONS];
    size_t place = choose(self, ids);
    size_t row = place / self->width;
    /* This is a little off the place, so that where one ball is gone its neighbour may be hit. */
    const double target[2] = {(double)(place % self->width) + JITTER, (double)row};
    double found = delete_and_shoot(&self->body, round, ids, DELETIONS, target);
    double expected = brute_force(self, target);
    self->differing += found == expected || fabs(found - expected) < 1e-4 ? 0 : 1;
}

static void race_walls(const char *what, chooser *choose) {
    wall walls[SIZES];
    printf("  A new wall of balls, its first collider:\n");
    for (size_t size = 0; size < SIZES; size++) {
        build_wall(&walls[size], POINTS[size]);
        report_time(SIZE_NAMES[size], walls[size].body.first_seconds, "bytes a point",
                    round(10 * (double)walls[size].body.first_bytes / (double)POINTS[size]) / 10);
    }
    for (size_t turn = 0; turn < ROUNDS; turn += ROUNDS_A_TURN) {
        for (size_t size = 0; size < SIZES; size++) {
            for (size_t round = turn; round < turn + ROUNDS_A_TURN; round++) {
                shoot_wall(&walls[size], choose, round);
            }
        }
    }
    printf("  That wall, after deleting %d %s points:\n", DELETIONS, what);
    double seconds[SIZES];
    size_t differing = 0;
    for (size_t size = 0; size < SIZES; size++) {
        seconds[size] = retire(&walls[size].body, SIZE_NAMES[size]);
        differing += walls[size].differing;
        free(walls[size].id_at);
        free(walls[size].points);
    }
    printf("    brute force agrees on %zu rays, and differs on %zu\n", SIZES * ROUNDS - differing,
           differing);
    report_target("time for 1,000,000, over that for 100,000", seconds[LARGE] / seconds[SMALL],
                  AT_MOST, 2);
}

/* Each round deletes another vertex of the first hull, so each changes the shape. */
static void time_hull(const mesh *lion, size_t size) {
    rng random = rng_stream(1);
    double *points = mesh_sample(lion, &random, POINTS[size]);
    follower body;
    follow(&body, set_of(points, POINTS[size]), eb_collider_of_hull, 0);
    eb_hull *hull = NULL;
    MUST(eb_hull_copy(body.set, &hull));
    INSIST(hull->vertex_count >= ROUNDS, "the hull has too few vertices");
    for (size_t round = 0; round < ROUNDS; round++) {
        const eb_id *id = &hull->ids[round * hull->vertex_count / ROUNDS];
        (void)delete_and_shoot(&body, round, id, 1, points + 3 * *id);
    }
    char name[64];
    (void)snprintf(name, sizeof name, "%s, %zu vertices", SIZE_NAMES[size], hull->vertex_count);
    (void)retire(&body, name);
    eb_hull_destroy(hull);
    free(points);
}

void bench_holes(const mesh *lion) {
    printf("Deleting points from a body, and then a ray, in-process; %d rounds\n", ROUNDS);
    race_walls("neighbouring", choose_patch);
    race_walls("scattered", choose_scattered);
    printf("  The lion's hull, after deleting one of its vertices:\n");
    for (size_t size = 0; size < SIZES; size++) {
        time_hull(lion, size);
    }
}
