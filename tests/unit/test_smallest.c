/* The smallest box, and tied axes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

typedef struct subject {
    size_t dim;
    size_t count;
    double *points;
    eb_set *set;
    eb_box *box;
} subject;

/* Turns the points at random, and takes them over. */
static subject subject_of(rng *random, double *points, size_t count, size_t dim, double offset) {
    subject made = {dim, count, points, NULL, NULL};
    double frame[9];
    rng_frame(random, dim, frame);
    for (double *point = points; point < points + count * dim; point += dim) {
        double plain[3];
        memcpy(plain, point, dim * sizeof *point);
        for (size_t i = 0; i < dim; i++) {
            point[i] = 0;
            for (size_t k = 0; k < dim; k++) {
                point[i] += plain[k] * frame[k * dim + i];
            }
            point[i] += offset;
        }
    }
    REQUIRE_OK(eb_set_create(dim, &made.set));
    REQUIRE_OK(eb_set_put(made.set, points, NULL, count, NULL));
    REQUIRE_OK(eb_box_create(dim, &made.box));
    return made;
}

static void subject_free(subject *self) {
    eb_box_destroy(self->box);
    eb_set_destroy(self->set);
    free(self->points);
}

static double volume_by(subject *self, eb_fit fit) {
    REQUIRE_OK(eb_box_compute(self->box, self->set, fit, EB_METHOD_EXACT));
    require_tight_box(self->box, self->points, self->count);
    return self->box->volume;
}

static double smallest_volume(subject *self) {
    double others = INFINITY;
    for (eb_fit fit = 0; fit < EB_FIT_MIN_VOLUME; fit++) {
        others = fmin(volume_by(self, fit), others);
    }
    double volume = volume_by(self, EB_FIT_MIN_VOLUME);
    const double *half = self->box->half_extents;
    ck_assert(volume <= others && half[0] >= half[1] && half[self->dim - 2] >= half[self->dim - 1]);
    return volume;
}

static double volume_along(const subject *self, const double *axes) {
    double volume = 1;
    for (size_t axis = 0; axis < self->dim; axis++) {
        double range[2] = {INFINITY, -INFINITY};
        for (size_t k = 0; k < self->count; k++) {
            double height = 0;
            for (size_t i = 0; i < self->dim; i++) {
                height += self->points[k * self->dim + i] * axes[axis * self->dim + i];
            }
            if (height < range[0]) {
                range[0] = height;
            }
            if (height > range[1]) {
                range[1] = height;
            }
        }
        volume *= range[1] - range[0];
    }
    return volume;
}

START_TEST(in_the_plane_it_is_exact) {
    rng random = rng_stream(_i);
    size_t count = 3 + rng_below(&random, 40);
    subject self = subject_of(&random, rng_cloud(&random, count, 2), count, 2, 0);
    double least = INFINITY;
    for (size_t i = 0; i < count * count; i++) {
        double x = self.points[i / count * 2] - self.points[i % count * 2];
        double y = self.points[i / count * 2 + 1] - self.points[i % count * 2 + 1];
        if (i / count > i % count) {
            least =
                fmin(volume_along(&self, (const double[]){x, y, -y, x}) / (x * x + y * y), least);
        }
    }
    ck_assert_double_eq_tol(smallest_volume(&self), least, 1e-12 * least);

    /* The same points in a tilted plane. */
    double *lifted = must_allocate(3 * count, sizeof(double));
    for (size_t k = 0; k < count; k++) {
        memcpy(lifted + 3 * k, self.points + 2 * k, 2 * sizeof(double));
    }
    subject flat = subject_of(&random, lifted, count, 3, 10);
    ck_assert(smallest_volume(&flat) == 0);
    ck_assert_double_eq_tol(4 * flat.box->half_extents[0] * flat.box->half_extents[1], least,
                            1e-11 * least);
    subject_free(&flat);
    subject_free(&self);
}
END_TEST

START_TEST(no_random_frame_beats_it) {
    rng random = rng_stream(_i);
    size_t count = _i % 4 == 0 ? 400 : 4 + rng_below(&random, 20);
    double *points = rng_cloud(&random, count, 3);
    for (size_t k = 0; count == 400 && k < count; k++) {
        double length = hypot(hypot(points[3 * k], points[3 * k + 1]), points[3 * k + 2]);
        for (size_t i = 0; i < 3; i++) {
            points[3 * k + i] /= length;
        }
    }
    subject self = subject_of(&random, points, count, 3, 0);
    double volume = smallest_volume(&self);
    for (size_t round = 0; round < 400000 / count; round++) {
        double frame[9];
        rng_frame(&random, 3, frame);
        REQUIRE(volume <= volume_along(&self, frame) * 1.0005, "a frame beats it");
    }
    subject_free(&self);
}
END_TEST

/* A regular tetrahedron's smallest box touches only its edges, and is half as large as any box that
 * is flush with a face. */
START_TEST(a_regular_tetrahedron_gets_its_cube) {
    static const double corners[12] = {1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1};
    rng random = rng_stream(_i);
    subject self = subject_of(
        &random, memcpy(must_allocate(12, sizeof(double)), corners, sizeof corners), 4, 3, 0);
    ck_assert_double_eq_tol(smallest_volume(&self), 8, 1e-9);
    subject_free(&self);
}
END_TEST

START_TEST(tied_axes_find_the_box_itself) {
    static const double halves[][3] = {{1, 1, 1}, {1, 1, 4}, {3, 3, 1}, {2, 2, 0}, {1, 1e-6, 2e-6}};
    rng random = rng_stream(_i);
    const double *half = halves[_i % 5];
    size_t dim = _i % 5 == 3 && _i % 2 == 0 ? 2 : 3;
    size_t count = dim == 2 ? 16 : 64;
    double *points = must_allocate(count * dim, sizeof(double));
    for (size_t i = 0; i < count * dim; i++) {
        points[i] = half[i % dim] * ((double)(i / dim >> 2 * (i % dim) & 3) / 1.5 - 1);
    }
    subject self = subject_of(&random, points, count, dim, _i < 10 ? 0 : 3);
    for (eb_fit fit = 0; fit <= EB_FIT_MIN_VOLUME; fit++) {
        ck_assert(fit == EB_FIT_WORLD || eb_box_may_need_hull(self.set, fit, NULL, 0, 0));
        (void)volume_by(&self, fit);
        const double *got = self.box->half_extents;
        double sum = got[0] + got[1] + (dim == 3 ? got[2] : 0);
        ck_assert(fit == EB_FIT_WORLD || fabs(sum - (half[0] + half[1] + half[2])) < 1e-12);
    }
    /* The same without the hull, as for a merge. */
    eb_components *components = NULL;
    eb_placed_set part = {self.set, .rotation = {0, 0, 0, 1}, .scale = 1};
    double volume = volume_by(&self, EB_FIT_POINTS);
    REQUIRE_OK(eb_components_create(dim, &components));
    REQUIRE_OK(eb_components_compute(components, eb_set_moments(self.set), 0));
    REQUIRE_OK(eb_components_turn_ties(components, &part, 1));
    REQUIRE_OK(eb_box_along(self.box, components, &self.set, 1, EB_METHOD_EXACT));
    require_tight_box(self.box, self.points, self.count);
    ck_assert(self.box->volume <= volume * (1 + 1e-6));
    eb_components_destroy(components);
    subject_free(&self);
}
END_TEST

START_TEST(a_far_needle_that_counts_as_a_line_is_no_larger) {
    rng random = rng_stream(_i);
    double *points = must_allocate(3 * 200, sizeof(double));
    for (size_t i = 0; i < 3 * 200; i++) {
        points[i] = rng_uniform(&random) * (const double[]){1, 5e-5, 5e-6}[i % 3];
    }
    subject self = subject_of(&random, points, 200, 3, 1e9);
    ck_assert(smallest_volume(&self) < 1e-8);
    subject_free(&self);
}
END_TEST

START_TEST(it_depends_on_the_points_alone) {
    enum { COUNT = 600, EXTRA = 30 };
    rng random = rng_stream(_i);
    subject fresh = subject_of(&random, rng_cloud(&random, COUNT, 3), COUNT, 3, 0);
    subject worn = subject_of(&random, rng_cloud(&random, EXTRA, 3), EXTRA, 3, 1);
    for (eb_id id = 0; id < COUNT; id += COUNT / EXTRA) {
        REQUIRE_OK(eb_box_compute(worn.box, worn.set, EB_FIT_MIN_VOLUME, EB_METHOD_EXACT));
        REQUIRE_OK(eb_set_put(worn.set, fresh.points + 3 * (COUNT - COUNT / EXTRA - id), NULL,
                              COUNT / EXTRA, NULL));
        REQUIRE_OK(
            eb_set_remove(worn.set, &(eb_id){id * EXTRA / COUNT}, 1, EB_MISSING_FAILS, NULL));
    }
    (void)smallest_volume(&fresh);
    for (size_t i = 0; i < 3; i++) {
        const eb_method exact_ways[] = {EB_METHOD_EXACT, EB_METHOD_AP, EB_METHOD_GRID_EXACT};
        REQUIRE_OK(eb_box_compute(worn.box, worn.set, EB_FIT_MIN_VOLUME, exact_ways[i]));
        ck_assert(worn.box->volume == fresh.box->volume && worn.box->axes[i] == fresh.box->axes[i]);
    }
    subject_free(&fresh);
    subject_free(&worn);
}
END_TEST

START_TEST(a_change_that_could_tie_is_foreseen) {
    rng random = rng_stream(0);
    subject self = subject_of(&random, rng_cloud(&random, 20000, 3), 20000, 3, 0);
    ck_assert(!eb_box_may_need_hull(self.set, EB_FIT_POINTS, self.points, 1, 1));
    ck_assert(eb_box_may_need_hull(self.set, EB_FIT_POINTS, (const double[]){1e9, 0, 0}, 1, 0));
    ck_assert(eb_box_may_need_hull(self.set, EB_FIT_POINTS, NULL, 0, 19992));
    subject_free(&self);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, in_the_plane_it_is_exact, 0, 40);
    tcase_add_loop_test(tests, no_random_frame_beats_it, 0, 24);
    tcase_add_loop_test(tests, a_regular_tetrahedron_gets_its_cube, 0, 5);
    tcase_add_loop_test(tests, tied_axes_find_the_box_itself, 0, 20);
    tcase_add_loop_test(tests, a_far_needle_that_counts_as_a_line_is_no_larger, 0, 4);
    tcase_add_loop_test(tests, it_depends_on_the_points_alone, 0, 4);
    tcase_add_test(tests, a_change_that_could_tie_is_foreseen);
}
