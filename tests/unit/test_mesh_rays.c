/* Meshes that are large enough for deep trees. No ray slips between their triangles, and the walks
 * find what brute force finds. */
#include <stdlib.h>

#include "support/qhull.h"
#include "support/runner.h"
#include "unit/mirror.h"

enum { SIDE = 24, MOST_VERTICES = 4 * SIDE * SIDE, PLACES = 6 };

typedef struct draft {
    double vertices[3 * MOST_VERTICES];
    uint32_t indices[6 * MOST_VERTICES + 12];
    uint32_t sizes[2 * MOST_VERTICES + 4];
    eb_mesh mesh;
} draft;

static draft drawn;

/* A bumpy closed surface, all of which can be seen from its middle. */
static void draw_ball(rng *random, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const double any[3] = {rng_normal(random), rng_normal(random), rng_normal(random)};
        vec_round(vec_unit(vec_of(any)), drawn.vertices + 3 * i);
    }
    size_t faces = qhull_faces(drawn.vertices, count, drawn.indices);
    for (double *at = drawn.vertices; at < drawn.vertices + 3 * count; at += 3) {
        vec_round(vec_times(SIDE * (0.4 + 0.1 * rng_uniform(random)), vec_of(at)), at);
    }
    drawn.mesh = (eb_mesh){3, drawn.vertices, count, drawn.indices, NULL, faces};
}

/* Two cones on one rim, as fans of long thin triangles. Their tree has turned nodes. */
static void draw_spindle(size_t count) {
    size_t rim = count - 2;
    for (size_t i = 0; i < count; i++) {
        real angle = 2 * M_PI * (real)i / (real)rim;
        vec at = i < rim ? (vec){cosl(angle), sinl(angle), 0} : (vec){0, 0, i == rim ? 1 : -1};
        vec_round(vec_times(0.45L * SIDE, at), drawn.vertices + 3 * i);
    }
    for (size_t face = 0; face < 2 * rim; face++) {
        drawn.indices[3 * face] = (uint32_t)(face % rim);
        drawn.indices[3 * face + 1] = (uint32_t)((face + 1) % rim);
        drawn.indices[3 * face + 2] = (uint32_t)(rim + face / rim);
    }
    drawn.mesh = (eb_mesh){3, drawn.vertices, count, drawn.indices, NULL, 2 * rim};
}

/* Each place is tried with a ball, and then with a spindle. */
static void draw_closed(rng *random, size_t count, int round) {
    if (round < PLACES) {
        draw_ball(random, count);
    } else {
        draw_spindle(count);
    }
}

/* Tiles a rectangle of a tilted plane with quads of many sizes. They share no vertices, and their
 * corners lie in the middle of each other's edges. */
static void draw_tiles(rng *random, const size_t *low, const size_t *high) {
    size_t axis = high[0] - low[0] < high[1] - low[1];
    if (high[axis] - low[axis] > 1 + rng_below(random, 3)) {
        size_t middle[2][2] = {{high[0], high[1]}, {low[0], low[1]}};
        middle[0][axis] = middle[1][axis] =
            low[axis] + 1 + rng_below(random, high[axis] - low[axis] - 1);
        draw_tiles(random, low, middle[0]);
        draw_tiles(random, middle[1], high);
        return;
    }
    for (size_t i = 0; i < 4; i++) {
        real x = (real)(i == 1 || i == 2 ? high : low)[0];
        real y = (real)(i >= 2 ? high : low)[1];
        drawn.indices[drawn.mesh.vertex_count] = (uint32_t)drawn.mesh.vertex_count;
        vec_round((vec){x, y, x / 4 - y / 2}, drawn.vertices + 3 * drawn.mesh.vertex_count++);
    }
    drawn.sizes[drawn.mesh.face_count++] = 4;
}

static void draw_floor(rng *random) {
    drawn.mesh = (eb_mesh){3, drawn.vertices, 0, drawn.indices, drawn.sizes, 0};
    draw_tiles(random, (const size_t[]){0, 0}, (const size_t[]){SIDE, SIDE});
}

/* Makes the draft into body `slot`: as it is, turned and scaled, far off by its position, or far
 * off by its own coordinates. *middle gets the place of the draft's origin. */
static figure install(mirror *seen, rng *random, size_t slot, int place, vec *middle) {
    double offset = place >= 4 ? 0x1p30 : 0;
    for (size_t i = 0; i < 3 * drawn.mesh.vertex_count; i++) {
        drawn.vertices[i] += offset;
    }
    eb_collider *collider = NULL;
    REQUIRE_OK(eb_collider_of_mesh(&drawn.mesh, &collider, NULL));
    mirror_assign_form(seen, slot, form_of_mesh(&drawn.mesh, collider));
    eb_body body = eb_body_defaults(slot);
    body.shape = seen->shapes[slot];
    for (size_t k = 0; k < 4 && place % 2 == 1; k++) {
        body.rotation[k] = rng_normal(random);
        body.scale = 0.5 + rng_uniform(random);
    }
    body.position[1] = place / 2 == 1 ? 1e9 : 0;
    REQUIRE_OK(eb_world_put(seen->world, &body, 1, NULL));
    mirror_put(seen, &body, 1);
    figure placed;
    mirror_figure(seen, slot, &seen->bodies[slot].at, &placed);
    *middle = placed.origin;
    for (size_t k = 0; k < 3; k++) {
        *middle = vec_step(*middle, offset, placed.columns[k]);
    }
    return placed;
}

/* A corner of a triangle, or a point on one of its edges. */
static vec pick_seam(const figure *body, rng *random) {
    const form_cell *cell = &body->cells->cells[rng_below(random, body->cells->cell_count)];
    size_t first = rng_below(random, 3);
    vec from = figure_vertex(body, cell->corners[first]);
    vec to = figure_vertex(body, cell->corners[(first + 1) % 3]);
    const real parts[] = {0, 0.5L, rng_uniform(random), 1e-12L};
    return vec_step(from, parts[rng_below(random, LENGTH(parts))], vec_minus(to, from));
}

/* A ray at the target must end there. One in so many also goes before the mirror. */
static void shoot(mirror *seen, const figure *body, vec origin, vec target, int round) {
    eb_query query = eb_query_defaults(EB_QUERY_RAY);
    vec_round(origin, query.ray.origin);
    vec way = vec_minus(target, vec_of(query.ray.origin));
    vec_round(way, query.ray.direction);
    query.details = true;
    query.limit = (size_t)round % 2;
    const eb_hits *hits = NULL;
    REQUIRE_OK(eb_world_query(seen->world, &query, 1, &hits, NULL));
    REQUIRE(hits->count == 1 &&
                fabsl(hits->distances[0] - vec_length(way)) <= 1e4L * figure_tolerance(body, body),
            "ray %d has slipped through", round);
    if (round % 101 == 0) {
        require_answer(seen, &query, hits);
    }
}

START_TEST(no_ray_leaves_a_closed_mesh) {
    rng random = rng_stream(_i);
    mirror seen = mirror_make(1, 1);
    vec middle;
    draw_closed(&random, 1000, _i);
    figure body = install(&seen, &random, 0, _i % PLACES, &middle);
    for (int round = 0; round < 20000; round++) {
        shoot(&seen, &body, middle, pick_seam(&body, &random), round);
    }
    mirror_free(&seen);
}
END_TEST

START_TEST(no_ray_slips_through_a_t_junction) {
    rng random = rng_stream(_i);
    mirror seen = mirror_make(1, 1);
    vec corner;
    draw_floor(&random);
    figure body = install(&seen, &random, 0, _i, &corner);
    for (int round = 0; round < 20000; round++) {
        vec target = pick_seam(&body, &random);
        real height = powl(10, (real)rng_below(&random, 8) - 2) * (round % 4 < 2 ? 1 : -1);
        vec origin = vec_step(target, height, body.columns[2]);
        for (size_t k = 0; k < 2 && round % 3 > 0; k++) {
            origin = vec_step(origin, height * (rng_uniform(&random) - 0.5), body.columns[k]);
        }
        shoot(&seen, &body, origin, target, round);
    }
    mirror_free(&seen);
}
END_TEST

/* The face is an L. A fan from its first corner would cover the notch. */
START_TEST(a_ray_passes_through_the_notch_of_a_face) {
    static const double corners[] = {2, 1, 0, 1, 1, 0, 1, 2, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0};
    const eb_mesh mesh = {
        3, corners, 6, (const uint32_t[]){4, 4, 4, 0, 1, 2, 3, 4, 5}, (const uint32_t[]){3, 6}, 2};
    mirror seen = mirror_make(1, 1);
    eb_collider *collider = NULL;
    eb_body body = eb_body_defaults(0);
    body.shape = seen.shapes[0];
    REQUIRE_OK(eb_collider_of_mesh(&mesh, &collider, NULL));
    eb_shape_assign_collider(body.shape, collider);
    eb_collider_release(collider);
    REQUIRE_OK(eb_world_put(seen.world, &body, 1, NULL));
    for (int x = 1; x <= 8; x++) {
        for (int y = 1; y <= 8; y++) {
            eb_query query = eb_query_defaults(EB_QUERY_RAY);
            query.ray = (eb_ray_query){{x / 4.0, y / 4.0, 1}, {0, 0, -1}, 2};
            query.details = true;
            const eb_hits *hits = NULL;
            REQUIRE_OK(eb_world_query(seen.world, &query, 1, &hits, NULL));
            ck_assert_uint_eq(hits->count, x <= 4 || y <= 4);
            ck_assert(hits->count == 0 || hits->contacts->part == 1);
        }
    }
    mirror_free(&seen);
}
END_TEST

/* A capsule moves inside the ball, as a player does in a level. */
START_TEST(casts_in_a_large_mesh_agree_with_brute_force) {
    rng random = rng_stream(_i);
    mirror seen = mirror_make(1, 1);
    vec middle;
    draw_closed(&random, 500, _i);
    figure body = install(&seen, &random, 0, _i % PLACES, &middle);
    for (int round = 0; round < 90; round++) {
        eb_query query = eb_query_defaults(EB_QUERY_CAST);
        vec way = vec_minus(pick_seam(&body, &random), middle);
        query.cast = (eb_cast_query){.ray.max_distance = INFINITY,
                                     .primitive = (eb_primitive)(round % 3),
                                     .radius = rng_uniform(&random),
                                     .half_height = 1,
                                     .half_extents = {1, 0.5, 0.25},
                                     .rotation = {rng_normal(&random), 0, 1, 1}};
        vec_round(vec_step(middle, rng_uniform(&random), way), query.cast.ray.origin);
        vec_round(vec_minus(pick_seam(&body, &random), middle), query.cast.ray.direction);
        query.details = true;
        mirror_ask(&seen, seen.world, &query);
        query = eb_query_defaults(EB_QUERY_NEAREST);
        vec_round(vec_step(middle, 2 * rng_uniform(&random), way), query.nearest.point);
        mirror_ask(&seen, seen.world, &query);
        double plane[4];
        vec_round(way, plane);
        plane[3] = (double)-vec_dot(way, vec_step(middle, 0.8L + rng_uniform(&random), way));
        query = eb_query_defaults(EB_QUERY_PLANES);
        query.planes = (eb_planes_query){plane, 1};
        mirror_ask(&seen, seen.world, &query);
    }
    ck_assert_uint_gt(seen.hits, 170);
    mirror_free(&seen);
}
END_TEST

/* One ball stands in or beside another, and is moved to where they just touch, or just do not. */
START_TEST(two_large_meshes_agree_with_brute_force) {
    rng random = rng_stream(_i);
    mirror seen = mirror_make(2, 1);
    vec middles[2];
    draw_closed(&random, 300, _i);
    figure outer = install(&seen, &random, 0, _i % PLACES, &middles[0]);
    draw_closed(&random, 100, _i);
    for (size_t i = 0; i < 3 * drawn.mesh.vertex_count; i++) {
        drawn.vertices[i] /= 4;
    }
    figure inner = install(&seen, &random, 1, 1, &middles[1]);
    for (int round = 0; round < 12; round++) {
        vec start = vec_step(middles[0], round % 4 < 2 ? 0.1L : 2.5L,
                             vec_minus(pick_seam(&outer, &random), middles[0]));
        figure moved = figure_moved(inner, start);
        closest witness;
        real gap = figure_gap(&outer, &moved, (vec){0}, 1e100L, &witness);
        gap -= figure_tolerance(&outer, &moved) * (round % 2 == 0 ? 2 : -1);
        eb_pose pose = {1 | EB_POSE_SAME_ROTATION, {0}, {0}};
        vec_round(vec_step(start, gap, vec_unit(vec_minus(witness.on[0], witness.on[1]))),
                  pose.position);
        const eb_tick tick = {&pose, 1, .swept = round % 3 == 1};
        eb_tick_result result;
        REQUIRE_OK(eb_world_tick(seen.world, &tick, &result, NULL));
        mirror_tick(&seen, &tick, &result);
    }
    ck_assert_uint_gt(seen.pairs, 1);
    mirror_free(&seen);
}
END_TEST

/* The floor's first face has no area, and lies along the seam between the other two. Its last face
 * has corners in the middle of its edges. */
START_TEST(a_seam_has_the_normal_of_its_floor) {
    const double vertices[] = {0, 0, 0, 4, 0, 0, 4, 4, 0, 0, 4, 0, 2, 2, 0, 1, 1, 0};
    const uint32_t indices[] = {0, 4, 2, 0, 1, 2, 0, 5, 4, 2, 3};
    const uint32_t sizes[] = {3, 3, 5};
    eb_collider *collider = NULL;
    eb_world *world = NULL;
    eb_body body = eb_body_defaults(0);
    REQUIRE_OK(eb_collider_of_mesh(&(eb_mesh){3, vertices, 6, indices, sizes, 3}, &collider, NULL));
    REQUIRE_OK(eb_world_create(NULL, &world));
    REQUIRE_OK(eb_shape_create(world, NULL, &body.shape));
    eb_shape_assign_collider(body.shape, collider);
    REQUIRE_OK(eb_world_put(world, &body, 1, NULL));
    rng random = rng_stream(0);
    for (size_t round = 0; round < 400; round++) {
        eb_query query = eb_query_defaults(round % 2 == 0 ? EB_QUERY_RAY : EB_QUERY_CAST);
        double along = (double)(1 + rng_below(&random, 15)) / 4;
        const double back[3] = {rng_normal(&random), rng_normal(&random), 1};
        query.details = true;
        for (size_t i = 0; i < 3; i++) {
            query.ray.origin[i] = back[i] + (i < 2 ? along : 0);
            query.ray.direction[i] = -back[i];
        }
        const eb_hits *hits = NULL;
        REQUIRE_OK(eb_world_query(world, &query, 1, &hits, NULL));
        ck_assert_uint_eq(hits->count, 1);
        ck_assert_double_eq_tol(hits->contacts->normal[2], 1, 1e-12);
        ck_assert_uint_ne(hits->contacts->part, 0);
    }
    eb_world_destroy(world);
    eb_collider_release(collider);
}
END_TEST

/* With AABBs alone, a ray would meet hundreds of the triangles' bounds, and two such spindles would
 * meet in most of their pairs. */
START_TEST(fans_of_thin_triangles_take_few_tests) {
    rng random = rng_stream(0);
    mirror seen = mirror_make(2, 1);
    vec middle;
    draw_spindle(2000);
    figure outer = install(&seen, &random, 0, 0, &middle);
    eb_world_set_limits(seen.world, (eb_limits){.results = 10, .tests = 100});
    for (int round = 0; round < 100; round++) {
        const eb_hits *hits = NULL;
        eb_query query = eb_query_defaults(EB_QUERY_RAY);
        vec aim = vec_step(pick_seam(&outer, &random), 1, (vec){1, 1, 0.1L});
        vec_round((vec){aim.x, aim.y, hypotl(aim.x, aim.y)}, query.ray.direction);
        REQUIRE_OK(eb_world_query(seen.world, &query, 1, &hits, NULL));
        ck_assert_uint_eq(hits->count, 1);
    }
    for (size_t i = 0; i < 3 * drawn.mesh.vertex_count; i++) {
        drawn.vertices[i] *= 0.9;
    }
    (void)install(&seen, &random, 1, 0, &middle);
    eb_tick_result result;
    eb_world_set_limits(seen.world, (eb_limits){.results = 10, .tests = 500000});
    REQUIRE_OK(eb_world_tick(seen.world, &(eb_tick){0}, &result, NULL));
    ck_assert_uint_eq(result.pairs.count, 0);
    mirror_free(&seen);
}
END_TEST

START_TEST(equal_points_take_few_tests) {
    enum { COUNT = 50000 };
    double *points = must_allocate(3 * COUNT, sizeof(double));
    for (size_t i = 0; i < 3 * COUNT; i++) {
        points[i] = 1;
    }
    eb_set *set = NULL;
    eb_collider *collider = NULL;
    eb_world *world = NULL;
    eb_body body = eb_body_defaults(0);
    body.radius = 0.5;
    REQUIRE_OK(eb_set_create(3, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, COUNT, NULL));
    REQUIRE_OK(eb_collider_of_points(set, &collider));
    REQUIRE_OK(eb_world_create(NULL, &world));
    REQUIRE_OK(eb_shape_create(world, NULL, &body.shape));
    eb_shape_assign_collider(body.shape, collider);
    REQUIRE_OK(eb_world_put(world, &body, 1, NULL));
    eb_world_set_limits(world, (eb_limits){.results = 10, .tests = 2000});
    eb_query query = eb_query_defaults(EB_QUERY_RAY);
    query.ray = (eb_ray_query){{-5, 1.3, 1}, {1, 0, 0}, INFINITY};
    const eb_hits *hits = NULL;
    REQUIRE_OK(eb_world_query(world, &query, 1, &hits, NULL));
    ck_assert_uint_eq(hits->count, 1);
    ck_assert_double_eq_tol(hits->distances[0], 5.6, 1e-12);
    eb_world_destroy(world);
    eb_collider_release(collider);
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_ray_leaves_a_closed_mesh, 0, 2 * PLACES);
    tcase_add_loop_test(tests, no_ray_slips_through_a_t_junction, 0, PLACES);
    tcase_add_test(tests, fans_of_thin_triangles_take_few_tests);
    tcase_add_test(tests, equal_points_take_few_tests);
    tcase_add_test(tests, a_seam_has_the_normal_of_its_floor);
    tcase_add_test(tests, a_ray_passes_through_the_notch_of_a_face);
    tcase_add_loop_test(tests, casts_in_a_large_mesh_agree_with_brute_force, 0, 2 * PLACES);
    tcase_add_loop_test(tests, two_large_meshes_agree_with_brute_force, 0, 2 * PLACES);
}
