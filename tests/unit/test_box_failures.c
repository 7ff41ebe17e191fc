/* Boxes with options, when each allocation fails in turn, and when cancelled at each checkpoint. */
#include <math.h>
#include <stdlib.h>

#include "boxes.h"
#include "support/runner.h"
#include "support/scarce.h"

typedef struct job {
    size_t dim;
    size_t count;
    bool is_tied;
    eb_box_options options;
} job;

static const job JOBS[] = {
    {3, 600, false, {.has_up = true, .up = {0, 0, 1}}},
    {3, 100, true, {.has_up = true, .up = {0, 0, 1}}},
    {3, 4200, true, {.has_up = true, .up = {0, 0, 1}}},
    {3, 100, false, {.fit = EB_FIT_HULL_VOLUME, .has_up = true, .up = {1, 2, 3}}},
    {3, 100, false, {.fit = EB_FIT_MIN_VOLUME, .has_up = true, .up = {1, 0, 0}}},
    {3, 9000, false, {.fit = EB_FIT_EDGES}},
    {2, 4, false, {.fit = EB_FIT_EDGES}},
    {3, 400, false, {.trim = 0.2}},
    {2, 200, false, {.fit = EB_FIT_MIN_VOLUME, .trim = 0.05}},
    {2, 200, false, {.method = EB_METHOD_EGP, .trim = 0.05}},
    {5, 600, false, {.fit = EB_FIT_POINTS}},
    {5, 600, false, {.fit = EB_FIT_WORLD}}};

static double *draw_points(const job *task) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, task->count, task->dim);
    points[0] += task->options.trim > 0 ? 100 : 0;
    for (size_t k = 0; task->is_tied && k < task->count; k++) {
        if (k % 4 != 0) {
            points[3 * k] = -points[3 * k - 2];
            points[3 * k + 1] = points[3 * k - 3];
        }
    }
    return points;
}

static bool count_down(void *context) {
    return (*(long *)context)-- == 0;
}

/* Fits with the allocation or the checkpoint of this number failing. Returns whether it came to
 * that. */
static bool fit_with_failure(const job *task, const double *points, const eb_box *expected,
                             unsigned way, long number) {
    bool cancels = way & 1;
    eb_set *set = way & 2 ? set_of(points, task->count, task->dim) : NULL;
    eb_box *box = NULL;
    REQUIRE_OK(eb_box_create(task->dim, &box));
    long left = number;
    eb_cancel_when(cancels ? count_down : NULL, &left);
    (void)scarce_fail_after(cancels ? -1 : number);
    eb_status status = set != NULL ? eb_box_fit(box, set, &task->options)
                                   : eb_box_fit_points(box, points, task->count, &task->options);
    long allocations_left = scarce_fail_after(-1);
    eb_cancel_when(NULL, NULL);
    bool has_failed = (cancels ? left : allocations_left) < 0;
    if (cancels) {
        REQUIRE(status == (has_failed ? EB_CALLED_OFF : EB_OK), "status %d", status);
    } else {
        REQUIRE(status == EB_OK || (has_failed && status == EB_NO_MEMORY), "status %d", status);
    }
    if (status != EB_OK && set != NULL) {
        REQUIRE_OK(status = eb_box_fit(box, set, &task->options));
    }
    REQUIRE(status != EB_OK || (fabs(box->volume / expected->volume - 1) < 1e-9 &&
                                box->outside == expected->outside),
            "a volume of %g, not %g", box->volume, expected->volume);
    eb_box_destroy(box);
    eb_set_destroy(set);
    return has_failed;
}

START_TEST(a_failure_leaks_nothing_and_leaves_the_set_sound) {
    const job *task = &JOBS[_i / 4];
    unsigned way = (unsigned)_i % 4;
    double *points = draw_points(task);
    eb_box *expected = box_of_points(points, task->count, task->dim, task->options);
    long number = 0;
    for (bool has_failed = true; has_failed; number += 1 + number / 64) {
        long blocks = scarce_live_blocks();
        has_failed = fit_with_failure(task, points, expected, way, number);
        REQUIRE(scarce_live_blocks() == blocks, "failure %ld leaks", number);
    }
    /* Every fit of bare points allocates, and can be cancelled. */
    ck_assert(number > 1 || way >= 2);
    eb_box_destroy(expected);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_failure_leaks_nothing_and_leaves_the_set_sound, 0,
                        4 * LENGTH(JOBS));
}
