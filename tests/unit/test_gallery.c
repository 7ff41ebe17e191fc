/* No ordinary shape is slow or wrong. Each is turned at random, as doubles and as float32. Speed is
 * judged by counted work, and never by time. */
#include <stdlib.h>

#include "points/set.h"
#include "support/gallery.h"
#include "support/oracle.h"
#include "support/runner.h"

typedef struct gallery_case {
    gallery_shape shape;
    rng random;
    size_t count;
    double *points;
    eb_set *set;
    eb_box *box;
} gallery_case;

/* Cases 2k and 2k + 1 are shape k, as doubles and as float32. */
static gallery_case case_of(int number, size_t count) {
    gallery_case made = {(gallery_shape)(number / 2), rng_stream(number), count, NULL, NULL, NULL};
    made.points = gallery_points(made.shape, &made.random, number % 2 == 1, &made.count);
    REQUIRE_OK(eb_set_create(3, &made.set));
    REQUIRE_OK(eb_set_put(made.set, made.points, NULL, made.count, NULL));
    REQUIRE_OK(eb_box_create(3, &made.box));
    return made;
}

static void case_free(gallery_case *self) {
    eb_box_destroy(self->box);
    eb_set_destroy(self->set);
    free(self->points);
}

static void fit(gallery_case *self, eb_fit how) {
    REQUIRE_OK(eb_box_compute(self->box, self->set, how, EB_METHOD_EXACT));
}

/* Deletes a random point and adds it again, with the default box after each. */
static void update(gallery_case *self, bool is_checked) {
    eb_id id = rng_below(&self->random, self->count);
    double *point = self->points + 3 * id;
    REQUIRE_OK(eb_set_remove(self->set, &id, 1, EB_MISSING_FAILS, NULL));
    fit(self, EB_FIT_POINTS);
    if (is_checked) {
        eb_swap(self->points, point, 3);
        require_tight_box(self->box, self->points + 3, self->count - 1);
        eb_swap(self->points, point, 3);
    }
    REQUIRE_OK(eb_set_put(self->set, point, &id, 1, NULL));
    fit(self, EB_FIT_POINTS);
    if (is_checked) {
        require_tight_box(self->box, self->points, self->count);
    }
}

static int compare_reads(const void *left, const void *right) {
    return (*(const uint64_t *)left > *(const uint64_t *)right) -
           (*(const uint64_t *)left < *(const uint64_t *)right);
}

/* The set has so many points that one more or less does not break a tie. A scan of it would read
 * 14,000 leaves. */
START_TEST(an_update_reads_a_small_part_of_the_tree) {
    enum { UPDATES = 41 };
    gallery_case self = case_of(_i, 400000);
    uint64_t reads[UPDATES];
    for (size_t i = 0; i < 4 * UPDATES; i++) {
        uint64_t before = self.set->tree.reads;
        update(&self, i % (2 * UPDATES) == 1);
        reads[i % UPDATES] = (self.set->tree.reads - before) / 2;
    }
    qsort(reads, UPDATES, sizeof *reads, compare_reads);
    /* A side of the can's box touches it along a whole line. */
    uint64_t most = self.shape == GALLERY_CAN ? 5000 : 1000;
    uint64_t median = reads[UPDATES / 2];
    REQUIRE(median <= most, "%s: %.0f reads", gallery_name(self.shape), (double)median);
    if (self.shape <= GALLERY_LINE && _i % 2 == 0) {
        /* A flat box has its noise taken out, so the search and the scan agree to the bit. */
        double center[3] = {self.box->center[0], self.box->center[1], self.box->center[2]};
        REQUIRE_OK(eb_box_compute(self.box, self.set, EB_FIT_POINTS, EB_METHOD_AP));
        ck_assert(eb_same_point(center, self.box->center) && self.box->half_extents[2] == 0);
    }
    case_free(&self);
}
END_TEST

/* Writes the hull's volume, and returns the work that finding it took. */
static double measure_hull(eb_set *set, double *volume) {
    uint64_t before = set->hull_work;
    eb_moments *moments = NULL;
    REQUIRE_OK(eb_moments_create(3, &moments));
    REQUIRE_OK(eb_hull_moments(moments, set, EB_OVER_VOLUME, NULL));
    *volume = eb_moments_weight(moments);
    eb_moments_destroy(moments);
    return (double)(set->hull_work - before);
}

/* Compares the repaired hull with a fresh one, in its volume and in the work that it took. */
static void require_cheap_repair(gallery_case *self, double most_builds, const char *change) {
    double volumes[2];
    double repair = measure_hull(self->set, &volumes[0]);
    eb_set_shed(self->set);
    double build = measure_hull(self->set, &volumes[1]);
    REQUIRE(fabs(volumes[0] - volumes[1]) <= 1e-9 * volumes[1], "%s: volume %g, not %g", change,
            volumes[0], volumes[1]);
    REQUIRE(repair <= most_builds * build, "%s, %s: %.2f builds", gallery_name(self->shape), change,
            repair / build);
}

START_TEST(no_change_to_a_hull_costs_more_than_two_builds) {
    gallery_case self = case_of(_i, 12000);
    double size = 3 * eb_max_abs(self.points, 3 * self.count);
    double volume = 0;
    const eb_id stray = self.count;
    (void)measure_hull(self.set, &volume);
    for (int round = 0; round < 2; round++) {
        double axes[9];
        rng_frame(&self.random, 3, axes);
        const double far[3] = {size * axes[0], size * axes[1], size * axes[2]};
        REQUIRE_OK(eb_set_put(self.set, far, &stray, 1, NULL));
        require_cheap_repair(&self, 2.2, "a stray comes");
        REQUIRE_OK(eb_set_remove(self.set, &stray, 1, EB_MISSING_FAILS, NULL));
        require_cheap_repair(&self, 2.2, "a stray goes");
        REQUIRE_OK(eb_set_keep_newest(self.set, eb_set_count(self.set) - 1, NULL));
        require_cheap_repair(&self, self.shape == GALLERY_HELIX ? 1.75 : 2.2, "the oldest goes");
    }
    case_free(&self);
}
END_TEST

/* The volumes of the smallest boxes, where a closed form gives them. */
static double tightest_volume(gallery_shape shape) {
    static const double volumes[GALLERY_SHAPES] = {[GALLERY_LATTICE] = 8,
                                                   [GALLERY_CONE] = 8,
                                                   [GALLERY_CAN] = 12,
                                                   [GALLERY_TORUS] = 288,
                                                   [GALLERY_SPHERE] = 8};
    return volumes[shape];
}

START_TEST(the_smallest_box_is_no_larger_than_the_default) {
    gallery_case self = case_of(_i, 6000);
    fit(&self, EB_FIT_POINTS);
    double by_points = self.box->volume;
    double known = tightest_volume(self.shape);
    fit(&self, EB_FIT_MIN_VOLUME);
    require_tight_box(self.box, self.points, self.count);
    ck_assert(self.box->volume <= by_points * (1 + 1e-12));
    if (known > 0) {
        ck_assert_double_eq_tol(by_points / known, 1, self.shape == GALLERY_LATTICE ? 1e-6 : 5e-3);
    }
    case_free(&self);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, an_update_reads_a_small_part_of_the_tree, 0, 2 * GALLERY_SHAPES);
    tcase_add_loop_test(tests, no_change_to_a_hull_costs_more_than_two_builds, 0,
                        2 * GALLERY_SHAPES);
    tcase_add_loop_test(tests, the_smallest_box_is_no_larger_than_the_default, 0,
                        2 * GALLERY_SHAPES);
}
