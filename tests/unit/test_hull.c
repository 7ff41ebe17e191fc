/* The hull over random histories, validated and compared with Qhull's after each step; and hulls
 * whose moments have closed forms. */
#include <stdlib.h>
#include <string.h>

#include "hull/hull.h"
#include "support/random.h"
#include "support/runner.h"
#include "unit/validate_hull.h"

enum { IDS = 260, STEPS = 250 };

typedef enum distribution {
    CLOUD,
    SPHERE,
    LATTICE,
    TURNED_LATTICE,
    CAN,
    TURNED_FACES,
    FAR,
    TINY,
    OUTLIERS,
    DISTRIBUTIONS
} distribution;

typedef struct history {
    rng random;
    distribution kind;
    size_t dim;
    double frame[9];
    eb_set *set;
} history;

static void pick_plain(history *self, double *point) {
    size_t dim = self->dim;
    double length = 0;
    for (size_t i = 0; i < dim; i++) {
        bool is_whole = self->kind == LATTICE || self->kind == TURNED_LATTICE;
        point[i] = is_whole ? (double)rng_below(&self->random, 4 + i)
                            : rng_normal(&self->random) * (double)(i + 1);
        length = hypot(length, point[i]);
    }
    for (size_t i = 0; self->kind == SPHERE && i < dim; i++) {
        point[i] /= length;
    }
    if (self->kind == CAN) {
        double angle = (double)rng_below(&self->random, 40) * M_PI / 20;
        double radius = rng_below(&self->random, 4) == 0 ? 0.5 : 1;
        memcpy(point,
               (const double[]){radius * cos(angle), radius * sin(angle),
                                (double)rng_below(&self->random, 3)},
               dim * sizeof *point);
    } else if (self->kind == TURNED_FACES) {
        for (size_t i = 0; i < dim; i++) {
            point[i] = fmax(fmin(2 * point[i], 1), -1);
        }
    }
}

static void pick_point(history *self, double *point) {
    double plain[3] = {0};
    pick_plain(self, plain);
    bool is_outlier = self->kind == OUTLIERS && rng_below(&self->random, 150) == 0;
    double scale = self->kind == TINY ? 1e-40 : 1;
    if (is_outlier) {
        scale = 1e9;
    }
    for (size_t i = 0; i < self->dim; i++) {
        point[i] = self->kind == FAR ? plain[i] + 5e6 : plain[i] * scale;
        if (self->kind == TURNED_LATTICE || self->kind == TURNED_FACES) {
            point[i] = 0;
            for (size_t k = 0; k < self->dim; k++) {
                point[i] += plain[k] * self->frame[k * self->dim + i];
            }
        }
    }
}

/* Makes one change or a burst of them. It often starts at a vertex of the hull, since other points
 * seldom matter. */
static void change(history *self) {
    eb_id id = rng_below(&self->random, IDS);
    size_t what = rng_below(&self->random, 5);
    eb_hull *hull = NULL;
    if (what < 2 && eb_hull_copy(self->set, &hull) == EB_OK) {
        id = hull->ids[rng_below(&self->random, hull->vertex_count)];
    }
    eb_hull_destroy(hull);
    size_t count = rng_below(&self->random, 6) == 0 ? 1 + rng_below(&self->random, 40) : 1;
    for (size_t i = 0; i < count; i++, id = rng_below(&self->random, IDS)) {
        double point[3];
        pick_point(self, point);
        bool removes = (what + i) % 5 == 0 || (what + i) % 5 == 2;
        REQUIRE_OK(removes ? eb_set_remove(self->set, &id, 1, EB_MISSING_IGNORED, NULL)
                           : eb_set_put(self->set, point, &id, 1, NULL));
    }
}

static void require_qhull_agrees(history *self) {
    static double points[3 * IDS];
    size_t cursor = 0;
    size_t count = eb_set_list_by_age(self->set, &cursor, IDS, NULL, points);
    /* Beside an outlier, Qhull's own tolerance is too coarse. */
    bool is_far_out = eb_max_abs(points, count * self->dim) > 1e8;
    double shift = self->kind == FAR ? 5e6 : 0;
    for (size_t i = 0; i < count * self->dim; i++) {
        points[i] -= shift;
    }
    peer_hull peer;
    if (is_far_out || !qhull_of(points, count, self->dim, true, &peer)) {
        ck_assert(is_far_out);
        return;
    }
    for (eb_over over = 0; over < 2; over++) {
        const double *mean = peer.mean[over];
        require_hull_components(self->set, over, peer.weight[over],
                                (const double[]){mean[0] + shift, mean[1] + shift, mean[2] + shift},
                                peer.covariance[over]);
    }
    eb_hull *hull = NULL;
    REQUIRE_OK(eb_hull_copy(self->set, &hull));
    bool has_noise =
        self->kind == TURNED_LATTICE || self->kind == TURNED_FACES || self->kind == CAN;
    ck_assert(has_noise || hull->vertex_count == peer.vertex_count);
    eb_hull_destroy(hull);
}

START_TEST(a_random_history_agrees_with_qhull) {
    history self = {rng_stream(_i), (distribution)(_i / 2), 2 + (size_t)_i % 2, {0}, NULL};
    rng_frame(&self.random, self.dim, self.frame);
    REQUIRE_OK(eb_set_create(self.dim, &self.set));
    for (eb_id id = 0; id < IDS / 2; id++) {
        double point[3];
        pick_point(&self, point);
        REQUIRE_OK(eb_set_put(self.set, point, &id, 1, NULL));
    }
    size_t repairs = 0;
    for (int step = 0; step < STEPS; step++) {
        change(&self);
        eb_dynamic_hull *live = (eb_dynamic_hull *)self.set->change_logs[EB_CACHE_HULL];
        if (live != NULL) {
            live->smallest.rank = (size_t)step + 1; /* a mark that a new build would lose */
        }
        ck_assert_uint_eq(require_sound_hull(self.set), self.dim);
        live = (eb_dynamic_hull *)self.set->change_logs[EB_CACHE_HULL];
        if (live->smallest.rank == (size_t)step + 1) {
            repairs++;
        }
        require_qhull_agrees(&self);
    }
    ck_assert_uint_gt(repairs, STEPS * 3 / 4);
    eb_set_destroy(self.set);
}
END_TEST

/* With few points of a small lattice, the hull's affine dimension keeps changing. A fresh set of
 * the same points gives the expected answer. */
START_TEST(dimensions_fall_and_rise) {
    history self = {
        rng_stream(_i), _i < 2 ? LATTICE : TURNED_LATTICE, 2 + (size_t)_i % 2, {0}, NULL};
    size_t seen[4] = {0};
    eb_components *expected = NULL;
    rng_frame(&self.random, self.dim, self.frame);
    REQUIRE_OK(eb_set_create(self.dim, &self.set));
    REQUIRE_OK(eb_components_create(self.dim, &expected));
    for (int step = 0; step < 6000; step++) {
        double points[3 * 7];
        eb_id id = rng_below(&self.random, 6);
        pick_point(&self, points);
        bool removes = rng_below(&self.random, 2) == 0 && eb_set_count(self.set) > 1;
        REQUIRE_OK(removes ? eb_set_remove(self.set, &id, 1, EB_MISSING_IGNORED, NULL)
                           : eb_set_put(self.set, points, &id, 1, NULL));
        eb_set *fresh = NULL;
        size_t cursor = 0;
        size_t hull_dim = 0;
        eb_over over = (eb_over)rng_below(&self.random, 2);
        REQUIRE_OK(eb_set_create(self.dim, &fresh));
        REQUIRE_OK(eb_set_put(fresh, points, NULL,
                              eb_set_list_by_age(self.set, &cursor, 7, NULL, points), NULL));
        REQUIRE_OK(eb_hull_components(expected, fresh, over, &hull_dim));
        REQUIRE(require_sound_hull(self.set) == hull_dim, "step %d: the dimension is wrong", step);
        require_hull_components(self.set, over, expected->weight, expected->mean,
                                expected->covariance);
        seen[hull_dim]++;
        eb_set_destroy(fresh);
    }
    ck_assert(seen[0] > 0 && seen[1] > 0 && seen[2] > 0 && (seen[3] > 0 || self.dim == 2));
    eb_components_destroy(expected);
    eb_set_destroy(self.set);
}
END_TEST

static eb_set *set_of(size_t dim, const double *points, size_t count) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

static void require_diagonal(eb_set *set, eb_over over, double weight, const double *mean,
                             const double *spread) {
    require_hull_components(set, over, weight, mean,
                            (const double[]){spread[0], 0, 0, 0, spread[1], 0, 0, 0, spread[2]});
}

START_TEST(a_box_with_a_far_visitor) {
    double corners[3 * 8];
    for (size_t i = 0; i < 3 * 8; i++) {
        corners[i] = 7 + (double)(i % 3 + 1) * ((i / 3 >> i % 3 & 1) != 0 ? 1 : -1);
    }
    eb_set *set = set_of(3, corners, 8);
    const double mean[3] = {7, 7, 7};
    for (int power = 3; power <= 30; power += 3) {
        double far = pow(10, power);
        require_diagonal(set, EB_OVER_VOLUME, 48, mean, (const double[]){1 / 3.0, 4 / 3.0, 3});
        /* The two faces across an axis have the variance h^2 along it, and the others h^2 / 3. */
        require_diagonal(set, EB_OVER_BOUNDARY, 88, mean,
                         (const double[]){(48 + 40 / 3.0) / 88, 4 * (24 + 64 / 3.0) / 88,
                                          9 * (16 + 72 / 3.0) / 88});
        REQUIRE_OK(
            eb_set_put(set, (const double[]){far / 2, far / 3, -far / 7}, &(eb_id){99}, 1, NULL));
        require_sound_hull(set);
        REQUIRE_OK(eb_set_remove(set, &(eb_id){99}, 1, EB_MISSING_FAILS, NULL));
    }
    eb_set_destroy(set);
}
END_TEST

START_TEST(a_tetrahedron_falls_to_a_point) {
    eb_set *set = set_of(3, (const double[]){0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1}, 4);
    const double own = 3 / 80.0;
    const double mixed = -1 / 80.0;
    require_hull_components(
        set, EB_OVER_VOLUME, 1 / 6.0, (const double[]){0.25, 0.25, 0.25},
        (const double[]){own, mixed, mixed, mixed, own, mixed, mixed, mixed, own});
    REQUIRE_OK(eb_set_remove(set, &(eb_id){0}, 1, EB_MISSING_FAILS, NULL));
    const double third = 1 / 3.0;
    require_hull_components(set, EB_OVER_BOUNDARY, sqrt(3) / 2,
                            (const double[]){third, third, third},
                            (const double[]){2 / 36.0, -1 / 36.0, -1 / 36.0, -1 / 36.0, 2 / 36.0,
                                             -1 / 36.0, -1 / 36.0, -1 / 36.0, 2 / 36.0});
    REQUIRE_OK(eb_set_remove(set, &(eb_id){3}, 1, EB_MISSING_FAILS, NULL));
    require_hull_components(
        set, EB_OVER_VOLUME, sqrt(2), (const double[]){0.5, 0.5, 0},
        (const double[]){1 / 12.0, -1 / 12.0, 0, -1 / 12.0, 1 / 12.0, 0, 0, 0, 0});
    REQUIRE_OK(eb_set_remove(set, &(eb_id){1}, 1, EB_MISSING_FAILS, NULL));
    require_diagonal(set, EB_OVER_VOLUME, 0, (const double[]){0, 1, 0}, (const double[]){0, 0, 0});
    eb_set_destroy(set);
}
END_TEST

/* A regular polygon of radius 1, in z = 0, then with two tips, and as a cone. */
START_TEST(a_ring_gains_and_loses_an_apex) {
    enum { SIDES = 1500 };
    static double ring[3 * SIDES];
    const double angle = 2 * M_PI / SIDES;
    for (size_t k = 0; k < SIDES; k++) {
        ring[3 * k] = cos(angle * (double)k);
        ring[3 * k + 1] = sin(angle * (double)k);
    }
    eb_set *set = set_of(3, ring, SIDES);
    const double area = SIDES * sin(angle) / 2;
    const double spread = (2 + cos(angle)) / 12;
    const eb_id tips[2] = {SIDES, SIDES + 1};
    for (int round = 0; round < 2; round++) {
        ck_assert_uint_eq(require_sound_hull(set), 2);
        require_diagonal(set, EB_OVER_VOLUME, area, (const double[]){0, 0, 0},
                         (const double[]){spread, spread, 0});
        REQUIRE_OK(eb_set_put(set, (const double[]){0, 0, 4, 0, 0, -9}, tips, 2, NULL));
        require_sound_hull(set);
        REQUIRE_OK(eb_set_remove(set, tips + 1, 1, EB_MISSING_FAILS, NULL));
        require_sound_hull(set);
        require_diagonal(set, EB_OVER_VOLUME, area * 4 / 3, (const double[]){0, 0, 1},
                         (const double[]){0.6 * spread, 0.6 * spread, 0.6});
        REQUIRE_OK(eb_set_remove(set, tips, 1, EB_MISSING_FAILS, NULL));
    }
    eb_set_destroy(set);
}
END_TEST

/* Each new corner of a lid is coplanar with the lid and with a side. Triangulating the lid anew
 * each time would make the degrees of its corners, and the work, grow with their number. */
START_TEST(a_can_keeps_its_lids_as_they_are_cut) {
    enum { SIDES = 400, RINGS = 3 };
    static double points[3 * SIDES * RINGS];
    for (size_t k = 0; k < SIDES * RINGS; k++) {
        double angle = 2 * M_PI * (double)(k % SIDES) / SIDES;
        memcpy(points + 3 * k, (const double[]){cos(angle), sin(angle), floor((double)k / SIDES)},
               3 * sizeof(double));
    }
    eb_set *set = set_of(3, points, SIDES * RINGS);
    require_sound_hull(set);
    const eb_polytope *polytope = &((eb_dynamic_hull *)set->change_logs[EB_CACHE_HULL])->polytope;
    ck_assert_uint_eq(eb_polytope_vertex_count(polytope), 2 * SIDES);
    for (uint32_t number = 0; number < polytope->vertex_pool.used; number++) {
        ck_assert_uint_lt(eb_vertex_at(polytope, number)->degree, SIDES / 4);
    }
    eb_set_destroy(set);
}
END_TEST

/* In a tilted plane that is far away, the hull is that of the same points in 2 dimensions. */
START_TEST(a_tilted_plane_follows_its_own_coordinates) {
    rng random = rng_stream(_i);
    double frame[9];
    eb_set *sets[2];
    eb_components *both[2];
    rng_frame(&random, 3, frame);
    for (size_t k = 0; k < 2; k++) {
        REQUIRE_OK(eb_set_create(2 + k, &sets[k]));
        REQUIRE_OK(eb_components_create(2 + k, &both[k]));
    }
    for (int step = 0; step < 400; step++) {
        const double own[2] = {rng_normal(&random) + step / 20.0, 2 * rng_normal(&random)};
        const double placed[3] = {100 + own[0] * frame[0] + own[1] * frame[3],
                                  own[0] * frame[1] + own[1] * frame[4],
                                  own[0] * frame[2] + own[1] * frame[5]};
        for (size_t k = 0; k < 2; k++) {
            REQUIRE_OK(eb_set_put(sets[k], k == 0 ? own : placed, NULL, 1, NULL));
            REQUIRE_OK(eb_set_keep_newest(sets[k], 60, NULL));
            REQUIRE_OK(eb_hull_components(both[k], sets[k], (eb_over)k, NULL));
            ck_assert_uint_eq(require_sound_hull(sets[k]), step < 2 ? (size_t)step : 2);
        }
        ck_assert(fabs(both[1]->weight - both[0]->weight) <= 1e-9 * both[0]->weight);
        ck_assert(fabs(both[1]->eigenvalues[1] - both[0]->eigenvalues[1]) <=
                  1e-9 * both[0]->eigenvalues[0]);
    }
    for (size_t k = 0; k < 2; k++) {
        eb_set_destroy(sets[k]);
        eb_components_destroy(both[k]);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_random_history_agrees_with_qhull, 0, 2 * DISTRIBUTIONS);
    tcase_add_loop_test(tests, dimensions_fall_and_rise, 0, 4);
    tcase_add_test(tests, a_box_with_a_far_visitor);
    tcase_add_test(tests, a_tetrahedron_falls_to_a_point);
    tcase_add_test(tests, a_ring_gains_and_loses_an_apex);
    tcase_add_test(tests, a_can_keeps_its_lids_as_they_are_cut);
    tcase_add_loop_test(tests, a_tilted_plane_follows_its_own_coordinates, 0, 3);
}
