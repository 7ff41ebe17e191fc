/* Each kernel that this processor can run, against the scalar one. */
#include <stdlib.h>

#include "points/set.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "world/world.h"

static const eb_kernels *supported[EB_KERNEL_SETS];

START_TEST(the_best_kernels_are_the_default) {
    size_t count = eb_kernels_supported(supported);
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(3, &set));
    ck_assert_ptr_eq(set->tree.kernels, supported[count - 1]);
    ck_assert_str_eq(eb_kernels_name(), supported[count - 1]->name);
    eb_set_destroy(set);
}
END_TEST

static eb_dd random_dd(rng *random) {
    return dd_sum(rng_normal(random), rng_normal(random) * 1e-16);
}

START_TEST(add_scaled_is_the_same_bit_for_bit) {
    enum { ROOM = 40 };
    rng random = rng_stream(0);
    for (size_t count = 0; count < ROOM; count++) {
        double values[6][ROOM];
        eb_dd_vector terms = {values[0], values[1]};
        eb_dd_vector expected = {values[2], values[3]};
        eb_dd_vector got = {values[4], values[5]};
        for (size_t i = 0; i < ROOM; i++) {
            dd_set(terms, i, random_dd(&random));
            dd_set(expected, i, random_dd(&random));
            dd_set(got, i, dd_get(expected, i));
        }
        eb_dd factor = random_dd(&random);
        eb_kernels_scalar.add_scaled(expected, factor, terms, count);
        supported[_i]->add_scaled(got, factor, terms, count);
        ck_assert_mem_eq(got.hi, expected.hi, sizeof values[0]);
        ck_assert_mem_eq(got.lo, expected.lo, sizeof values[0]);
    }
}
END_TEST

static void require_close(eb_dd a, eb_dd b, double size) {
    double difference = dd_add(a, dd_signed(b, -1)).hi;
    REQUIRE(fabs(difference) <= 1e-30 * size, "sums differ by %g of %g", difference, size);
}

START_TEST(sum_chunk_agrees_to_thirty_digits) {
    rng random = rng_stream(0);
    for (size_t count = EB_CHUNK_PADDING; count <= EB_CHUNK; count += EB_CHUNK_PADDING) {
        double *columns = rng_cloud(&random, EB_CHUNK, EB_LOW_DIM);
        double origin[] = {rng_normal(&random), rng_normal(&random) * 1e-9, 0};
        eb_chunk_sums expected;
        eb_chunk_sums got;
        eb_kernels_scalar.sum_chunk(columns, count, origin, &expected);
        supported[_i]->sum_chunk(columns, count, origin, &got);
        double size = expected.second[0].hi + expected.second[3].hi + expected.second[5].hi;
        for (size_t i = 0; i < LENGTH(got.first); i++) {
            require_close(got.first[i], expected.first[i], size);
        }
        for (size_t i = 0; i < LENGTH(got.second); i++) {
            require_close(got.second[i], expected.second[i], size);
        }
        free(columns);
    }
}
END_TEST

static void require_equal_extents(eb_set *set, const eb_kernels *kernels, rng *random) {
    double axes[EB_LOW_DIM * EB_LOW_DIM];
    double origin[] = {rng_normal(random), 1e6, -3};
    double extents[3][2 * EB_LOW_DIM];
    rng_frame(random, set->dim, axes);
    for (size_t i = 0; i < LENGTH(extents) * 2 * EB_LOW_DIM; i++) {
        extents[i / 6][i % 6] = i % 6 < EB_LOW_DIM ? INFINITY : -INFINITY;
    }
    set->tree.kernels = &eb_kernels_scalar;
    eb_tree_scan_extents(&set->tree, origin, axes, extents[0], extents[0] + EB_LOW_DIM);
    set->tree.kernels = kernels;
    eb_tree_scan_extents(&set->tree, origin, axes, extents[1], extents[1] + EB_LOW_DIM);
    eb_tree_search_extents(&set->tree, origin, axes, extents[2], extents[2] + EB_LOW_DIM);
    ck_assert_mem_eq(extents[1], extents[0], sizeof extents[0]);
    ck_assert_mem_eq(extents[2], extents[0], sizeof extents[0]);
}

START_TEST(scan_and_search_are_the_same_bit_for_bit) {
    enum { COUNT = 5000 };
    rng random = rng_stream(0);
    for (size_t dim = 1; dim <= EB_LOW_DIM; dim++) {
        double *points = rng_cloud(&random, COUNT, dim);
        eb_set *set = NULL;
        REQUIRE_OK(eb_set_create(dim, &set));
        REQUIRE_OK(eb_set_put(set, points, NULL, COUNT, NULL));
        for (size_t left = COUNT; left > 0; left = left * 9 / 10) {
            REQUIRE_OK(eb_set_keep_newest(set, left, NULL));
            require_equal_extents(set, supported[_i], &random);
        }
        eb_set_destroy(set);
        free(points);
    }
}
END_TEST

static eb_part_probe random_probe(rng *random) {
    eb_part_probe probe = {.radius = (double)rng_below(random, 2) * rng_uniform(random)};
    double heading[9];
    rng_frame(random, 3, probe.axes);
    rng_frame(random, 3, heading);
    for (size_t i = 0; i < 3; i++) {
        probe.center[i] = rng_normal(random);
        probe.half_extents[i] = rng_uniform(random);
        probe.direction[0][i] = heading[i];
        for (size_t k = 0; k < 3; k++) {
            probe.reach[k] += probe.half_extents[i] * fabs(probe.axes[3 * i + k]);
            probe.direction[1][i] += heading[k] * probe.axes[3 * i + k];
        }
        probe.inverse[0][i] = 1 / probe.direction[0][i];
        probe.inverse[1][i] = 1 / probe.direction[1][i];
    }
    return probe;
}

/* Returns how many lanes pass. Only their keys mean anything. */
static int require_same_lanes(eb_lane_test *scalar, eb_lane_test *other, const void *data,
                              rng *random) {
    const eb_part_probe probe = random_probe(random);
    double bound = 3 * rng_uniform(random);
    double keys[2][EB_BVH_WIDTH];
    unsigned bits = scalar(&probe, data, bound, keys[0]) & eb_first_lanes(EB_BVH_WIDTH);
    REQUIRE(bits == (other(&probe, data, bound, keys[1]) & eb_first_lanes(EB_BVH_WIDTH)),
            "other lanes");
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        REQUIRE((bits >> lane) % 2 == 0 || keys[0][lane] == keys[1][lane], "another key");
    }
    return __builtin_popcount(bits);
}

START_TEST(lane_tests_are_the_same_bit_for_bit) {
    enum { ROUNDS = 2000 };
    rng random = rng_stream(0);
    int passed = 0;
    for (int round = 0; round < ROUNDS; round++) {
        eb_bvh_lanes aabbs;
        eb_triangle_leaf leaf = {.count = EB_BVH_WIDTH};
        eb_point_group group = {0};
        for (size_t i = 0; i < 3; i++) {
            for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
                group.at[i][lane] = aabbs.low[i][lane] = 2 * rng_normal(&random);
                aabbs.high[i][lane] = aabbs.low[i][lane] + rng_uniform(&random);
                for (size_t k = 0; k < 3; k++) {
                    leaf.corners[k][i][lane] = group.at[i][lane] + (double)rng_below(&random, 2);
                }
            }
        }
        const eb_lane_tests *scalar = eb_kernels_scalar.parts->tests[round % 2][round / 2 % 2];
        const eb_lane_tests *other = supported[_i]->parts->tests[round % 2][round / 2 % 2];
        passed += require_same_lanes(scalar->aabbs, other->aabbs, &aabbs, &random);
        passed += require_same_lanes(scalar->triangles, other->triangles, &leaf, &random);
        passed += require_same_lanes(scalar->points, other->points, &group, &random);
    }
    ck_assert(passed > ROUNDS && passed < 20 * ROUNDS);
}
END_TEST

/* A mesh, a hull and points, all of the same cloud, at the origin. */
static eb_world *world_of_colliders(rng *random) {
    enum { COUNT = 3000 };
    double *points = rng_cloud(random, COUNT, 3);
    uint32_t indices[COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        indices[i] = i;
    }
    eb_set *set = NULL;
    eb_world *world = NULL;
    eb_collider *colliders[3];
    REQUIRE_OK(eb_set_create(3, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, COUNT, NULL));
    REQUIRE_OK(eb_collider_of_mesh(&(eb_mesh){3, points, COUNT, indices, NULL, COUNT / 3},
                                   &colliders[0], NULL));
    REQUIRE_OK(eb_collider_of_hull(set, &colliders[1]));
    REQUIRE_OK(eb_collider_of_points(set, &colliders[2]));
    REQUIRE_OK(eb_world_create(NULL, &world));
    for (eb_id id = 0; id < LENGTH(colliders); id++) {
        eb_body body = eb_body_defaults(id);
        body.radius = 0.05;
        REQUIRE_OK(eb_shape_create(world, NULL, &body.shape));
        eb_shape_assign_collider(body.shape, colliders[id]);
        eb_collider_release(colliders[id]);
        REQUIRE_OK(eb_world_put(world, &body, 1, NULL));
    }
    eb_set_destroy(set);
    free(points);
    return world;
}

/* Rays use the walk of a mesh's tree, and the search for a hull's support points. */
START_TEST(rays_at_colliders_are_the_same_bit_for_bit) {
    rng random = rng_stream(0);
    rng twin = random;
    eb_world *worlds[2] = {world_of_colliders(&twin), world_of_colliders(&random)};
    worlds[0]->kernels = &eb_kernels_scalar;
    worlds[1]->kernels = supported[_i];
    eb_obb box;
    REQUIRE_OK(eb_world_box(worlds[0], 0, &box));
    size_t found = 0;
    for (int round = 0; round < 1000; round++) {
        eb_query query = eb_query_defaults(EB_QUERY_RAY);
        query.details = true;
        for (size_t k = 0; k < 3; k++) {
            query.ray.direction[k] = rng_normal(&random);
            query.ray.origin[k] =
                box.center[k] + rng_normal(&random) / 2 - 9 * query.ray.direction[k];
        }
        const eb_hits *hits[2];
        REQUIRE_OK(eb_world_query(worlds[0], &query, 1, &hits[0], NULL));
        REQUIRE_OK(eb_world_query(worlds[1], &query, 1, &hits[1], NULL));
        size_t count = hits[0]->count;
        ck_assert_uint_eq(hits[1]->count, count);
        ck_assert_mem_eq(hits[0]->distances, hits[1]->distances, count * sizeof(double));
        ck_assert_mem_eq(hits[0]->contacts, hits[1]->contacts, count * sizeof(eb_contact));
        found += count;
    }
    ck_assert_uint_gt(found, 500);
    eb_world_destroy(worlds[0]);
    eb_world_destroy(worlds[1]);
}
END_TEST

void add_tests(TCase *tests) {
    int count = (int)eb_kernels_supported(supported);
    tcase_add_test(tests, the_best_kernels_are_the_default);
    tcase_add_loop_test(tests, add_scaled_is_the_same_bit_for_bit, 0, count);
    tcase_add_loop_test(tests, sum_chunk_agrees_to_thirty_digits, 0, count);
    tcase_add_loop_test(tests, scan_and_search_are_the_same_bit_for_bit, 0, count);
    tcase_add_loop_test(tests, lane_tests_are_the_same_bit_for_bit, 0, count);
    tcase_add_loop_test(tests, rays_at_colliders_are_the_same_bit_for_bit, 0, count);
}
