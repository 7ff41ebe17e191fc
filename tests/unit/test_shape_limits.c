/* Bad shapes and queries are refused, and so is work on colliders that would take too long. */
#include <math.h>
#include <stdlib.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { SLATS = 100000 };

/* Large triangles, stacked along the diagonal that they face. All their boxes overlap. */
static eb_collider *make_slats(void) {
    double *vertices = must_allocate(9UL * SLATS, sizeof(double));
    uint32_t *indices = must_allocate(3UL * SLATS, sizeof(uint32_t));
    for (uint32_t i = 0; i < 3 * SLATS; i++) {
        uint32_t slat = i / 3;
        indices[i] = i;
        vertices[3 * (size_t)i + i % 3] = 1 + (double)slat / SLATS;
    }
    eb_collider *collider = NULL;
    REQUIRE_OK(eb_collider_of_mesh(&(eb_mesh){3, vertices, 3UL * SLATS, indices, NULL, SLATS},
                                   &collider, NULL));
    free(vertices);
    free(indices);
    return collider;
}

static eb_world *world_of_slats(eb_body *body) {
    eb_world *world = NULL;
    REQUIRE_OK(eb_world_create(NULL, &world));
    *body = eb_body_defaults(0);
    REQUIRE_OK(eb_shape_create(world, NULL, &body->shape));
    eb_collider *collider = make_slats();
    eb_shape_assign_collider(body->shape, collider);
    eb_collider_release(collider);
    REQUIRE_OK(eb_world_put(world, body, 1, NULL));
    return world;
}

/* The copy's slats lie between the original's, so 1e10 pairs of them would have to be told apart.
 */
START_TEST(a_dense_mesh_against_a_near_copy_is_refused) {
    eb_body body;
    eb_world *world = world_of_slats(&body);
    eb_world_set_limits(world, (eb_limits){100, 5000000});
    body.id = 1;
    body.position[0] = 0.5 / SLATS;
    const eb_pose pose = {1, {0.4 / SLATS, 0, 0}, {0, 0, 0, 1}};
    const eb_tick tick = {&pose, 1, .swept = _i == 1, .add = &body, .add_count = 1};
    eb_tick_result result;
    ck_assert_int_eq(eb_world_tick(world, &tick, &result, NULL), EB_TOO_MANY_TESTS);
    ck_assert(eb_world_count(world) == 1 &&
              eb_world_tick(world, &(eb_tick){0}, &result, NULL) == EB_OK);
    eb_world_destroy(world);
}
END_TEST

/* Each query lies between two slats, and in the boxes of half of them. */
START_TEST(the_parts_that_a_query_or_a_view_tests_count_toward_the_limit) {
    eb_body body;
    eb_world *world = world_of_slats(&body);
    const double at = (1.5 + 0.5 / SLATS) / 3;
    const eb_ray_query ray = {{at, at, at}, {1, -1, 0}, 1};
    eb_query queries[] = {
        {EB_QUERY_RAY, 1, .ray = ray},
        {EB_QUERY_NEAREST, 1, .nearest = {{at, at, at}, 1}},
        {EB_QUERY_SPHERE, 1, .sphere = {{at, at, at}, 1e-7}},
        {EB_QUERY_BOX, 1, .box = {{at, at, at}, {1e-7, 0, 0}, {0, 0, 0, 1}}},
        {EB_QUERY_CAST, 1, .cast = {ray, EB_PRIMITIVE_SPHERE, 1e-7, .rotation = {0, 0, 0, 1}}}};
    for (size_t i = 0; i < LENGTH(queries); i++) {
        const eb_hits *hits = NULL;
        eb_world_set_limits(world, (eb_limits){100, 1000});
        ck_assert_int_eq(eb_world_query(world, &queries[i], 1, &hits, NULL), EB_TOO_MANY_TESTS);
        eb_world_set_limits(world, eb_world_defaults().limits);
        REQUIRE_OK(eb_world_query(world, &queries[i], 1, &hits, NULL));
        ck_assert_uint_eq(hits->count, queries[i].kind == EB_QUERY_NEAREST);
    }
    const eb_body observer = {1,          .position = {at, at, at}, .rotation = {0, 0, 0, 1},
                              .scale = 1, .has_view = true,         .view = {1e-7, 1e-7, 1}};
    eb_tick_result result;
    eb_world_set_limits(world, (eb_limits){100, 1000});
    ck_assert_int_eq(
        eb_world_tick(world, &(eb_tick){.add = &observer, .add_count = 1}, &result, NULL),
        EB_TOO_MANY_TESTS);
    eb_world_destroy(world);
}
END_TEST

static const double BAD_LENGTHS[] = {-1, NAN, INFINITY, 2e30};

START_TEST(a_bad_round_body_is_refused) {
    eb_world *world = NULL;
    REQUIRE_OK(eb_world_create(NULL, &world));
    for (size_t i = 0; i <= 2 * LENGTH(BAD_LENGTHS); i++) {
        eb_body bodies[2] = {eb_body_defaults(0), eb_body_defaults(1)};
        bodies[1].primitive = i < 2 * LENGTH(BAD_LENGTHS) ? EB_PRIMITIVE_CAPSULE : (eb_primitive)3;
        if (i < 2 * LENGTH(BAD_LENGTHS)) {
            *(i % 2 == 0 ? &bodies[1].radius : &bodies[1].half_height) = BAD_LENGTHS[i / 2];
        }
        eb_flaw flaw;
        ck_assert_int_eq(eb_world_put(world, bodies, 2, &flaw), EB_INVALID);
        ck_assert(flaw.list == EB_LIST_BODIES && flaw.index == 1 && eb_world_count(world) == 0);
    }
    eb_world_destroy(world);
}
END_TEST

static void require_refusal(eb_world *world, eb_query bad) {
    const eb_query queries[2] = {eb_query_defaults(EB_QUERY_NEAREST), bad};
    const eb_hits *hits = NULL;
    eb_flaw flaw;
    ck_assert_int_eq(eb_world_query(world, queries, 2, &hits, &flaw), EB_INVALID);
    ck_assert(flaw.list == EB_LIST_QUERIES && flaw.index == 1 && flaw.text != NULL);
}

START_TEST(a_bad_cast_or_option_is_refused) {
    static const eb_id IGNORED[EB_MAX_IGNORED + 1] = {0};
    eb_world *world = NULL;
    REQUIRE_OK(eb_world_create(NULL, &world));
    eb_query good = eb_query_defaults(EB_QUERY_CAST);
    good.cast.ray.direction[0] = 1;
    good.ignore = IGNORED;
    good.ignore_count = EB_MAX_IGNORED;
    const eb_hits *hits = NULL;
    REQUIRE_OK(eb_world_query(world, &good, 1, &hits, NULL));
    for (size_t i = 0; i < 3 * LENGTH(BAD_LENGTHS); i++) {
        eb_query bad = good;
        double *sizes[] = {&bad.cast.radius, &bad.cast.half_height, &bad.cast.half_extents[2]};
        bad.cast.primitive = i % 3 == 2 ? EB_PRIMITIVE_BOX : EB_PRIMITIVE_CAPSULE;
        *sizes[i % 3] = BAD_LENGTHS[i / 3];
        require_refusal(world, bad);
    }
    eb_query bad[4] = {good, good, good, good};
    bad[0].cast.ray.direction[0] = 0;
    bad[1].cast.rotation[3] = 0;
    bad[2].cast.primitive = (eb_primitive)3;
    bad[3].ignore_count++;
    for (size_t i = 0; i < LENGTH(bad); i++) {
        require_refusal(world, bad[i]);
    }
    eb_world_destroy(world);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_dense_mesh_against_a_near_copy_is_refused, 0, 2);
    tcase_add_test(tests, the_parts_that_a_query_or_a_view_tests_count_toward_the_limit);
    tcase_add_test(tests, a_bad_round_body_is_refused);
    tcase_add_test(tests, a_bad_cast_or_option_is_refused);
}
