/* A tour of every call that changes something or allocates, with its Nth allocation failing, for
 * every N. test_allocation.c goes deeper into sets, hulls and ticks. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "support/scarce.h"

enum { COUNT = 120, BODIES = 40, WIDE = 5 };

typedef struct tour {
    size_t dim;
    const double *points; /* 2 * COUNT */
    eb_set *sets[2];
    eb_moments *moments[2];
    eb_components *components;
    eb_box *box;
    eb_world *world;
    uint64_t before;  /* the state's hash, ahead of the call being made */
    uint64_t results; /* a hash of all that the calls have given */
    long errors;
} tour;

static void mix(uint64_t *hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        *hash = (*hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001B3) + 1;
    }
}

static void mix_moments(uint64_t *hash, const eb_moments *moments) {
    double state[8 * WIDE * WIDE];
    size_t size = eb_moments_state_size(eb_moments_dim(moments));
    REQUIRE(size <= LENGTH(state), "%zu doubles", size);
    eb_moments_save(moments, state);
    mix(hash, state, size * sizeof(double));
}

static uint64_t state_of(const tour *trip) {
    uint64_t hash = 0;
    for (size_t i = 0; i < 2; i++) {
        eb_id id = 0;
        double point[WIDE];
        for (size_t cursor = 0;
             trip->sets[i] != NULL && eb_set_list_by_age(trip->sets[i], &cursor, 1, &id, point);) {
            mix(&hash, &id, sizeof id);
            mix(&hash, point, trip->dim * sizeof(double));
        }
        if (trip->sets[i] != NULL) {
            mix_moments(&hash, eb_set_moments(trip->sets[i]));
        }
        if (trip->moments[i] != NULL) {
            mix_moments(&hash, trip->moments[i]);
        }
    }
    for (eb_id id = 0; trip->world != NULL && id < BODIES; id++) {
        eb_obb box;
        mix(&hash, &box, eb_world_box(trip->world, id, &box) == EB_OK ? sizeof box : 0);
    }
    return hash;
}

static bool must_repeat(tour *trip, eb_status status, const char *text) {
    REQUIRE(status == EB_OK || status == EB_NO_MEMORY, "%s: status %d", text, status);
    uint64_t state = state_of(trip);
    REQUIRE(status == EB_OK || state == trip->before, "%s failed and changed something", text);
    trip->before = state;
    if (status != EB_OK) {
        trip->errors++;
    }
    return status != EB_OK;
}

/* Only one allocation fails, so a second try succeeds. */
#define TRY(call) (void)(must_repeat(trip, call, #call) && must_repeat(trip, call, #call))

static void note_box(tour *trip) {
    mix(&trip->results, trip->box->half_extents, trip->dim * sizeof(double));
}

static void visit_moments(tour *trip) {
    eb_moments **sums = trip->moments;
    double mean[WIDE];
    double covariance[WIDE * WIDE];
    double state[8 * WIDE * WIDE];
    TRY(eb_moments_create(trip->dim, &sums[0]));
    TRY(eb_moments_create(trip->dim, &sums[1]));
    TRY(eb_components_create(trip->dim, &trip->components));
    TRY(eb_moments_add(sums[0], trip->points, COUNT));
    TRY(eb_moments_remove(sums[0], trip->points, COUNT / 2));
    TRY(eb_moments_summary(sums[0], mean, covariance));
    TRY(eb_moments_assign(sums[1], 7, mean, covariance, 1));
    TRY(eb_moments_merge(sums[0], sums[1]));
    TRY(eb_moments_merge(sums[0], sums[0]));
    TRY(eb_moments_subtract(sums[0], sums[1]));
    eb_moments_save(sums[0], state);
    TRY(eb_moments_load(sums[1], state, eb_moments_state_size(trip->dim)));
    TRY(eb_components_compute(trip->components, sums[1], 0));
    TRY(eb_components_project(trip->components, trip->points, 1, trip->dim, mean));
    mix(&trip->results, mean, trip->dim * sizeof(double));
}

static void visit_sets(tour *trip) {
    eb_set **sets = trip->sets;
    eb_id ids[COUNT];
    TRY(eb_box_create(trip->dim, &trip->box));
    TRY(eb_set_create(trip->dim, &sets[0]));
    TRY(eb_set_create(trip->dim, &sets[1]));
    TRY(eb_set_put(sets[0], trip->points, NULL, COUNT, NULL));
    eb_set_begin_restore(sets[1]);
    TRY(eb_set_put(sets[1], trip->points, NULL, COUNT, NULL));
    TRY(eb_set_restore(sets[1], eb_set_moments(sets[0]), COUNT + 5));
    TRY(eb_set_find(sets[1], trip->points, COUNT, ids));
    mix(&trip->results, ids, sizeof ids);
    TRY(eb_box_compute(trip->box, sets[0], EB_FIT_POINTS, EB_METHOD_EXACT));
    note_box(trip);
    TRY(eb_box_along(trip->box, trip->components, sets, 2, EB_METHOD_AP));
    note_box(trip);
}

static void visit_grids_and_hulls(tour *trip) {
    eb_set *set = trip->sets[0];
    eb_hull *hull = NULL;
    TRY(eb_grid_choose_size(set, 0.125));
    for (eb_method method = EB_METHOD_AGP; method <= EB_METHOD_GRID_EXACT; method++) {
        TRY(eb_box_compute(trip->box, set, EB_FIT_POINTS, method));
        note_box(trip);
    }
    TRY(eb_grid_choose_size(set, 0));
    TRY(eb_box_along(trip->box, trip->components, trip->sets, 2, EB_METHOD_EGP));
    note_box(trip);
    TRY(eb_hull_components(trip->components, set, EB_OVER_VOLUME, NULL));
    TRY(eb_set_put(set, trip->points + COUNT * trip->dim, NULL, COUNT / 8, NULL));
    TRY(eb_hull_copy(set, &hull));
    mix(&trip->results, hull->ids, hull->vertex_count * sizeof(eb_id));
    eb_mesh mesh = {trip->dim,   hull->vertices, hull->vertex_count,
                    hull->faces, NULL,           hull->face_count};
    TRY(eb_mesh_moments(trip->moments[0], &mesh, EB_OVER_VOLUME, NULL));
    TRY(eb_set_remove(set, hull->ids, 3, EB_MISSING_FAILS, NULL));
    TRY(eb_hull_moments(trip->moments[1], set, EB_OVER_BOUNDARY, NULL));
    eb_hull_destroy(hull);
}

static void visit_placed(tour *trip) {
    eb_placed_set parts[] = {{trip->sets[0], {1, 2, 3}, {1, 2, 3, 4}, 2},
                             {trip->sets[1], {0, 0, 0}, {0, 0, 0, 1}, 1}};
    double points[3 * COUNT];
    TRY(eb_moments_merge_placed(trip->moments[0], &parts[0]));
    TRY(eb_moments_merge_placed_hull(trip->moments[1], &parts[1], EB_OVER_VOLUME, NULL));
    TRY(eb_moments_assign(trip->moments[0], 1, (double[3]){0}, (double[9]){1, [4] = 1, [8] = 1},
                          0));
    TRY(eb_components_compute(trip->components, trip->moments[0], 0));
    TRY(eb_components_turn_ties(trip->components, parts, 2));
    TRY(eb_box_along_placed(trip->box, trip->components, parts, 2));
    note_box(trip);
    TRY(eb_placed_points(&parts[1], points));
}

static void visit_snapshot(tour *trip) {
    eb_world *snapshot = NULL;
    const eb_hits *answer = NULL;
    eb_query query = eb_query_defaults(EB_QUERY_NEAREST);
    query.nearest.k = BODIES;
    query.has_tick = true;
    query.at_tick = 1;
    TRY(eb_world_snapshot(trip->world, &query, 1, &snapshot));
    TRY(eb_world_query(snapshot, &query, 1, &answer, NULL));
    REQUIRE(answer->count == BODIES - 1, "%zu bodies are in the snapshot", answer->count);
    mix(&trip->results, answer->ids, answer->count * sizeof(eb_id));
    eb_world_destroy(snapshot);
}

static void visit_world(tour *trip) {
    eb_shape *shape = NULL;
    eb_body bodies[BODIES];
    eb_tick_result result;
    const eb_id *ids = NULL;
    TRY(eb_world_create(NULL, &trip->world));
    TRY(eb_shape_create(trip->world, NULL, &shape));
    for (eb_id id = 0; id < BODIES; id++) {
        bodies[id] = eb_body_defaults(id);
        bodies[id].shape = shape;
        bodies[id].position[0] = (double)id;
    }
    TRY(eb_world_check_put(trip->world, bodies, BODIES, NULL));
    TRY(eb_world_put(trip->world, bodies, BODIES, NULL));
    TRY(eb_shape_fit(shape, trip->sets[1], EB_FIT_MIN_VOLUME));
    TRY(eb_world_restore(trip->world, (eb_pairs){(eb_pair[]){{0, 1}, {0, 99}}, 2}, (eb_pairs){0}));
    TRY(eb_world_tick(trip->world, &(eb_tick){0}, &result, NULL));
    REQUIRE(result.ended.count == 1 && result.ended.items[0].b == 99 &&
                result.began.items[0].b != 1,
            "%s", "not restored");
    TRY(eb_world_remove(trip->world, (eb_id[]){3}, 1, EB_MISSING_FAILS, NULL));
    visit_snapshot(trip);
    TRY(eb_world_ids(trip->world, &ids));
    mix(&trip->results, ids, (BODIES - 1) * sizeof(eb_id));
    TRY(eb_world_tick(trip->world, &(eb_tick){0}, &result, NULL));
    mix(&trip->results, result.ended.items, result.ended.count * sizeof(eb_pair));
}

/* Notes where a ray through the middle of the collider hits it, in a tick that adds its body. */
static void shoot(tour *trip, eb_collider *collider) {
    eb_body body = eb_body_defaults(BODIES - 1);
    TRY(eb_shape_create(trip->world, NULL, &body.shape));
    body.radius = 0.5;
    eb_shape_assign_collider(body.shape, collider);
    eb_query query = eb_query_defaults(EB_QUERY_CAST);
    query.cast.ray = (eb_ray_query){{0, 0, 1000}, {0, 0, -1}, INFINITY};
    query.cast.primitive = EB_PRIMITIVE_SPHERE;
    query.cast.radius = 100;
    query.details = true;
    query.limit = BODIES;
    query.ignore = (const eb_id[]){9, 8, 7};
    query.ignore_count = 3;
    const eb_tick tick = {.queries = &query,
                          .query_count = 1,
                          .remove = &body.id,
                          .remove_count = 1,
                          .add = &body,
                          .add_count = 1};
    eb_tick_result result;
    eb_collider_release(collider);
    TRY(eb_world_tick(trip->world, &tick, &result, NULL));
    REQUIRE(result.answers->count == BODIES - 4, "%zu hits", result.answers->count);
    mix(&trip->results, result.answers->ids, result.answers->count * sizeof(eb_id));
}

static void visit_colliders(tour *trip) {
    static const double dart[] = {0, 0, 0, 2, 1, 0, 0, 2, 0, 1, 1, 0};
    const eb_mesh mesh = {3, dart, 4, (const uint32_t[]){0, 1, 2, 3}, (const uint32_t[]){4}, 1};
    eb_collider *collider = NULL;
    TRY(eb_collider_of_mesh(&mesh, &collider, NULL));
    shoot(trip, collider);
    for (size_t round = 0; round < 2; round++) {
        TRY(eb_collider_of_hull(trip->sets[1], &collider));
        shoot(trip, collider);
        TRY(eb_collider_of_points(trip->sets[1], &collider));
        shoot(trip, collider);
        TRY(eb_set_put(trip->sets[1], trip->points + (COUNT + 9 * round) * trip->dim, NULL, 9,
                       NULL));
    }
    TRY(eb_set_keep_newest(trip->sets[1], COUNT, NULL));
}

/* Returns whether the tour got as far as the failing allocation. */
static bool travel(tour *trip, long nth) {
    long blocks = scarce_live_blocks();
    scarce_fail_after(nth);
    visit_moments(trip);
    visit_sets(trip);
    if (trip->dim <= 3) {
        visit_grids_and_hulls(trip);
        visit_world(trip);
        visit_colliders(trip);
    }
    if (trip->dim == 3) {
        visit_placed(trip);
    }
    bool failed = scarce_fail_after(-1) < 0;
    eb_world_destroy(trip->world);
    eb_box_destroy(trip->box);
    eb_components_destroy(trip->components);
    for (size_t i = 0; i < 2; i++) {
        eb_set_destroy(trip->sets[i]);
        eb_moments_destroy(trip->moments[i]);
    }
    REQUIRE(scarce_live_blocks() == blocks, "a leak where allocation %ld fails", nth);
    return failed;
}

START_TEST(any_failure_is_an_error_that_changes_and_leaks_nothing) {
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, 2UL * COUNT, (size_t)_i);
    const tour fresh = {.dim = (size_t)_i, .points = points};
    tour clean = fresh;
    travel(&clean, -1);
    long errors = 0;
    tour trip = fresh;
    for (long nth = 0; travel(&trip, nth); nth++, trip = fresh) {
        REQUIRE(trip.results == clean.results, "other results where allocation %ld fails", nth);
        errors += trip.errors;
    }
    ck_assert_int_gt(errors, 10);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, any_failure_is_an_error_that_changes_and_leaks_nothing, 2, WIDE + 1);
}
