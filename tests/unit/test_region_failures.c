/* Regions with flaws, with too little memory, and cancelled; and what memory regions take. */
#include <math.h>
#include <stdlib.h>

#include "support/runner.h"
#include "support/scarce.h"
#include "unit/region_check.h"

enum { COUNT = 2000, CALLS = 4 };

typedef struct fixture {
    double *points;
    eb_set *set;
    eb_selection *selection;
    eb_moments *moments;
    eb_box *box;
    drawn_region drawn;
} fixture;

/* The moments start with one point in them, which a failure must leave there. */
static void set_up(fixture *self, size_t dim, int kind) {
    rng random = rng_stream(kind);
    self->points = rng_cloud(&random, COUNT, dim);
    self->set = set_of_points(self->points, COUNT, dim);
    REQUIRE_OK(eb_selection_create(&self->selection));
    REQUIRE_OK(eb_moments_create(dim, &self->moments));
    REQUIRE_OK(eb_moments_add(self->moments, self->points, 1));
    REQUIRE_OK(eb_box_create(dim, &self->box));
    draw_region(&self->drawn, &random, kind, self->points, 5, dim);
    self->drawn.region.radius = 1000; /* takes whole nodes, whatever the seed */
}

static void tear_down(fixture *self) {
    eb_box_destroy(self->box);
    eb_moments_destroy(self->moments);
    eb_selection_destroy(self->selection);
    eb_set_destroy(self->set);
    free(self->points);
}

static eb_status ask(fixture *self, int call, const eb_region *region) {
    size_t count = 0;
    switch (call) {
    case 0:
        return eb_region_select(self->selection, self->set, region, true);
    case 1:
        return eb_region_moments(self->moments, self->set, region);
    case 2:
        return eb_region_box(self->box, self->set, region, &(eb_box_options){0});
    default:
        return eb_region_count(self->set, region, &count);
    }
}

static void require_no_result(const fixture *self) {
    REQUIRE(self->selection->count == 0 && eb_moments_weight(self->moments) == 1,
            "a failure left a result");
}

START_TEST(each_allocation_may_fail) {
    size_t dim = _i % 2 == 0 ? 3 : 5;
    int kind = _i / 2 % 2 == 0 ? EB_REGION_SPHERE : EB_REGION_NEAREST;
    long passing = 0;
    for (bool has_failed = true; has_failed; passing++) {
        long blocks = scarce_live_blocks();
        fixture self;
        set_up(&self, dim, kind);
        /* Replacing a point puts the ids out of order, and a list must then sort them. */
        const eb_id id = 7;
        REQUIRE_OK(_i >= 12 ? eb_set_put(self.set, self.points, &id, 1, NULL) : EB_OK);
        scarce_fail_after(passing);
        eb_status status = ask(&self, _i / 4 % 3, &self.drawn.region);
        has_failed = scarce_fail_after(-1) < 0;
        REQUIRE(status == EB_OK || (has_failed && status == EB_NO_MEMORY), "status %d", status);
        if (status != EB_OK) {
            require_no_result(&self);
        }
        REQUIRE_OK(ask(&self, _i / 4 % 3, &self.drawn.region));
        require_region(self.set, &self.drawn.region, 1e-13);
        tear_down(&self);
        REQUIRE(scarce_live_blocks() == blocks, "a leak after %ld allocations", passing);
    }
    ck_assert_int_gt(passing, 1);
}
END_TEST

static bool count_down(void *context) {
    return (*(long *)context)-- == 0;
}

START_TEST(a_scan_can_be_cancelled_at_each_checkpoint) {
    fixture self;
    set_up(&self, 5, _i < CALLS ? EB_REGION_SPHERE : EB_REGION_NEAREST);
    long checkpoint = 0;
    for (eb_status status = EB_CALLED_OFF; status != EB_OK; checkpoint++) {
        require_no_result(&self);
        long left = checkpoint;
        eb_cancel_when(count_down, &left);
        status = ask(&self, _i % CALLS, &self.drawn.region);
        eb_cancel_when(NULL, NULL);
        ck_assert_int_eq(status, left < 0 ? EB_CALLED_OFF : EB_OK);
    }
    ck_assert_int_gt(checkpoint, 1);
    require_region(self.set, &self.drawn.region, 1e-13);
    tear_down(&self);
}
END_TEST

START_TEST(only_moments_take_memory_and_shedding_gives_it_back) {
    fixture self;
    set_up(&self, 3, EB_REGION_SPHERE);
    const eb_region *region = &self.drawn.region;
    REQUIRE_OK(ask(&self, 0, region));
    long blocks = scarce_live_blocks();
    REQUIRE_OK(ask(&self, 3, region));
    REQUIRE_OK(eb_region_box(self.box, self.set, region, &(eb_box_options){.fit = EB_FIT_WORLD}));
    REQUIRE(scarce_live_blocks() == blocks, "the set has grown");
    REQUIRE_OK(ask(&self, 1, region));
    REQUIRE(scarce_live_blocks() > blocks, "the set keeps no moments");
    eb_set_shed(self.set);
    REQUIRE(scarce_live_blocks() == blocks, "the moments were not shed");
    tear_down(&self);
}
END_TEST

START_TEST(a_repeated_call_allocates_nothing) {
    fixture self;
    set_up(&self, 3, _i);
    for (int call = 0; call < (_i == EB_REGION_NEAREST ? 1 : 2); call++) {
        REQUIRE_OK(ask(&self, call, &self.drawn.region));
        scarce_fail_after(0);
        REQUIRE_OK(ask(&self, call, &self.drawn.region));
        REQUIRE(scarce_fail_after(-1) == 0, "call %d allocated", call);
    }
    tear_down(&self);
}
END_TEST

START_TEST(a_selection_serves_sets_of_any_dimension) {
    fixture narrow;
    fixture wide;
    set_up(&narrow, 1, EB_REGION_NEAREST);
    set_up(&wide, 40, EB_REGION_NEAREST);
    eb_selection *selection = narrow.selection;
    narrow.drawn.region.k = wide.drawn.region.k = SIZE_MAX;
    REQUIRE_OK(eb_region_select(selection, narrow.set, &narrow.drawn.region, true));
    REQUIRE_OK(eb_region_select(selection, wide.set, &wide.drawn.region, true));
    ck_assert_uint_eq(selection->count, COUNT);
    ck_assert_mem_eq(selection->points + 40 * (COUNT - 1),
                     wide.points + 40 * selection->ids[COUNT - 1], 40 * sizeof(double));
    wide.drawn.region.kind = EB_REGION_SPHERE;
    REQUIRE_OK(eb_region_select(selection, wide.set, &wide.drawn.region, false));
    ck_assert(selection->count > 0 && selection->points == NULL && selection->distances == NULL);
    tear_down(&narrow);
    tear_down(&wide);
}
END_TEST

static const double ZEROS[4 * (EB_MAX_REGION_PLANES + 1)] = {0};
static const double ONES[] = {1, 1, 1, 1};
static const double WITH_NAN[] = {1, NAN, 1, 1};
static const double TOO_FAR[] = {1, 1, 2e30, 1};
static const double NEGATIVE[] = {1, 1, -1};
static const double ENDLESS_PLANE[] = {1, 1, 1, INFINITY};
static const eb_region FLAWED[] = {
    {.kind = (eb_region_kind)REGION_KINDS},
    {.kind = EB_REGION_WITHIN, .min = ZEROS},
    {.kind = EB_REGION_WITHIN, .min = ZEROS, .max = NEGATIVE},
    {.kind = EB_REGION_WITHIN, .min = WITH_NAN, .max = ONES},
    {.kind = EB_REGION_SPHERE, .radius = 1},
    {.kind = EB_REGION_SPHERE, .center = TOO_FAR},
    {.kind = EB_REGION_SPHERE, .center = ZEROS, .radius = -1},
    {.kind = EB_REGION_SPHERE, .center = ZEROS, .radius = NAN},
    {.kind = EB_REGION_SPHERE, .center = ZEROS, .radius = INFINITY},
    {.kind = EB_REGION_BOX, .center = WITH_NAN, .half_extents = ONES, .rotation = {1}},
    {.kind = EB_REGION_BOX, .center = ZEROS, .rotation = {1}},
    {.kind = EB_REGION_BOX, .center = ZEROS, .half_extents = NEGATIVE, .rotation = {1}},
    {.kind = EB_REGION_BOX, .center = ZEROS, .half_extents = ONES},
    {.kind = EB_REGION_BOX, .center = ZEROS, .half_extents = ONES, .rotation = {1, NAN}},
    {.kind = EB_REGION_PLANES, .planes = ONES},
    {.kind = EB_REGION_PLANES, .planes = ZEROS, .plane_count = EB_MAX_REGION_PLANES + 1},
    {.kind = EB_REGION_PLANES, .planes = ZEROS, .plane_count = 1},
    {.kind = EB_REGION_PLANES, .planes = WITH_NAN, .plane_count = 1},
    {.kind = EB_REGION_PLANES, .planes = ENDLESS_PLANE, .plane_count = 1},
    {.kind = EB_REGION_NEAREST, .center = ZEROS},
    {.kind = EB_REGION_NEAREST, .center = WITH_NAN, .k = 1},
    {.kind = EB_REGION_NEAREST, .center = ZEROS, .k = 1, .outside = true}};

START_TEST(flaws_are_refused) {
    fixture self;
    fixture other;
    set_up(&self, 3, EB_REGION_BOX);
    set_up(&other, 4, EB_REGION_SPHERE);
    for (size_t i = 0; i < LENGTH(FLAWED); i++) {
        REQUIRE(eb_region_flaw(&FLAWED[i], 3) != NULL, "region %zu has no flaw", i);
        for (int call = 0; call < CALLS; call++) {
            REQUIRE(ask(&self, call, &FLAWED[i]) == EB_INVALID, "region %zu, call %d", i, call);
        }
    }
    const eb_region *box = &self.drawn.region;
    ck_assert(eb_region_flaw(box, 3) == NULL && eb_region_flaw(box, 1) != NULL);
    ck_assert_int_eq(ask(&other, 0, box), EB_INVALID);
    ck_assert_int_eq(eb_region_moments(other.moments, self.set, box), EB_INVALID);
    ck_assert_int_eq(eb_region_box(other.box, self.set, box, &(eb_box_options){0}), EB_INVALID);
    ck_assert_int_eq(eb_region_box(self.box, self.set, box, &(eb_box_options){.trim = 1}),
                     EB_INVALID);
    require_no_result(&self);
    tear_down(&self);
    tear_down(&other);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_allocation_may_fail, 0, 16);
    /* The count of the nearest needs no scan. */
    tcase_add_loop_test(tests, a_scan_can_be_cancelled_at_each_checkpoint, 0, 2 * CALLS - 1);
    tcase_add_test(tests, only_moments_take_memory_and_shedding_gives_it_back);
    tcase_add_loop_test(tests, a_repeated_call_allocates_nothing, 0, REGION_KINDS);
    tcase_add_test(tests, a_selection_serves_sets_of_any_dimension);
    tcase_add_test(tests, flaws_are_refused);
}
