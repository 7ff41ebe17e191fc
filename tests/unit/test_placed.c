/* Placed sets against their points, placed one by one; and shapes that follow sets. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/geometry.h"

enum { PARTS = 4, EACH = 700 };

static void place_point(const eb_placed_set *part, const double *point, size_t dim,
                        double *placed) {
    eb_obb dot = {.center = {point[0], point[1], dim == 3 ? point[2] : 0}};
    exact_pose at = exact_pose_of(part->position, part->rotation);
    exact_box box = box_placed(&(eb_body){.scale = part->scale}, &dot, &at);
    for (size_t i = 0; i < 3; i++) {
        placed[i] = (double)box.center[i];
    }
}

static eb_placed_set make_part(rng *random, size_t dim, bool is_flat, double *placed) {
    eb_placed_set part = {.scale = 0.5 + rng_uniform(random)};
    double *points = rng_cloud(random, EACH, dim);
    for (size_t i = 0; i < 4; i++) {
        part.position[i % 3] = is_flat && i == 2 ? 0 : 5 * rng_normal(random);
        part.rotation[i] = is_flat && i < 2 ? 0 : rng_normal(random);
    }
    REQUIRE_OK(eb_set_create(dim, &part.set));
    REQUIRE_OK(eb_set_put(part.set, points, NULL, EACH, NULL));
    REQUIRE_OK(eb_placed_points(&part, placed));
    for (size_t k = 0; k < EACH; k++) {
        double expected[3];
        place_point(&part, points + k * dim, dim, expected);
        for (size_t i = 0; i < 3; i++) {
            REQUIRE(fabs(placed[3 * k + i] - expected[i]) < 1e-13, "point %zu is misplaced", k);
            placed[3 * k + i] = expected[i];
        }
    }
    free(points);
    return part;
}

START_TEST(placed_sets_merge_as_their_points_do) {
    static double points[3 * PARTS * EACH];
    rng random = rng_stream(_i);
    bool is_flat = _i == 0;
    eb_placed_set parts[PARTS];
    eb_moments *whole = NULL;
    eb_components *components = NULL;
    eb_box *box = NULL;
    REQUIRE_OK(eb_moments_create(3, &whole));
    REQUIRE_OK(eb_components_create(3, &components));
    REQUIRE_OK(eb_box_create(3, &box));
    for (size_t k = 0; k < PARTS; k++) {
        parts[k] = make_part(&random, is_flat ? 2 : 2 + k % 2, is_flat, points + 3 * EACH * k);
        REQUIRE_OK(eb_moments_merge_placed(whole, &parts[k]));
    }
    REQUIRE_OK(eb_components_compute(components, whole, 0));
    require_components(components, points, PARTS * EACH, 1e-12);
    REQUIRE_OK(eb_box_along_placed(box, components, parts, PARTS));
    require_tight_box(box, points, PARTS * EACH);
    ck_assert(is_flat == (box->volume == 0));
    parts->scale = 0;
    ck_assert_int_eq(eb_moments_merge_placed(whole, parts), EB_INVALID);
    for (size_t k = 0; k < PARTS; k++) {
        eb_set_destroy(parts[k].set);
    }
    eb_box_destroy(box);
    eb_components_destroy(components);
    eb_moments_destroy(whole);
}
END_TEST

START_TEST(bodies_follow_the_set_of_their_shape) {
    eb_world *world = NULL;
    eb_set *set = NULL;
    eb_body body = eb_body_defaults(7);
    eb_obb box;
    REQUIRE_OK(eb_world_create(NULL, &world));
    REQUIRE_OK(eb_set_create(2, &set));
    REQUIRE_OK(eb_shape_create(world, &set, &body.shape));
    body.scale = 2;
    body.margin = 0.25;
    body.position[0] = 10;
    REQUIRE_OK(eb_world_put(world, &body, 1, NULL));
    REQUIRE_OK(eb_shape_fit(body.shape, set, EB_FIT_POINTS));
    ck_assert_int_eq(eb_world_box(world, 7, &box), EB_EMPTY);

    REQUIRE_OK(eb_set_put(set, (const double[]){0, 0, 0, 4, 1, 0, 1, 4}, NULL, 4, NULL));
    REQUIRE_OK(eb_shape_fit(body.shape, set, EB_FIT_POINTS));
    REQUIRE_OK(eb_world_box(world, 7, &box));
    ck_assert(box.center[0] == 11 && box.center[1] == 4 && box.center[2] == 0);
    ck_assert(box.half_extents[0] == 4.25 && box.half_extents[1] == 1.25 &&
              box.half_extents[2] == 0.25);
    require_frame(box.axes, 3);

    box.center[0] = NAN;
    ck_assert_int_eq(eb_shape_assign(body.shape, &box), EB_INVALID);
    ck_assert(eb_shape_owner(body.shape) == &set && eb_shape_destroy(body.shape) == EB_IN_USE);
    REQUIRE_OK(eb_world_remove(world, &body.id, 1, EB_MISSING_FAILS, NULL));
    REQUIRE_OK(eb_shape_destroy(body.shape));
    eb_set_destroy(set);
    eb_world_destroy(world);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, placed_sets_merge_as_their_points_do, 0, 6);
    tcase_add_test(tests, bodies_follow_the_set_of_their_shape);
}
