#include "unit/segment_checks.h"

#include <stdlib.h>
#include <string.h>

#include "support/runner.h"
#include "support/scarce.h"
#include "support/team.h"

enum { ID_STRIDE = 1001 };

eb_set *set_with_points(const double *points, size_t count, size_t dim) {
    eb_set *set = NULL;
    ck_assert(eb_set_create(dim, &set) == EB_OK &&
              eb_set_put(set, points, NULL, count, NULL) == EB_OK);
    return set;
}

double height_over(const eb_plane_equation *plane, const double *point) {
    const double *normal = plane->normal;
    return normal[0] * point[0] + normal[1] * point[1] + normal[2] * point[2] + plane->offset;
}

void turn_and_shift(double *point, const double *axes, double shift) {
    const double old[3] = {point[0], point[1], point[2]};
    for (size_t i = 0; i < 3; i++) {
        point[i] =
            axes[3 * i] * old[0] + axes[3 * i + 1] * old[1] + axes[3 * i + 2] * old[2] + shift;
    }
}

static bool are_equal(const double *a, const double *b, size_t count) {
    size_t i = 0;
    while (i < count && a[i] == b[i]) {
        i++;
    }
    return i == count;
}

static bool are_same_boxes(const eb_box *a, const eb_box *b) {
    return are_equal(a->center, b->center, a->dim) &&
           are_equal(a->axes, b->axes, a->dim * a->dim) &&
           are_equal(a->half_extents, b->half_extents, a->dim);
}

static bool are_same_planes(const eb_plane_equation *a, const eb_plane_equation *b) {
    return are_equal(a->normal, b->normal, 3) && a->offset == b->offset;
}

void assert_segment_box(const eb_segment *segment, const double *points,
                        const eb_box_options *options) {
    size_t dim = segment->box->dim;
    double *own = must_allocate(segment->count, dim * sizeof *own);
    bool ascends = true;
    for (size_t i = 0; i < segment->count; i++) {
        ascends &= i == 0 || segment->ids[i - 1] < segment->ids[i];
        memcpy(own + i * dim, points + segment->ids[i] * dim, dim * sizeof *own);
    }
    eb_box *box = NULL;
    ck_assert(ascends && eb_box_create(dim, &box) == EB_OK &&
              eb_box_fit_points(box, own, segment->count, options) == EB_OK &&
              are_same_boxes(box, segment->box));
    eb_box_destroy(box);
    free(own);
}

/* The ids of b are stride times those of a. */
static void assert_same(const eb_segments *a, const eb_segments *b, eb_id stride) {
    ck_assert(a->count == b->count && a->unassigned == b->unassigned);
    ck_assert(a->has_ground == b->has_ground && a->ground_count == b->ground_count &&
              are_same_planes(&a->ground, &b->ground));
    for (size_t i = 0; i < a->count; i++) {
        const eb_segment *one = a->items[i];
        const eb_segment *other = b->items[i];
        bool is_same = one->count == other->count && one->rms == other->rms &&
                       are_same_planes(&one->plane, &other->plane) &&
                       are_same_boxes(one->box, other->box);
        for (size_t j = 0; is_same && j < one->count; j++) {
            is_same = one->ids[j] * stride == other->ids[j];
        }
        ck_assert_msg(is_same, "segment %zu differs", i);
    }
}

/* Puts the points from last to first, each at a wrong place at first, among others that go. */
static eb_set *set_with_long_history(const double *points, size_t count) {
    eb_set *set = set_with_points(NULL, 0, 3);
    bool is_done = true;
    for (size_t i = count; i-- > 0;) {
        const eb_id ids[2] = {i * ID_STRIDE, i * ID_STRIDE + 1};
        is_done &= eb_set_put(set, points + 3 * (i / 2), ids, 2, NULL) == EB_OK;
    }
    for (size_t i = 0; i < count; i++) {
        const eb_id ids[2] = {i * ID_STRIDE, i * ID_STRIDE + 1};
        is_done &= eb_set_put(set, points + 3 * i, ids, 1, NULL) == EB_OK &&
                   eb_set_remove(set, ids + 1, 1, EB_MISSING_FAILS, NULL) == EB_OK;
    }
    ck_assert(is_done);
    return set;
}

void assert_only_points_matter(segment_finder *find, const double *points, size_t count) {
    eb_set *sets[2] = {set_with_points(points, count, 3), set_with_long_history(points, count)};
    eb_segments *expected = NULL;
    ck_assert(find(sets[0], &expected) == EB_OK && expected->count > 1);
    for (size_t way = 1; way < 4; way++) {
        eb_segments *found = NULL;
        eb_parallel_with(way >= 2 ? team_of_threads : NULL, NULL);
        ck_assert_int_eq(find(sets[way % 2], &found), EB_OK);
        assert_same(expected, found, way % 2 == 1 ? ID_STRIDE : 1);
        eb_segments_destroy(found);
    }
    eb_parallel_with(NULL, NULL);
    eb_segments_destroy(expected);
    eb_set_destroy(sets[0]);
    eb_set_destroy(sets[1]);
}

static bool count_down(void *context) {
    return (*(long *)context)-- == 0;
}

/* Returns whether the call got as far as the nth allocation or checkpoint. */
static bool fail_once(segment_finder *find, const eb_set *set, const eb_segments *expected,
                      eb_status failure, long nth) {
    long blocks = scarce_live_blocks();
    long left = nth;
    eb_segments *found = NULL;
    eb_cancel_when(failure == EB_CALLED_OFF ? count_down : NULL, &left);
    scarce_fail_after(failure == EB_NO_MEMORY ? nth : -1);
    eb_status status = find(set, &found);
    bool has_run_out = scarce_fail_after(-1) < 0;
    bool has_failed = failure == EB_NO_MEMORY ? has_run_out : left < 0;
    eb_cancel_when(NULL, NULL);
    if (status == EB_OK) {
        /* Some allocations have a fallback, but a cancellation has none. */
        ck_assert_int_ge(left, 0);
        assert_same(expected, found, 1);
    } else {
        ck_assert(has_failed && status == failure && found == NULL);
    }
    eb_segments_destroy(found);
    ck_assert_int_eq(scarce_live_blocks(), blocks);
    return has_failed;
}

void assert_failures_are_clean(segment_finder *find, const double *points, size_t count) {
    eb_set *set = set_with_points(points, count, 3);
    eb_segments *expected = NULL;
    ck_assert(find(set, &expected) == EB_OK && expected->count > 1);
    for (size_t way = 0; way < 4; way++) {
        eb_status failure = way % 2 == 0 ? EB_NO_MEMORY : EB_CALLED_OFF;
        eb_parallel_with(way >= 2 ? team_of_threads : NULL, NULL);
        long nth = 0;
        while (fail_once(find, set, expected, failure, nth)) {
            nth += way == 0 ? 1 : 1 + nth / 16;
        }
        ck_assert_int_gt(nth, 1);
    }
    eb_parallel_with(NULL, NULL);
    eb_segments_destroy(expected);
    eb_set_destroy(set);
}
