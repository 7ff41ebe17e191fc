/* Long random histories of worlds with every kind of body and query, against brute force. */
#include "simd/kernels.h"
#include "support/runner.h"
#include "unit/story.h"
#include "world/world.h"

static void play(story_style style, size_t capacity, size_t ticks, int stream) {
    const eb_kernels *kernels[EB_KERNEL_SETS];
    size_t kernel_count = eb_kernels_supported(kernels);
    story tale = story_make(style, capacity, stream);
    eb_world *world = tale.seen.world;
    story_add_shapes(&tale);
    world->history.least_items = 0;
    for (size_t tick = 0; tick < ticks; tick++) {
        world->kernels = kernels[tick % kernel_count];
        tale.is_gentle = tick % 30 >= 20;
        story_play(&tale);
        require_same_bodies(&tale.seen);
        if (tick % 10 == 9) {
            REQUIRE_OK(story_ask_many(&tale, world, STORY_BATCH / 2));
            require_moved(&tale.seen);
        }
    }
    ck_assert(tale.seen.pairs > 0 && tale.seen.visible > 0 && tale.seen.hits > ticks);
    story_free(&tale);
}

START_TEST(a_long_history_agrees_with_brute_force) {
    play((story_style)(_i % STYLES), _i < STYLES ? 60 : 15, _i < STYLES ? 90 : 300, _i);
}
END_TEST

START_TEST(a_large_world_agrees_with_brute_force) {
    play((story_style)_i, _i == STYLE_WILD ? 200 : 700, 3, _i);
}
END_TEST

/* Bodies in one place are hit at one distance, so only their ids can order them. */
START_TEST(a_limit_breaks_ties_by_id) {
    enum { BODIES = 40 };
    story tale = story_make(STYLE_LATTICE, BODIES, _i);
    story_add_shapes(&tale);
    for (int round = 0; round < 30; round++) {
        story_reshape(&tale, (size_t)round % MIRROR_SHAPES);
        size_t count = story_bodies(&tale, 1);
        for (size_t i = 3; i < count; i++) {
            eb_id id = tale.bodies[i].id;
            tale.bodies[i] = tale.bodies[i % 3];
            tale.bodies[i].id = id;
        }
        REQUIRE_OK(eb_world_put(tale.seen.world, tale.bodies, count, NULL));
        mirror_put(&tale.seen, tale.bodies, count);
        story_queries(&tale, 0);
        eb_query query = tale.queries[EB_QUERY_RAY];
        eb_ray_query *ray = query.kind == EB_QUERY_CAST ? &query.cast.ray : &query.ray;
        vec_round(vec_step(vec_of(tale.bodies[0].position), -8, vec_of(ray->direction)),
                  ray->origin);
        ray->max_distance = INFINITY;
        for (query.limit = 1; query.limit < BODIES; query.limit *= 3) {
            mirror_ask(&tale.seen, tale.seen.world, &query);
        }
    }
    ck_assert_uint_gt(tale.seen.hits, 100);
    story_free(&tale);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_long_history_agrees_with_brute_force, 0, 2 * STYLES);
    tcase_add_loop_test(tests, a_large_world_agrees_with_brute_force, 0, STYLES);
    tcase_add_loop_test(tests, a_limit_breaks_ties_by_id, 0, 2);
}
