/* Colliders of points and hulls follow long random histories of a set, and those made earlier stay
 * as they were. */
#include <stdlib.h>

#include "support/gallery.h"
#include "support/runner.h"
#include "unit/mirror.h"

enum { CAPACITY = 40000, BATCH = 600, RECENT = 6 };

typedef struct follower {
    mirror seen; /* body i has shape i, so the world keeps the last few colliders */
    rng random;
    eb_collider_kind kind;
    bool is_round; /* all points lie on a sphere, so each is a vertex of the hull */
    eb_set *set;
    model points;
    double recent[RECENT][3]; /* places where points have lately come or gone */
    size_t captures;
} follower;

static void begin(follower *self, eb_collider_kind kind, size_t dim, bool is_round, int stream) {
    *self = (follower){.seen = mirror_make(MIRROR_SHAPES, 1),
                       .random = rng_stream(stream),
                       .kind = kind,
                       .is_round = is_round,
                       .points = model_make(dim, CAPACITY)};
    REQUIRE_OK(eb_set_create(dim, &self->set));
    for (size_t i = 0; i < MIRROR_SHAPES; i++) {
        eb_body body = eb_body_defaults(i);
        body.shape = self->seen.shapes[i];
        body.radius = i == 0 ? 0 : 1e-3;
        body.layer = 1U << i;
        REQUIRE_OK(eb_world_put(self->seen.world, &body, 1, NULL));
        mirror_put(&self->seen, &body, 1);
    }
}

static void end(follower *self) {
    eb_set_destroy(self->set);
    model_free(&self->points);
    mirror_free(&self->seen);
}

static void note_place(follower *self, const double *point) {
    double *place = self->recent[rng_below(&self->random, RECENT)];
    for (size_t k = 0; k < 3; k++) {
        place[k] = k < self->points.dim ? point[k] : 0;
    }
}

/* Points come all over, or in a tight clump that unbalances the set's tree. */
static void put_points(follower *self, const eb_id *ids, size_t count, bool is_clump) {
    size_t dim = self->points.dim;
    double *points = must_allocate(count * dim, sizeof(double));
    const double centre = is_clump ? rng_normal(&self->random) : 0;
    for (double *at = points; at < points + count * dim; at += dim) {
        double square = 0;
        for (size_t k = 0; k < dim; k++) {
            at[k] = centre + rng_normal(&self->random) * (is_clump ? 0.05 : 1);
            square += at[k] * at[k];
        }
        for (size_t k = 0; self->is_round && k < dim; k++) {
            at[k] /= sqrt(square);
        }
        note_place(self, at);
    }
    REQUIRE_OK(eb_set_put(self->set, points, ids, count, NULL));
    model_put(&self->points, points, ids, count);
    free(points);
}

/* Picks up to count points: a run by age, or those beyond a plane, which takes corners off the
 * hull. */
static size_t pick_ids(follower *self, size_t count, eb_id *ids) {
    const model *points = &self->points;
    size_t start = rng_below(&self->random, points->count);
    double beyond =
        rng_below(&self->random, 2) == 0 ? -INFINITY : points->points[start * points->dim];
    size_t picked = 0;
    for (size_t i = start; i < points->count && picked < count; i++) {
        if (points->points[i * points->dim] >= beyond) {
            ids[picked++] = points->ids[i];
            note_place(self, points->points + i * points->dim);
        }
    }
    return picked;
}

static void change(follower *self, size_t usual) {
    eb_id ids[BATCH];
    size_t count = 1 + rng_below(&self->random, rng_below(&self->random, 3) == 0 ? BATCH : 5);
    size_t what = rng_below(&self->random, 40);
    size_t held = self->points.count;
    if (held < usual / 2 + 1) {
        put_points(self, NULL, usual, false);
    } else if (what < 12 && held + count < 2 * usual + 20) {
        put_points(self, NULL, count, what % 2 == 0);
    } else if (what < 20) {
        count = pick_ids(self, count, ids);
        put_points(self, ids, count, what % 2 == 0);
    } else if (what < 32) {
        count = pick_ids(self, count, ids);
        REQUIRE_OK(eb_set_remove(self->set, ids, count, EB_MISSING_FAILS, NULL));
        model_remove(&self->points, ids, count);
    } else if (what < 38) {
        size_t kept = what == 37 ? held / 3 : held - (count < held ? count : held);
        note_place(self, self->points.points);
        REQUIRE_OK(eb_set_keep_newest(self->set, kept, NULL));
        model_keep_newest(&self->points, kept);
    } else if (what == 38) {
        eb_set_shed(self->set);
        ck_assert(!eb_collider_is_warm(self->set));
    } else {
        eb_set_clear(self->set);
        model_keep_newest(&self->points, 0);
    }
}

/* Gives the set's present collider to the body that has had its own the longest. */
static void capture(follower *self) {
    bool is_hull = self->kind == EB_COLLIDER_HULL;
    eb_status (*make)(eb_set *, eb_collider **) =
        is_hull ? eb_collider_of_hull : eb_collider_of_points;
    eb_collider *collider = NULL;
    eb_collider *again = NULL;
    if (self->points.count == 0) {
        ck_assert_int_eq(make(self->set, &collider), EB_EMPTY);
        return;
    }
    /* The two kinds follow one set, and must not take each other's news. */
    if (rng_below(&self->random, 4) == 0) {
        REQUIRE_OK((is_hull ? eb_collider_of_points : eb_collider_of_hull)(self->set, &again));
        eb_collider_release(again);
    }
    REQUIRE_OK(make(self->set, &collider));
    REQUIRE_OK(make(self->set, &again));
    ck_assert(again == collider && (is_hull || eb_collider_is_warm(self->set)));
    eb_collider_release(again);
    mirror_assign_form(&self->seen, self->captures++ % MIRROR_SHAPES,
                       (is_hull ? form_of_hull : form_of_points)(&self->points, collider));
}

/* Looks closely at the places of recent changes, in the newest collider and in one of the others.
 */
static void inspect(follower *self) {
    for (size_t i = 0; i < RECENT; i++) {
        eb_query query = eb_query_defaults(i % 3 == 0 ? EB_QUERY_RAY : EB_QUERY_NEAREST);
        query.mask = 1U << ((self->captures + (i < 4 ? MIRROR_SHAPES - 1 : i)) % MIRROR_SHAPES);
        vec place = vec_of(self->recent[i]);
        if (query.kind == EB_QUERY_RAY) {
            vec_round(vec_times(8, place), query.ray.origin);
            vec_round(vec_largest(place) > 0 ? vec_times(-1, place) : (vec){1, 0, 0},
                      query.ray.direction);
            query.details = true;
        } else {
            vec_round(vec_times(i % 3 == 1 ? 1 : 2, place), query.nearest.point);
        }
        mirror_ask(&self->seen, self->seen.world, &query);
    }
}

/* Every point must be there, under its own id. */
static void require_all_points(follower *self) {
    const model *points = &self->points;
    eb_query query = eb_query_defaults(EB_QUERY_RAY);
    query.mask = 1U << ((self->captures + MIRROR_SHAPES - 1) % MIRROR_SHAPES);
    query.ray = (eb_ray_query){.direction = {0, 0, 1}, .max_distance = 0};
    for (size_t i = 0; i < points->count; i++) {
        for (size_t k = 0; k < points->dim; k++) {
            query.ray.origin[k] = points->points[i * points->dim + k];
        }
        const eb_hits *hits = NULL;
        query.details = self->kind == EB_COLLIDER_POINTS && query.mask == 1 && !self->is_round;
        REQUIRE_OK(eb_world_query(self->seen.world, &query, 1, &hits, NULL));
        REQUIRE(hits->count == 1 && (!query.details || hits->contacts->part == points->ids[i]),
                "point %zu of %zu is lost", i, points->count);
    }
}

static const struct {
    eb_collider_kind kind;
    bool is_round;
    size_t dim;
    size_t usual;
    int rounds;
} HISTORIES[] = {
    {EB_COLLIDER_POINTS, false, 3, 4, 300},    {EB_COLLIDER_POINTS, false, 3, 500, 300},
    {EB_COLLIDER_POINTS, false, 2, 2000, 100}, {EB_COLLIDER_POINTS, false, 3, 15000, 30},
    {EB_COLLIDER_HULL, false, 3, 4, 300},      {EB_COLLIDER_HULL, false, 3, 1000, 150},
    {EB_COLLIDER_HULL, false, 2, 300, 150},    {EB_COLLIDER_HULL, true, 3, 300, 60},
    {EB_COLLIDER_HULL, true, 3, 4600, 15}};

START_TEST(colliders_follow_a_set) {
    follower self;
    begin(&self, HISTORIES[_i].kind, HISTORIES[_i].dim, HISTORIES[_i].is_round, _i);
    for (int round = 0; round < HISTORIES[_i].rounds; round++) {
        do {
            change(&self, HISTORIES[_i].usual);
        } while (rng_below(&self.random, 3) == 0);
        capture(&self);
        inspect(&self);
        if (round % 7 == 0) {
            require_all_points(&self);
        }
    }
    eb_set_destroy(self.set);
    self.set = NULL;
    inspect(&self);
    ck_assert_uint_gt(self.seen.hits, (size_t)HISTORIES[_i].rounds);
    end(&self);
}
END_TEST

/* A climb from vertex to vertex can stall on the flat faces and straight edges of these. */
START_TEST(the_hulls_of_ordinary_shapes_are_whole) {
    follower self;
    begin(&self, EB_COLLIDER_HULL, 3, false, _i);
    size_t count = 1500;
    double *points = gallery_points((gallery_shape)(_i / 2), &self.random, _i % 2 == 0, &count);
    REQUIRE_OK(eb_set_put(self.set, points, NULL, count, NULL));
    model_put(&self.points, points, NULL, count);
    capture(&self);
    require_all_points(&self);
    for (size_t i = 0; i < 3 * RECENT; i++) {
        note_place(&self, points + 3 * rng_below(&self.random, count));
        if (i % 3 == 2) {
            inspect(&self);
        }
    }
    free(points);
    end(&self);
}
END_TEST

START_TEST(only_sets_of_2_or_3_dimensions_have_colliders) {
    for (size_t dim = 1; dim <= 4; dim += 3) {
        eb_set *set = NULL;
        eb_collider *collider = NULL;
        REQUIRE_OK(eb_set_create(dim, &set));
        REQUIRE_OK(eb_set_put(set, (const double[4]){0}, NULL, 1, NULL));
        ck_assert_int_eq(eb_collider_of_hull(set, &collider), EB_INVALID);
        ck_assert_int_eq(eb_collider_of_points(set, &collider), EB_INVALID);
        eb_set_destroy(set);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, colliders_follow_a_set, 0, LENGTH(HISTORIES));
    tcase_add_loop_test(tests, the_hulls_of_ordinary_shapes_are_whole, 0, 2 * GALLERY_SHAPES);
    tcase_add_test(tests, only_sets_of_2_or_3_dimensions_have_colliders);
}
