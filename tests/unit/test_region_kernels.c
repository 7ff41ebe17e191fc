/* The kernels for regions, held to their scalar twins and to the formula for single points. */
#include <stdlib.h>
#include <string.h>

#include "points/set.h"
#include "region/cover.h"
#include "region/membership.h"
#include "region/region_extents.h"
#include "support/runner.h"
#include "unit/region_check.h"

enum { COUNT = 3000 };

/* Tenths are not doubles, so many of these points are within a rounding of a round boundary. */
static double *draw_tenths(rng *random, size_t dim) {
    double *points = must_allocate(COUNT * dim, sizeof(double));
    for (size_t i = 0; i < COUNT * dim; i++) {
        points[i] = 0.1 * (double)rng_below(random, 14);
    }
    return points;
}

static void draw_round_region(drawn_region *drawn, rng *random, int kind, const double *point,
                              size_t dim) {
    draw_region(drawn, random, kind, point, 1, dim);
    drawn->region.outside = rng_below(random, 2) == 0;
    drawn->region.radius = 0.1 * (double)rng_below(random, 10);
    for (size_t i = 0; i < drawn->region.plane_count * (dim + 1); i++) {
        drawn->planes[i] = copysign(0.1 * (double)(1 + rng_below(random, 3)), drawn->planes[i]);
    }
    for (size_t i = 0; i < dim; i++) {
        drawn->min[i] = point[i] - 0.3;
        drawn->half_extents[i] = 0.1 * (double)rng_below(random, 6);
    }
    const double three_four_five[] = {dim == 2 ? atan2(4, 3) : 0, 0, 1, 2};
    memcpy(drawn->region.rotation, three_four_five, sizeof three_four_five);
}

/* Whether a point is a member, asked of a block that holds it alone. */
static bool is_member(const eb_membership *region, const double *point) {
    double block[EB_LOW_DIM * EB_LEAF_SIZE] = {0};
    for (size_t i = 0; i < region->dim; i++) {
        block[i * EB_LEAF_SIZE] = point[i];
    }
    eb_leaf_part part = {0, 1};
    return eb_region_kernels_scalar.sift(region, block, &part, 1) == 1;
}

static void require_scalar_members(const eb_set *set, const eb_region *region, const double *points,
                                   eb_selection *found) {
    size_t dim = set->dim;
    eb_membership membership;
    eb_membership_prepare(&membership, region, dim);
    REQUIRE_OK(eb_region_select(found, set, region, true));
    size_t next = 0;
    for (size_t id = 0; id < COUNT; id++) {
        bool is_taken = next < found->count && found->ids[next] == id;
        REQUIRE(is_taken == is_member(&membership, points + id * dim), "%s: point %zu of kind %d",
                set->tree.kernels->name, id, region->kind);
        next += is_taken;
    }
}

static void require_scanned_extents(const eb_set *set, const eb_region *region,
                                    const eb_selection *found, rng *random) {
    size_t dim = set->dim;
    double axes[EB_LOW_DIM * EB_LOW_DIM];
    rng_frame(random, dim, axes);
    eb_membership membership;
    eb_membership_prepare(&membership, region, dim);
    eb_spans spans = eb_region_extents(&set->tree, &membership, region->center, axes);
    for (size_t axis = 0; axis < dim; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = 0; i < found->count; i++) {
            double height =
                eb_height(found->points + i * dim, 1, dim, region->center, axes + axis * dim);
            low = fmin(low, height);
            high = fmax(high, height);
        }
        REQUIRE(spans.low[axis] == low && spans.high[axis] == high, "%s: the extents differ",
                set->tree.kernels->name);
    }
}

static void require_scalar_verdicts(const eb_tree *tree, const eb_region *region) {
    eb_membership membership;
    eb_membership_prepare(&membership, region, tree->dim);
    for (uint32_t number = 0; number < tree->node_pool.used; number++) {
        const eb_node *node = eb_tree_node(tree, number);
        eb_verdict found;
        eb_verdict expected;
        tree->kernels->regions->classify(&membership, tree->nodes.items, &number, 1, &found);
        eb_region_kernels_scalar.classify(&membership, tree->nodes.items, &number, 1, &expected);
        REQUIRE(found.whole == expected.whole && found.cut == expected.cut &&
                    (found.whole & found.cut) == 0 &&
                    ((found.whole | found.cut) & ~eb_used_places(node)) == 0,
                "%s: node %u", tree->kernels->name, number);
    }
}

START_TEST(every_instruction_set_finds_the_same_region) {
    const eb_kernels *supported[EB_KERNEL_SETS];
    size_t sets = eb_kernels_supported(supported);
    size_t dim = (size_t)_i;
    rng random = rng_stream(_i);
    double *points = draw_tenths(&random, dim);
    eb_set *set = set_of_points(points, COUNT, dim);
    eb_selection *found = NULL;
    REQUIRE_OK(eb_selection_create(&found));
    for (int round = 0; round < 40; round++) {
        drawn_region drawn;
        draw_round_region(&drawn, &random, round % EB_REGION_NEAREST, points + (size_t)round * dim,
                          dim);
        for (size_t which = 0; which < sets; which++) {
            set->tree.kernels = supported[which];
            eb_set_shed(set); /* so that these kernels sum the nodes too */
            require_scalar_verdicts(&set->tree, &drawn.region);
            require_scalar_members(set, &drawn.region, points, found);
            require_scanned_extents(set, &drawn.region, found, &random);
            require_region(set, &drawn.region, 1e-14);
        }
    }
    eb_selection_destroy(found);
    eb_set_destroy(set);
    free(points);
}
END_TEST

static void count_leaves(void *context, const eb_cover_batch *batch) {
    *(size_t *)context += batch->leaf_count;
}

/* A circle cuts some 4 * sqrt(n) of the n leaves of a square that it nearly fills. */
START_TEST(a_cover_has_only_the_leaves_on_the_boundary) {
    enum { MANY = 200000 };
    rng random = rng_stream(0);
    double *points = must_allocate(2 * MANY, sizeof(double));
    for (size_t i = 0; i < 2 * MANY; i++) {
        points[i] = 2 * rng_uniform(&random) - 1;
    }
    eb_set *set = set_of_points(points, MANY, 2);
    const double center[] = {0, 0};
    eb_region disc = {
        .kind = EB_REGION_SPHERE, .outside = _i == 1, .center = center, .radius = 0.9};
    eb_membership membership;
    eb_membership_prepare(&membership, &disc, 2);
    size_t leaves = 0;
    eb_cover_region(&set->tree, &membership, count_leaves, &leaves);
    ck_assert_uint_gt(leaves, 0);
    ck_assert_double_lt((double)leaves, 5 * sqrt(set->tree.leaf_pool.used));
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_instruction_set_finds_the_same_region, 1, EB_LOW_DIM + 1);
    tcase_add_loop_test(tests, a_cover_has_only_the_leaves_on_the_boundary, 0, 2);
}
