/* Long work that is cancelled at each of its checkpoints, and then done to the end. */
#include <eigenbox/eigenbox.h>
#include <stdlib.h>
#include <string.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { COUNT = 600 };

static bool count_down(void *context) {
    return (*(long *)context)-- == 0;
}

static eb_set *make_set(const double *points, size_t dim, bool has_hull) {
    static const eb_id outer[] = {0, 1, 2};
    eb_set *set = NULL;
    eb_hull *hull = NULL;
    ck_assert(eb_set_create(dim, &set) == EB_OK &&
              eb_set_put(set, points, NULL, COUNT, NULL) == EB_OK);
    ck_assert(!has_hull || eb_hull_copy(set, &hull) == EB_OK);
    ck_assert(eb_set_remove(set, outer, LENGTH(outer), EB_MISSING_FAILS, NULL) == EB_OK);
    ck_assert_uint_eq(eb_hull_backlog(set), has_hull ? LENGTH(outer) : COUNT - LENGTH(outer));
    eb_hull_destroy(hull);
    return set;
}

/* A first build, a repair, and a scan of many dimensions. */
START_TEST(a_cancelled_box_leaves_the_set_sound) {
    static const struct {
        size_t dim;
        bool has_hull;
        eb_fit fit;
    } cases[] = {{3, false, EB_FIT_MIN_VOLUME},
                 {3, true, EB_FIT_MIN_VOLUME},
                 {2, false, EB_FIT_HULL_VOLUME},
                 {2, true, EB_FIT_MIN_VOLUME},
                 {5, false, EB_FIT_POINTS}};
    size_t dim = cases[_i].dim;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT, dim);
    for (size_t i = 0; i < 3 * dim; i++) {
        points[i] += i % (dim + 1) == 0 ? 50 : -20;
    }
    eb_box *expected = NULL;
    eb_box *box = NULL;
    eb_set *set = make_set(points, dim, false);
    ck_assert(eb_box_create(dim, &expected) == EB_OK && eb_box_create(dim, &box) == EB_OK &&
              eb_box_compute(expected, set, cases[_i].fit, EB_METHOD_EXACT) == EB_OK);
    eb_status status = EB_CALLED_OFF;
    long checkpoint = 0;
    for (; status == EB_CALLED_OFF; checkpoint += 1 + checkpoint / 8) {
        eb_set_destroy(set);
        set = make_set(points, dim, cases[_i].has_hull);
        long left = checkpoint;
        eb_cancel_when(count_down, &left);
        status = eb_box_compute(box, set, cases[_i].fit, EB_METHOD_EXACT);
        eb_cancel_when(NULL, NULL);
        ck_assert_int_eq(status, left < 0 ? EB_CALLED_OFF : EB_OK);
        ck_assert(eb_box_compute(box, set, cases[_i].fit, EB_METHOD_EXACT) == EB_OK);
        ck_assert_double_eq_tol(box->volume / expected->volume, 1, 1e-9);
    }
    ck_assert_int_gt(checkpoint, 1);
    eb_set_destroy(set);
    eb_box_destroy(box);
    eb_box_destroy(expected);
    free(points);
}
END_TEST

START_TEST(a_tick_whose_queries_are_cancelled_does_not_happen) {
    eb_world *world = NULL;
    eb_body body = eb_body_defaults(7);
    eb_query queries[] = {eb_query_defaults(EB_QUERY_NEAREST), eb_query_defaults(EB_QUERY_NEAREST)};
    eb_tick tick = {&(eb_pose){7, {3, 0, 0}, {0, 0, 0, 1}}, 1, .queries = queries,
                    .query_count = LENGTH(queries)};
    eb_tick_result result;
    ck_assert(eb_world_create(NULL, &world) == EB_OK &&
              eb_world_put(world, &body, 1, NULL) == EB_OK);
    eb_cancel_when(count_down, &(long){0});
    ck_assert_int_eq(eb_world_tick(world, &tick, &result, NULL), EB_CALLED_OFF);
    ck_assert(eb_world_get(world, 7, &body) == EB_OK && body.position[0] == 0);
    eb_cancel_when(NULL, NULL);
    ck_assert_int_eq(eb_world_tick(world, &tick, &result, NULL), EB_OK);
    ck_assert(result.tick == 1 && result.answers[1].distances[0] == 3);
    eb_world_destroy(world);
}
END_TEST

static eb_status make_collider(eb_collider_kind kind, eb_set *set, const eb_mesh *mesh,
                               eb_collider **collider) {
    if (kind == EB_COLLIDER_MESH) {
        return eb_collider_of_mesh(mesh, collider, NULL);
    }
    return (kind == EB_COLLIDER_HULL ? eb_collider_of_hull : eb_collider_of_points)(set, collider);
}

/* The mesh is one tangled face through all the points. */
START_TEST(a_cancelled_collider_can_be_made_again) {
    eb_collider_kind kind = (eb_collider_kind)_i;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT, 3);
    uint32_t indices[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        indices[i] = i;
    }
    const eb_mesh mesh = {3, points, COUNT, indices, (const uint32_t[]){COUNT}, 1};
    eb_set *set = make_set(points, 3, false);
    eb_collider *collider = NULL;
    REQUIRE_OK(make_collider(kind, set, &mesh, &collider));
    const eb_obb expected = eb_collider_box(collider);
    long checkpoint = 0;
    for (long left = -1; left < 0; checkpoint += 1 + checkpoint / 4) {
        eb_collider_release(collider);
        eb_set_destroy(set);
        set = make_set(points, 3, false);
        left = checkpoint;
        eb_cancel_when(count_down, &left);
        eb_status status = make_collider(kind, set, &mesh, &collider);
        eb_cancel_when(NULL, NULL);
        ck_assert_int_eq(status, left < 0 ? EB_CALLED_OFF : EB_OK);
        ck_assert(status == EB_OK || make_collider(kind, set, &mesh, &collider) == EB_OK);
        eb_obb box = eb_collider_box(collider);
        ck_assert_mem_eq(&box, &expected, sizeof box);
    }
    ck_assert_int_gt(checkpoint, 1);
    eb_collider_release(collider);
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_cancelled_box_leaves_the_set_sound, 0, 5);
    tcase_add_loop_test(tests, a_cancelled_collider_can_be_made_again, 0, 3);
    tcase_add_test(tests, a_tick_whose_queries_are_cancelled_does_not_happen);
}
