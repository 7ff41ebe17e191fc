/* The best-first walk of the point tree, used for a k-nearest-neighbour search and compared with
 * brute force. */
#include <stdlib.h>

#include "points/set.h"
#include "points/tree_walk.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { MOST_NEIGHBOURS = 40, COUNT = 6000 };

/* A point's score is its squared distance from the target, negated. */
typedef struct nearest_search {
    const eb_tree *tree;
    const double *target;
    size_t k;
    size_t leaf_limit; /* the search gives up after so many leaves */
    size_t leaves_read;
    size_t found;
    double scores[MOST_NEIGHBOURS + 1]; /* descending, with room for the one that drops out */
    uint32_t slots[MOST_NEIGHBOURS + 1];
} nearest_search;

static double score_of(const double *point, size_t stride, const double *target, size_t dim) {
    double score = 0;
    for (size_t i = 0; i < dim; i++) {
        double offset = point[i * stride] - target[i];
        score -= offset * offset;
    }
    return score;
}

static bool is_worth_visiting(const void *context, double bound) {
    const nearest_search *search = context;
    return search->leaves_read < search->leaf_limit &&
           (search->found < search->k || bound > search->scores[search->k - 1]);
}

static unsigned bound_children(void *context, const eb_node *node, double bounds[EB_FANOUT]) {
    const nearest_search *search = context;
    unsigned places = 0;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        if (node->count[place] == 0) {
            continue;
        }
        double nearest[EB_LOW_DIM];
        for (size_t i = 0; i < search->tree->dim; i++) {
            nearest[i] = eb_median3(node->low[i][place], search->target[i], node->high[i][place]);
        }
        bounds[place] = score_of(nearest, 1, search->target, search->tree->dim);
        places |= 1U << place;
    }
    return places;
}

static void visit_leaf(void *context, uint32_t number) {
    nearest_search *search = context;
    const eb_leaf *leaf = eb_tree_leaf(search->tree, number);
    const double *block = eb_tree_block(search->tree, number);
    search->leaves_read++;
    for (size_t lane = 0; lane < leaf->count; lane++) {
        double score = score_of(block + lane, EB_LEAF_SIZE, search->target, search->tree->dim);
        size_t rank = search->found;
        for (; rank > 0 && search->scores[rank - 1] < score; rank--) {
            search->scores[rank] = search->scores[rank - 1];
            search->slots[rank] = search->slots[rank - 1];
        }
        search->scores[rank] = score;
        search->slots[rank] = leaf->slots[lane];
        search->found = eb_min_size(search->found + 1, search->k);
    }
}

static nearest_search find_nearest(const eb_set *set, const double *target, size_t k,
                                   size_t leaf_limit) {
    static const eb_tree_walker walker = {bound_children, is_worth_visiting, visit_leaf};
    nearest_search search = {
        .tree = &set->tree, .target = target, .k = k, .leaf_limit = leaf_limit};
    eb_tree_walk_best_first(&set->tree, &walker, &search);
    return search;
}

static int compare_descending(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a < b) - (a > b);
}

static void require_nearest(const eb_set *set, const double *target, size_t k) {
    static double scores[COUNT];
    double point[EB_LOW_DIM] = {0};
    size_t count = 0;
    for (size_t cursor = 0; eb_set_list_by_age(set, &cursor, 1, NULL, point) == 1; count++) {
        scores[count] = score_of(point, 1, target, eb_set_dim(set));
    }
    qsort(scores, count, sizeof *scores, compare_descending);

    nearest_search search = find_nearest(set, target, k, SIZE_MAX);
    ck_assert_uint_eq(search.found, eb_min_size(k, count));
    for (size_t i = 0; i < search.found; i++) {
        REQUIRE_OK(eb_set_get(set, eb_ledger_id(&set->ledger, search.slots[i]), point));
        REQUIRE(score_of(point, 1, target, eb_set_dim(set)) == scores[i],
                "neighbour %zu of %zu points is wrong", i, count);
        for (size_t j = 0; j < i; j++) {
            REQUIRE(search.slots[j] != search.slots[i], "neighbour %zu came twice", i);
        }
    }
}

static eb_set *set_of(const double *points, size_t count, size_t dim) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

/* The set grows point by point, and then shrinks to one leaf and to nothing. Half of the cases
 * round the points to a lattice, where many distances tie. */
START_TEST(nearest_points_agree_with_brute_force) {
    size_t dim = 1 + (size_t)_i % EB_LOW_DIM;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, COUNT, dim);
    for (size_t i = 0; _i >= EB_LOW_DIM && i < COUNT * dim; i++) {
        points[i] = round(4 * points[i]);
    }
    eb_set *set = set_of(points, COUNT / 2, dim);
    for (size_t i = COUNT / 2; i < COUNT; i++) {
        REQUIRE_OK(eb_set_put(set, points + i * dim, NULL, 1, NULL));
    }
    for (size_t left = COUNT; eb_set_count(set) > 0; left = left * 9 / 10) {
        REQUIRE_OK(eb_set_keep_newest(set, left, NULL));
        const double outside[] = {50 * rng_normal(&random), rng_normal(&random), -20};
        require_nearest(set, outside, 1 + rng_below(&random, MOST_NEIGHBOURS));
        require_nearest(set, points + rng_below(&random, COUNT) * dim, 1);
        require_nearest(set, points + rng_below(&random, COUNT) * dim, MOST_NEIGHBOURS);
    }
    eb_set_destroy(set);
    free(points);
}
END_TEST

START_TEST(the_walk_reads_few_leaves_and_can_give_up) {
    enum { TARGETS = 200 };
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    eb_set *set = set_of(points, COUNT, 3);
    size_t leaves_read = 0;
    for (size_t i = 0; i < TARGETS; i++) {
        leaves_read += find_nearest(set, points + 3 * i, 5, SIZE_MAX).leaves_read;
    }
    ck_assert_uint_le(leaves_read, 5 * (size_t)TARGETS); /* a scan reads some 200 for each */
    ck_assert_uint_eq(find_nearest(set, points, MOST_NEIGHBOURS, 1).leaves_read, 1);
    eb_set_destroy(set);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, nearest_points_agree_with_brute_force, 0, 2 * EB_LOW_DIM);
    tcase_add_test(tests, the_walk_reads_few_leaves_and_can_give_up);
}
