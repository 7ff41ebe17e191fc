/* The first hits of rays and casts on a large mesh, beside Bullet and Embree. */
#include <math.h>

#include "bench/peer_bullet_mesh.h"
#include "bench/peer_embree.h"
#include "bench/scenes.h"

enum { SHOTS = 1000, RAY_ROUNDS = 200, CAST_ROUNDS = 20, WARM_ROUNDS = 2, BUILDS = 3 };

/* Embree is last, since it has no casts. */
enum { OURS, BULLET, EMBREE = BULLET + BULLET_SHOT_MODES, FIELD };

/* In metres. The tolerances are for the peers' floats, and for the iteration of Bullet's sweep.
 * A few answers still differ, since Bullet counts a near miss of an edge as a hit, and its sweep
 * stops up to a millimetre short of a surface. */
static const double RADIUS = 0.4;
static const double HALF_HEIGHT = 0.5;
static const double CAST_LENGTH = 2;
static const double RAY_TOLERANCE = 1e-3;
static const double CAST_TOLERANCE = 1e-2;

/* Draws a ray that owes nothing to the one before. Its direction may have any length. */
typedef eb_ray_query aimer(rng *random);

/* From anywhere in a box around the statues, toward anywhere in a smaller one that they fill. */
static eb_ray_query aim_at_statues(rng *random) {
    static const double HALF_EXTENTS[3] = {9, 5, 3};
    eb_ray_query ray = {.max_distance = 40};
    for (size_t i = 0; i < 3; i++) {
        ray.origin[i] = (HALF_EXTENTS[i] + 3) * (2 * rng_uniform(random) - 1);
        ray.direction[i] = HALF_EXTENTS[i] * (2 * rng_uniform(random) - 1) - ray.origin[i];
    }
    return ray;
}

/* From a few metres above the ground, every way, and mostly near the horizontal. */
static eb_ray_query aim_in_village(rng *random) {
    eb_ray_query ray = {.max_distance = 100};
    for (size_t i = 0; i < 3; i++) {
        ray.origin[i] = VILLAGE_REACH * (2 * rng_uniform(random) - 1);
        ray.direction[i] = rng_normal(random) * (i == 1 ? 0.25 : 1);
    }
    ray.origin[1] = scene_ground(ray.origin[0], ray.origin[2]) + 1 + 3 * rng_uniform(random);
    return ray;
}

static eb_ray_query draw_ray(aimer *aim, rng *random) {
    eb_ray_query ray = aim(random);
    double length = hypot(hypot(ray.direction[0], ray.direction[1]), ray.direction[2]);
    for (size_t i = 0; i < 3; i++) {
        ray.direction[i] /= length;
    }
    return ray;
}

static void play_queries(void *world, const void *queries, size_t count, double *answers) {
    const eb_hits *hits = NULL;
    MUST(eb_world_query(world, queries, count, &hits, NULL));
    for (size_t i = 0; i < count; i++) {
        if (hits[i].count > 0) {
            answers[i] = hits[i].distances[0];
        }
    }
}

static contestant enter(size_t who, const mesh *surface) {
    if (who == OURS) {
        return scene_contestant("Eigenbox", scene_world(scene_collider(surface), 0), play_queries);
    }
    eb_mesh view = mesh_view(surface);
    return who == EMBREE ? embree_shots(&view) : bullet_shots(who - BULLET, &view);
}

/* Fills the field, and reports what each tree took to build. */
static void build_trees(const mesh *surface, contestant *field) {
    for (size_t who = 0; who < FIELD; who++) {
        double times[BUILDS];
        for (size_t i = 0; i < BUILDS; i++) {
            if (i > 0) {
                contestants_destroy(&field[who], 1);
            }
            double start = seconds_now();
            field[who] = enter(who, surface);
            times[i] = seconds_now() - start;
        }
        report_time(field[who].name, median(times, BUILDS), "triangles", (double)surface->count);
    }
    eb_collider *collider = scene_collider(surface);
    printf("    our collider has %.1f bytes a triangle\n",
           (double)eb_collider_bytes(collider) / (double)surface->count);
    eb_collider_release(collider);
}

static void race_rays(const contestant *field, aimer *aim, bool details, score *scores) {
    rng random = rng_stream(1);
    eb_query *rays = must_allocate(RAY_ROUNDS * SHOTS, sizeof(eb_query));
    for (size_t i = 0; i < RAY_ROUNDS * SHOTS; i++) {
        rays[i] = eb_query_defaults(EB_QUERY_RAY);
        rays[i].ray = draw_ray(aim, &random);
        rays[i].limit = 1;
        rays[i].details = details;
    }
    contest rules = {rays, sizeof *rays, SHOTS, SHOTS, RAY_ROUNDS, WARM_ROUNDS, RAY_TOLERANCE};
    contest_run(&rules, field, details ? 1 : FIELD, scores);
    free(rays);
}

/* Bullet gives no hit for some casts that start in touch, so those are drawn again. */
static eb_query draw_cast(eb_world *world, eb_primitive primitive, aimer *aim, rng *random) {
    eb_query query = eb_query_defaults(EB_QUERY_CAST);
    query.cast.primitive = primitive;
    query.cast.radius = RADIUS;
    query.cast.half_height = primitive == EB_PRIMITIVE_CAPSULE ? HALF_HEIGHT : 0;
    query.limit = 1;
    double distance = 0;
    while (distance == 0) {
        query.cast.ray = draw_ray(aim, random);
        query.cast.ray.max_distance = CAST_LENGTH;
        distance = INFINITY;
        play_queries(world, &query, 1, &distance);
    }
    return query;
}

static void race_casts(const contestant *field, aimer *aim, eb_primitive primitive) {
    rng random = rng_stream(2);
    eb_query *casts = must_allocate(CAST_ROUNDS * SHOTS, sizeof(eb_query));
    for (size_t i = 0; i < CAST_ROUNDS * SHOTS; i++) {
        casts[i] = draw_cast(field[OURS].state, primitive, aim, &random);
    }
    contest rules = {casts, sizeof *casts, SHOTS, SHOTS, CAST_ROUNDS, WARM_ROUNDS, CAST_TOLERANCE};
    score scores[EMBREE];
    contest_run(&rules, field, EMBREE, scores);
    free(casts);
}

static void shoot_at(mesh surface, const char *what, aimer *aim) {
    contestant field[FIELD];
    score scores[FIELD];
    printf("  %s, building the tree:\n", what);
    build_trees(&surface, field);
    printf("  %s, rays, which agree within %g:\n", what, RAY_TOLERANCE);
    race_rays(field, aim, false, scores);
    double ours = scores[OURS].seconds;
    report_target("times the quicker Bullet", quickest(scores + BULLET, BULLET_SHOT_MODES) / ours,
                  AT_LEAST, 3);
    report_target("times Embree's speed", scores[EMBREE].seconds / ours, AT_LEAST, 0.5);
    printf("  %s, the same rays with details:\n", what);
    race_rays(field, aim, true, scores);
    printf("  %s, spheres cast %g far, which agree within %g:\n", what, CAST_LENGTH,
           CAST_TOLERANCE);
    race_casts(field, aim, EB_PRIMITIVE_SPHERE);
    printf("  %s, capsules cast likewise:\n", what);
    race_casts(field, aim, EB_PRIMITIVE_CAPSULE);
    contestants_destroy(field, FIELD);
    mesh_free(&surface);
}

void bench_shots(const mesh *lion) {
    (void)lion;
    printf("The first hits of 1,000 rays or casts on a mesh, in-process\n");
    shoot_at(scene_statues(), "Two scanned statues", aim_at_statues);
    shoot_at(scene_village(), "A level", aim_in_village);
}
