/* Searches through turned bounds over random histories, with each kernel, against brute force. */
#include <stdlib.h>

#include "points/set.h"
#include "points/turned_bounds.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "support/scarce.h"

enum { START = 6000, STEPS = 120, MOST_CHANGED = 900 };

typedef struct history {
    rng random;
    size_t dim;
    double frame[9];
    double drift; /* along the first axis of the frame, so that the tree is rebalanced */
    eb_set *set;
} history;

/* Adds points on two tilted faces, in steps so coarse that many heights are equal. */
static void add_points(history *self, size_t count) {
    double *points = must_allocate(count * self->dim, sizeof(double));
    for (double *point = points; point < points + count * self->dim; point += self->dim) {
        for (size_t axis = 0; axis < self->dim; axis++) {
            double along = axis + 1 < self->dim ? (double)rng_below(&self->random, 200) / 20
                                                : (double)rng_below(&self->random, 2);
            for (size_t i = 0; i < self->dim; i++) {
                point[i] +=
                    (along + (axis == 0 ? self->drift : 0)) * self->frame[axis * self->dim + i];
            }
        }
    }
    REQUIRE_OK(eb_set_put(self->set, points, NULL, count, NULL));
    free(points);
}

static void change(history *self) {
    size_t count = rng_below(&self->random, 3) == 0 ? rng_below(&self->random, MOST_CHANGED) : 1;
    self->drift += (double)count / 300;
    add_points(self, count);
    REQUIRE_OK(eb_set_keep_newest(self->set, START - rng_below(&self->random, 50), NULL));
}

static void require_extents(history *self, const double *origin) {
    double low[2][3] = {{INFINITY, INFINITY, INFINITY}, {INFINITY, INFINITY, INFINITY}};
    double high[2][3] = {{-INFINITY, -INFINITY, -INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    eb_tree_scan_extents(&self->set->tree, origin, self->frame, low[0], high[0]);
    eb_tree_search_extents(&self->set->tree, origin, self->frame, low[1], high[1]);
    double rounding = 24 * EB_ROUNDING * (20 + self->drift);
    for (size_t i = 0; i < self->dim; i++) {
        REQUIRE(high[1][i] <= high[0][i] && high[1][i] >= high[0][i] - rounding &&
                    low[1][i] >= low[0][i] && low[1][i] <= low[0][i] + rounding,
                "axis %zu is off by %g and %g", i, low[1][i] - low[0][i], high[1][i] - high[0][i]);
    }
}

static void require_support(history *self, const double *origin, double tilt) {
    eb_ruler ruler = {{origin[0], origin[1], origin[2]}, {0}};
    const double *normal = self->frame + (self->dim - 1) * self->dim;
    for (size_t i = 0; i < self->dim; i++) {
        ruler.direction[i] = cos(tilt) * normal[i] + sin(tilt) * self->frame[i];
    }
    eb_point3 best = {{0}};
    eb_point3 next = {{0}};
    double most = -INFINITY;
    for (uint32_t position = 0; eb_tree_next(&self->set->tree, &position, next.at);) {
        double height = eb_height(next.at, 1, self->dim, origin, ruler.direction);
        if (height > most || (height == most && eb_compare_points3(&next, &best) > 0)) {
            most = height;
            best = next;
        }
    }
    double height = -INFINITY;
    REQUIRE(eb_tree_support(&self->set->tree, &ruler, &height, next.at) && height == most &&
                eb_same_point(next.at, best.at),
            "%s", "another support point");
    REQUIRE(!eb_tree_support(&self->set->tree, &ruler, &height, next.at), "%s",
            "a point above the highest");
}

START_TEST(searches_agree_with_brute_force) {
    const eb_kernels *kernels[EB_KERNEL_SETS];
    long blocks = scarce_live_blocks();
    history self = {.random = rng_stream(_i), .dim = 2 + (size_t)_i % 2};
    rng_frame(&self.random, self.dim, self.frame);
    REQUIRE_OK(eb_set_create(self.dim, &self.set));
    self.set->tree.kernels = kernels[(size_t)_i / 2 % eb_kernels_supported(kernels)];
    add_points(&self, START);
    size_t turned = 0;
    for (size_t step = 0; step < STEPS; step++) {
        double origin[3] = {0};
        change(&self);
        REQUIRE_OK(eb_moments_summary(eb_set_moments(self.set), origin, NULL));
        /* The bounds are a matter of speed alone, so a failed allocation changes no answer. */
        scarce_fail_after(step % 5 == 0 ? (long)(step / 5 % 3) : -1);
        if (self.set->tree.turned == NULL) {
            (void)eb_turned_begin(&self.set->tree, self.frame);
        }
        require_extents(&self, origin);
        scarce_fail_after(-1);
        require_support(&self, origin, step % 2 == 0 ? 0 : rng_normal(&self.random) / 10);
        if (self.set->tree.turned != NULL) {
            turned++;
        }
    }
    ck_assert_uint_gt(turned, STEPS / 2);
    eb_set_destroy(self.set);
    ck_assert_int_eq(scarce_live_blocks(), blocks);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, searches_agree_with_brute_force, 0, 2 * EB_KERNEL_SETS);
}
