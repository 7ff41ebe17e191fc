/* Boxes that just touch are never missed, and a gap of 1e-14 is always seen. Each case is built to
 * touch in long double, in a random frame, and then moved apart along its known normal. */
#include <math.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/geometry.h"

enum { CASES = 20000 };

static bool touch_in(eb_world *world, const eb_body *bodies) {
    eb_tick_result result;
    REQUIRE_OK(eb_world_put(world, bodies, 2, NULL));
    REQUIRE_OK(eb_world_tick(world, &(eb_tick){0}, &result, NULL));
    return result.pairs.count == 1;
}

static exact_box exactly(const eb_body *body) {
    exact_pose at = exact_pose_of(body->position, body->rotation);
    return box_placed(body, NULL, &at);
}

/* Each box is solid, flat, a needle or a point. The second is turned from the first by any angle,
 * down to none. */
static void pick_boxes(rng *random, eb_body *bodies, double distance) {
    double angle = rng_below(random, 8) == 0 ? 0 : pow(10, -17 * rng_uniform(random) + 1);
    for (size_t k = 0; k < 2; k++) {
        bodies[k] = eb_body_defaults(k);
        for (size_t i = 0; i < 3; i++) {
            bool is_flat = rng_below(random, 3) == 0;
            bodies[k].half_extents[i] = is_flat ? 0 : pow(10, 3 * rng_uniform(random) - 2);
            bodies[k].position[i] = k == 0 ? distance * rng_normal(random) : bodies->position[i];
        }
        for (size_t i = 0; i < 4; i++) {
            bodies[k].rotation[i] =
                k == 0 ? rng_normal(random) : bodies->rotation[i] + angle * rng_normal(random);
        }
    }
}

/* Picks the normal of a face, the normal to an edge of each box, or a random one for two
 * corners. */
static void pick_normal(rng *random, const exact_box *boxes, real *normal) {
    size_t kind = rng_below(random, 4);
    const real *a = boxes[0].axes[rng_below(random, 3)];
    const real *b = boxes[1].axes[rng_below(random, 3)];
    /* The difference keeps the cross product square to both edges, however parallel they are. */
    const real step[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    real length = 0;
    for (size_t i = 0; i < 3; i++) {
        real across = a[(i + 1) % 3] * step[(i + 2) % 3] - a[(i + 2) % 3] * step[(i + 1) % 3];
        if (kind == 0) {
            normal[i] = a[i];
        } else if (kind == 1) {
            normal[i] = rng_normal(random);
        } else {
            normal[i] = across;
        }
        length = hypotl(length, normal[i]);
    }
    for (size_t i = 0; i < 3; i++) {
        normal[i] = length > 0 ? normal[i] / length : a[i];
    }
}

/* Adds a point of the box that is furthest along the normal, less its centre. */
static void add_support(rng *random, const exact_box *box, const real *normal, real *sum) {
    for (size_t axis = 0; axis < 3; axis++) {
        const real *along = box->axes[axis];
        real slope = along[0] * normal[0] + along[1] * normal[1] + along[2] * normal[2];
        real side = fabsl(slope) < 1e-18L ? 2 * rng_uniform(random) - 1 : copysignl(1, slope);
        for (size_t i = 0; i < 3; i++) {
            sum[i] += side * box->half[axis] * along[i];
        }
    }
}

START_TEST(touching_is_found_and_a_gap_is_seen) {
    rng random = rng_stream(_i);
    eb_world *world = NULL;
    REQUIRE_OK(eb_world_create(NULL, &world));
    for (int round = 0; round < CASES; round++) {
        eb_body bodies[2];
        pick_boxes(&random, bodies, (const double[]){0, 1, 5e6, 1e12}[_i]);
        const exact_box boxes[2] = {exactly(&bodies[0]), exactly(&bodies[1])};
        real normal[3];
        real center[3] = {boxes->center[0], boxes->center[1], boxes->center[2]};
        pick_normal(&random, boxes, normal);
        add_support(&random, &boxes[0], normal, center);
        add_support(&random, &boxes[1], normal, center);
        for (size_t i = 0; i < 3; i++) {
            bodies[1].position[i] = (double)center[i];
        }
        REQUIRE(touch_in(world, bodies), "case %d: a touch is missed", round);
        real gap = 1e-14L * fmaxl(boxes->largest, exactly(&bodies[1]).largest) + 1e-100L;
        for (size_t i = 0; i < 3; i++) {
            bodies[1].position[i] = (double)(center[i] + gap * normal[i]);
        }
        REQUIRE(!touch_in(world, bodies), "case %d: a gap is not seen", round);
    }
    eb_world_destroy(world);
}
END_TEST

START_TEST(boxes_by_value_are_tested_alike) {
    const double c = sqrt(0.5);
    eb_obb a = {{0, 0, 0}, {1, 0, 0, 0, c, c, 0, -c, c}, {1, 1, 1}};
    eb_obb b = {{0, 0, 2 * sqrt(2)}, {c, 0, -c, 0, 1, 0, c, 0, c}, {1, 1, 1}};
    ck_assert(eb_obb_touch(&a, &b)); /* edge on edge */
    b.center[2] += 1e-13;
    ck_assert(!eb_obb_touch(&a, &b));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, touching_is_found_and_a_gap_is_seen, 0, 4);
    tcase_add_test(tests, boxes_by_value_are_tested_alike);
}
