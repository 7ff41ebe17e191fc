/* Meshes that are not convex, against closed forms. */
#include <math.h>

#include "support/oracle.h"
#include "support/runner.h"

enum { SIDES = 50, PROFILE = 4, CORNERS = SIDES * PROFILE };

static const double RADII[PROFILE] = {3, 3, 2, 2};
static const double HEIGHTS[PROFILE] = {-0.5, 0.5, 0.5, -0.5};

typedef struct ring {
    double vertices[3 * CORNERS];
    uint32_t indices[4 * CORNERS];
    uint32_t sizes[CORNERS];
    eb_mesh mesh;
} ring;

/* A washer of quadrilaterals between two regular polygons, about the point (center, 0, 0). */
static void make_ring(ring *made, double center, bool is_reversed) {
    for (uint32_t k = 0; k < CORNERS; k++) {
        uint32_t side = k / PROFILE;
        uint32_t next = (side + 1) % SIDES;
        double angle = 2 * M_PI * side / SIDES;
        made->vertices[3 * k] = center + RADII[k % PROFILE] * cos(angle);
        made->vertices[3 * k + 1] = RADII[k % PROFILE] * sin(angle);
        made->vertices[3 * k + 2] = HEIGHTS[k % PROFILE];
        const uint32_t quad[4] = {k, next * PROFILE + k % PROFILE,
                                  next * PROFILE + (k + 1) % PROFILE,
                                  side * PROFILE + (k + 1) % PROFILE};
        for (size_t i = 0; i < 4; i++) {
            made->indices[4 * k + i] = quad[is_reversed ? 3 - i : i];
        }
        made->sizes[k] = 4;
    }
    made->mesh = (eb_mesh){3, made->vertices, CORNERS, made->indices, made->sizes, CORNERS};
}

static void require_moments(const eb_mesh *mesh, eb_over over, double weight, double center,
                            double across, double along) {
    eb_moments *moments = NULL;
    double mean[3];
    double covariance[9];
    REQUIRE_OK(eb_moments_create(3, &moments));
    REQUIRE_OK(eb_mesh_moments(moments, mesh, over, NULL));
    REQUIRE_OK(eb_moments_summary(moments, mean, covariance));
    const double expected[9] = {across, 0, 0, 0, across, 0, 0, 0, along};
    ck_assert_double_eq_tol(eb_moments_weight(moments), weight, 1e-9 * weight);
    for (size_t i = 0; i < 9; i++) {
        ck_assert_double_eq_tol(mean[i % 3], i % 3 == 0 ? center : 0, 1e-9);
        ck_assert_double_eq_tol(covariance[i], expected[i], 1e-9);
    }
    eb_moments_destroy(moments);
}

START_TEST(a_ring_in_either_winding_near_and_far) {
    static ring washer;
    const double center = _i < 2 ? 0 : 1e5;
    const double angle = 2 * M_PI / SIDES;
    make_ring(&washer, center, _i % 2 == 1);
    /* The area of a regular polygon of radius r, and the variances of its inside and of its edge,
     * each divided by r^2. */
    const double area = SIDES * sin(angle) / 2;
    const double inside = (2 + cos(angle)) / 12;
    const double edge = (2 + cos(angle)) / 6;
    require_moments(&washer.mesh, EB_OVER_VOLUME, area * (9 - 4), center, inside * (9 + 4),
                    1 / 12.0);
    const double lids = 2 * area * (9 - 4);
    const double wall = 2 * SIDES * sin(angle / 2);
    const double skin = lids + wall * (3 + 2);
    require_moments(&washer.mesh, EB_OVER_BOUNDARY, skin, center,
                    (lids * inside * (9 + 4) + wall * edge * (27 + 8)) / skin,
                    (lids / 4 + wall * (3 + 2) / 12) / skin);
}
END_TEST

START_TEST(a_flaw_is_named_and_changes_nothing) {
    static ring washer;
    eb_moments *moments = NULL;
    eb_mesh_flaw flaw;
    REQUIRE_OK(eb_moments_create(3, &moments));
    REQUIRE_OK(eb_moments_add(moments, (const double[]){1, 2, 3}, 1));
    make_ring(&washer, 0, false);
    washer.mesh.face_count--;
    ck_assert_int_eq(eb_mesh_moments(moments, &washer.mesh, EB_OVER_VOLUME, &flaw), EB_NOT_CLOSED);
    size_t ends = 0;
    for (size_t i = 4 * (CORNERS - 1); i < 4 * CORNERS; i++) {
        if (washer.indices[i] == flaw.from || washer.indices[i] == flaw.to) {
            ends++;
        }
    }
    ck_assert_uint_eq(ends, 2); /* the flaw is an edge of the missing face */
    washer.indices[4 * 7 + 2] = CORNERS;
    ck_assert_int_eq(eb_mesh_moments(moments, &washer.mesh, EB_OVER_BOUNDARY, &flaw), EB_BAD_INDEX);
    ck_assert(flaw.face == 7 && flaw.from == CORNERS);
    washer.vertices[5] = NAN;
    ck_assert_int_eq(eb_mesh_moments(moments, &washer.mesh, EB_OVER_BOUNDARY, NULL),
                     EB_BAD_COORDINATE);
    ck_assert(eb_moments_weight(moments) == 1);
    eb_moments_destroy(moments);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_ring_in_either_winding_near_and_far, 0, 4);
    tcase_add_test(tests, a_flaw_is_named_and_changes_nothing);
}
