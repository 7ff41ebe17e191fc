/* Every kind of query against every kind of body, at and around their first touch. */
#include <string.h>

#include "support/runner.h"
#include "unit/scene.h"

enum { ROUNDS = 16, TRIES = 6 };

/* Only the scene's first body is in the world, and the second is the shape of the queries. A query
 * is asked now, or about a tick before the body has moved away. */
static void play(body_kind body, body_kind probe, eb_query (*make_query)(scene *self)) {
    size_t outcomes[2] = {0};
    bool always_finds = false;
    for (int round = 0; round < ROUNDS * SETTINGS; round++) {
        scene stage;
        scene_make(&stage, body, probe, (scene_setting)(round % SETTINGS), round / SETTINGS);
        scene_put(&stage, stage.bodies, 1);
        bool is_past = scene_below(&stage, 4) == 0;
        if (is_past) {
            scene_tick(&stage, &(eb_tick){0});
            scene_tick(&stage, &(eb_tick){.poses = &(eb_pose){0, {1, 2, 3}, {4, 3, 2, 1}},
                                          .pose_count = 1});
        }
        for (int i = 0; i < TRIES; i++) {
            eb_query query = make_query(&stage);
            query.has_tick = is_past;
            query.at_tick = 1;
            always_finds = query.kind == EB_QUERY_NEAREST;
            outcomes[mirror_ask(&stage.seen, stage.seen.world, &query)]++;
        }
        scene_free(&stage);
    }
    ck_assert(outcomes[1] > ROUNDS * TRIES / 4 &&
              (outcomes[0] > ROUNDS * TRIES / 4 || always_finds));
}

/* It passes through the place of the touch, and may start or end just there. */
static eb_ray_query pass_by(scene *self) {
    static const real RUN_UPS[] = {0, 0x1p-20L, 0.5L, 4, 4, 1024, 0x1p20L};
    vec direction = scene_direction(self);
    real run_up = RUN_UPS[scene_below(self, LENGTH(RUN_UPS))] * self->size;
    eb_ray_query ray = {.max_distance = INFINITY};
    scene_position(self, vec_step(vec_times(scene_gap(self), self->normal), -run_up, direction),
                   ray.origin);
    vec_round(direction, ray.direction);
    if (scene_below(self, 3) == 0) {
        ray.max_distance = (double)(run_up * vec_length(direction));
    }
    return ray;
}

static eb_query make_ray(scene *self) {
    eb_query query = eb_query_defaults(EB_QUERY_RAY);
    query.ray = pass_by(self);
    query.details = scene_below(self, 4) > 0;
    query.limit = scene_below(self, 2);
    return query;
}

static eb_query make_cast(scene *self) {
    const eb_body *probe = &self->bodies[1];
    eb_query query = make_ray(self);
    eb_cast_query cast = {query.ray, probe->primitive, .radius = probe->radius,
                          .half_height = probe->half_height};
    memcpy(cast.half_extents, probe->half_extents, sizeof cast.half_extents);
    memcpy(cast.rotation, probe->rotation, sizeof cast.rotation);
    query.kind = EB_QUERY_CAST;
    query.cast = cast;
    return query;
}

static eb_query make_sphere(scene *self) {
    eb_query query = eb_query_defaults(EB_QUERY_SPHERE);
    scene_position(self, vec_times(scene_gap(self), self->normal), query.sphere.center);
    query.sphere.radius = self->bodies[1].radius;
    return query;
}

static eb_query make_box(scene *self) {
    eb_query query = eb_query_defaults(EB_QUERY_BOX);
    scene_position(self, vec_times(scene_gap(self), self->normal), query.box.center);
    memcpy(query.box.half_extents, self->bodies[1].half_extents, sizeof query.box.half_extents);
    memcpy(query.box.rotation, self->bodies[1].rotation, sizeof query.box.rotation);
    return query;
}

static eb_query make_nearest(scene *self) {
    eb_query query = eb_query_defaults(EB_QUERY_NEAREST);
    real away =
        scene_below(self, 2) == 0 ? 0 : self->size * powl(10, (real)scene_below(self, 12) - 4);
    vec by = vec_times(scene_gap(self), self->normal);
    scene_position(self, vec_step(by, away, scene_direction(self)), query.nearest.point);
    return query;
}

static eb_query make_planes(scene *self) {
    static double rows[2][4];
    eb_query query = eb_query_defaults(EB_QUERY_PLANES);
    query.planes = (eb_planes_query){&rows[0][0], 1 + scene_below(self, 2)};
    for (size_t i = 0; i < query.planes.count; i++) {
        vec_round(scene_direction(self), rows[i]);
        vec normal = vec_of(rows[i]);
        rows[i][3] =
            (double)(-figure_top(&self->figures[0], normal) - scene_gap(self) * vec_length(normal));
    }
    return query;
}

static const struct {
    body_kind probe;
    eb_query (*make)(scene *self);
} QUERIES[] = {{KIND_BARE_POINT, make_ray},   {KIND_BARE_POINT, make_cast},
               {KIND_BARE_SPHERE, make_cast}, {KIND_BARE_CAPSULE, make_cast},
               {KIND_BARE_BOX, make_cast},    {KIND_BARE_SPHERE, make_sphere},
               {KIND_BARE_BOX, make_box},     {KIND_BARE_POINT, make_nearest},
               {KIND_BARE_POINT, make_planes}};

START_TEST(queries_agree_with_brute_force) {
    play((body_kind)(_i % BODY_KINDS), QUERIES[_i / BODY_KINDS].probe,
         QUERIES[_i / BODY_KINDS].make);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, queries_agree_with_brute_force, 0, BODY_KINDS * LENGTH(QUERIES));
}
