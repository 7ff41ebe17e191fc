/* Pairs, events and queries against brute force, over long random histories. */
#include <math.h>

#include "simd/kernels.h"
#include "support/runner.h"
#include "unit/story.h"
#include "world/compact.h"

static void play(story_style style, size_t capacity, size_t ticks, int stream) {
    const eb_kernels *kernels[EB_KERNEL_SETS];
    size_t kernel_count = eb_kernels_supported(kernels);
    story tale = story_make(style, capacity, stream);
    for (size_t tick = 0; tick < ticks; tick++) {
        tale.seen.world->kernels = kernels[tick % kernel_count];
        story_play(&tale);
        require_same_bodies(&tale.seen);
    }
    ck_assert(tale.seen.pairs > 0 && tale.seen.visible > 0 && tale.seen.hits > ticks);
    story_free(&tale);
}

START_TEST(a_long_history_agrees_with_brute_force) {
    play((story_style)(_i % STYLES), _i < STYLES ? 80 : 20, _i < STYLES ? 300 : 1000, _i);
}
END_TEST

START_TEST(a_large_world_agrees_with_brute_force) {
    play((story_style)_i, _i == STYLE_WILD ? 500 : 2300, 4, _i);
}
END_TEST

START_TEST(refitted_trees_agree_with_brute_force) {
    story tale = story_make((story_style)_i, 150, _i);
    size_t refits = 0;
    tale.is_gentle = true;
    for (size_t tick = 0; tick < 80; tick++) {
        story_play(&tale);
        for (const eb_bvh *tree = tale.seen.world->forest.trees;
             tree < tale.seen.world->forest.trees + EB_TREES; tree++) {
            refits += tree->live > 0 && tree->wear != 1;
        }
    }
    ck_assert(refits > 5 || _i == STYLE_LATTICE); /* whose right angles wear a tree at once */
    story_free(&tale);
}
END_TEST

/* The least limit on tests under which the world, as it is now, answers the story's queries. */
static size_t tests_needed(story *tale) {
    size_t low = 0;
    size_t high = 1 << 16;
    while (low < high) {
        size_t middle = (low + high) / 2;
        eb_world *snapshot = NULL;
        const eb_hits *answers = NULL;
        REQUIRE_OK(eb_world_snapshot(tale->seen.world, tale->queries, STORY_QUERIES, &snapshot));
        eb_world_set_limits(snapshot, (eb_limits){SIZE_MAX, middle});
        if (eb_world_query(snapshot, tale->queries, STORY_QUERIES, &answers, NULL) == EB_OK) {
            high = middle;
        } else {
            low = middle + 1;
        }
        eb_world_destroy(snapshot);
    }
    return low;
}

START_TEST(a_snapshot_fails_as_its_world_does) {
    story tale = story_make(STYLE_PLAIN, 120, _i);
    eb_world *world = tale.seen.world;
    size_t refusals = 0;
    if (_i == 2) {
        story_add_shapes(&tale);
    }
    for (size_t round = 0; round < 80; round++) {
        story_play(&tale);
        story_queries(&tale, tale.seen.tick);
        eb_limits limits = {round % 5 == 0 ? 3 : SIZE_MAX, tests_needed(&tale) - round % 2};
        if (round % 7 == 0) {
            const double outside[] = {NAN, -1, 1e300, (double)tale.seen.tick - MIRROR_HISTORY};
            tale.queries[2].has_tick = true;
            tale.queries[2].at_tick = outside[round % LENGTH(outside)];
        }
        eb_world *snapshot = NULL;
        const eb_hits *answers = NULL;
        eb_flaw flaws[2] = {0};
        eb_world_set_limits(world, limits);
        REQUIRE_OK(eb_world_snapshot(world, tale.queries, STORY_QUERIES, &snapshot));
        eb_status status = eb_world_query(world, tale.queries, STORY_QUERIES, &answers, &flaws[0]);
        ck_assert_int_eq(eb_world_query(snapshot, tale.queries, STORY_QUERIES, &answers, &flaws[1]),
                         status);
        ck_assert(flaws[0].index == flaws[1].index && flaws[0].text == flaws[1].text);
        refusals += status != EB_OK;
        eb_world_destroy(snapshot);
        eb_world_set_limits(world, eb_world_defaults().limits);
    }
    ck_assert(refusals >= 40 && refusals < 80);
    story_free(&tale);
}
END_TEST

/* Two stories with one seed are twins. One goes on and ends, and the other checks the snapshot. */
START_TEST(a_snapshot_outlives_its_world) {
    for (size_t ticks = 1; ticks < 12; ticks++) {
        story twins[2];
        for (size_t i = 0; i < 2; i++) {
            twins[i] = story_make((story_style)(_i % STYLES), 60, (int)ticks);
            if (_i >= STYLES) {
                story_add_shapes(&twins[i]);
            }
            for (size_t tick = 0; tick < ticks; tick++) {
                story_play(&twins[i]);
            }
            story_queries(&twins[i], ticks);
        }
        eb_world *snapshot = NULL;
        REQUIRE_OK(
            eb_world_snapshot(twins[0].seen.world, twins[0].queries, STORY_QUERIES, &snapshot));
        for (size_t tick = 0; tick < MIRROR_HISTORY; tick++) {
            story_play(&twins[0]);
        }
        story_free(&twins[0]);
        ck_assert_uint_eq(eb_world_last_tick(snapshot), ticks);
        ck_assert_uint_eq(eb_world_history(snapshot), eb_world_history(twins[1].seen.world));
        for (size_t i = STORY_QUERIES; i-- > 0;) {
            const eb_hits *answer = NULL;
            REQUIRE_OK(eb_world_query(snapshot, &twins[1].queries[i], 1, &answer, NULL));
            require_answer(&twins[1].seen, &twins[1].queries[i], answer);
        }
        eb_world_destroy(snapshot);
        story_free(&twins[1]);
    }
}
END_TEST

typedef struct frame_counts {
    size_t scanned;
    size_t with_tree;
    size_t with_part_of_tree;
    size_t packed;
} frame_counts;

static void count_frames(const eb_world *world, frame_counts *counts) {
    for (size_t i = 0; i < world->history.size; i++) {
        const eb_frame_index *index = world->history.frames[i].index;
        if (index != NULL) {
            counts->scanned += index->least_age == 0 && index->rent > 0;
            counts->with_tree += index->tree.live > 0;
            counts->with_part_of_tree += index->least_age > 1;
            counts->packed += index->packed.item_count > 0;
        }
    }
}

/* Packs every frame's tree into buckets. The world does that by itself only where nearly all bodies
 * move in every tick. */
static void pack_trees(eb_world *world) {
    for (size_t i = 0; i < world->history.size; i++) {
        eb_frame_index *index = world->history.frames[i].index;
        if (index != NULL && index->tree.live > 0) {
            ck_assert(eb_buckets_pack(&index->packed, &index->tree, &world->forest.scratch));
            eb_bvh_free(&index->tree);
        }
    }
}

START_TEST(scans_trees_and_buckets_agree_with_brute_force) {
    const eb_kernels *kernels[EB_KERNEL_SETS];
    size_t kernel_count = eb_kernels_supported(kernels);
    story tale = story_make((story_style)(_i % STYLES), 250, _i);
    eb_world *world = tale.seen.world;
    frame_counts counts = {0};
    world->history.least_items = 0;
    for (size_t tick = 0; tick < 30; tick++) {
        world->kernels = kernels[tick % kernel_count];
        tale.is_gentle = tick < 18;
        story_play(&tale);
        count_frames(world, &counts);
        REQUIRE_OK(story_ask_many(&tale, world, tick % 3 == 0 ? STORY_BATCH : 15));
        if (tick % 6 == 0) {
            pack_trees(world);
            REQUIRE_OK(story_ask_many(&tale, world, STORY_BATCH / 4));
        }
        count_frames(world, &counts);
        eb_query earliest = {.has_tick = true,
                             .at_tick = (double)(tale.seen.tick + 1 - eb_world_history(world))};
        eb_world *snapshot = NULL;
        REQUIRE_OK(eb_world_snapshot(world, &earliest, 1, &snapshot));
        ck_assert_uint_le(index_bytes(snapshot), index_bytes(world));
        REQUIRE_OK(story_ask_many(&tale, snapshot, 15));
        eb_world_destroy(snapshot);
    }
    ck_assert(counts.scanned > 0 && counts.with_tree > 0 && counts.packed > 0);
    story_free(&tale);
}
END_TEST

/* One body in eight rests until the last tick, in which all move. Queries about an earlier tick
 * need only that eighth of the last frame, until one asks about the last tick too. */
START_TEST(a_tree_of_the_rested_bodies_agrees_with_brute_force) {
    story tale = story_make((story_style)_i, 250, _i);
    eb_world *world = tale.seen.world;
    tale.is_gentle = true;
    story_play(&tale);
    for (size_t round = 0; round < 3; round++) {
        eb_tick tick = story_tick(&tale, round < 2 ? 0.92 : 1);
        eb_tick_result result;
        tick.query_count = 0;
        REQUIRE_OK(eb_world_tick(world, &tick, &result, NULL));
        mirror_tick(&tale.seen, &tick, &result);
    }
    for (size_t i = 0; i < STORY_BATCH; i++) {
        const eb_hits *answer = NULL;
        story_queries(&tale, tale.seen.tick);
        eb_query *query = &tale.queries[i % STORY_QUERIES];
        query->has_tick = true;
        query->at_tick = 2 + rng_uniform(&tale.random);
        REQUIRE_OK(eb_world_query(world, query, 1, &answer, NULL));
        require_answer(&tale.seen, query, answer);
    }
    frame_counts counts = {0};
    count_frames(world, &counts);
    ck_assert(counts.with_part_of_tree > 0 || _i == STYLE_LATTICE); /* where more bodies rest */
    REQUIRE_OK(story_ask_many(&tale, world, STORY_BATCH));
    story_free(&tale);
}
END_TEST

static void put_share(story *tale, double share) {
    size_t count = story_bodies(tale, share);
    REQUIRE_OK(eb_world_put(tale->seen.world, tale->bodies, count, NULL));
    mirror_put(&tale->seen, tale->bodies, count);
}

static void remove_share(story *tale, double share) {
    size_t count = story_ids(tale, share);
    REQUIRE_OK(eb_world_remove(tale->seen.world, tale->ids, count, EB_MISSING_FAILS, NULL));
    mirror_remove(&tale->seen, tale->ids, count);
}

START_TEST(a_world_that_shrinks_and_grows_agrees_with_brute_force) {
    story tale = story_make((story_style)(_i % STYLES), 120, _i);
    eb_world *world = tale.seen.world;
    size_t compactions = 0;
    tale.is_gentle = _i >= STYLES;
    for (size_t round = 0; round < 120; round++) {
        story_play(&tale);
        for (size_t change = rng_below(&tale.random, 4); change > 0; change--) {
            uint32_t slots = world->slots;
            if (world->count < 30 || rng_below(&tale.random, 4) == 0) {
                put_share(&tale, rng_uniform(&tale.random));
            } else {
                remove_share(&tale, 1.1 * pow(rng_uniform(&tale.random), 2));
            }
            compactions += world->slots < slots;
            if (round % 3 == 0 && world->slots > world->count) {
                eb_compact(world); /* It is right at any time, and not only when it pays. */
            }
        }
        REQUIRE_OK(story_ask_many(&tale, world, round % 10 == 0 ? STORY_BATCH / 2 : 5));
        require_same_bodies(&tale.seen);
        if (round % 4 == 0) {
            require_moved(&tale.seen);
        }
    }
    ck_assert(compactions > 5 && tale.seen.pairs > 0 && tale.seen.visible > 0);
    story_free(&tale);
}
END_TEST

static uint64_t sum_of(const eb_tick_result *result) {
    const eb_pairs lists[] = {result->pairs,   result->began,   result->ended,
                              result->visible, result->entered, result->left};
    uint64_t sum = 0;
    for (size_t i = 0; i < LENGTH(lists); i++) {
        for (size_t k = 0; k < lists[i].count; k++) {
            sum = eb_mix(sum + lists[i].items[k].a) + lists[i].items[k].b;
        }
    }
    for (size_t i = 0; i < STORY_QUERIES; i++) {
        for (size_t k = 0; k < result->answers[i].count; k++) {
            sum = eb_mix(sum + result->answers[i].ids[k]);
        }
    }
    return sum;
}

/* Games remove bodies while they go through a tick's pairs. */
START_TEST(removing_bodies_leaves_borrowed_results_alone) {
    story tale = story_make(STYLE_PLAIN, 200, _i);
    eb_world *world = tale.seen.world;
    story_play(&tale);
    eb_tick tick = story_tick(&tale, 1);
    eb_tick_result result;
    tale.queries[EB_QUERY_NEAREST] = eb_query_defaults(EB_QUERY_NEAREST);
    REQUIRE_OK(eb_world_tick(world, &tick, &result, NULL));
    uint64_t sum = sum_of(&result);
    size_t pairs = result.pairs.count;
    const eb_id *ids = NULL;
    REQUIRE_OK(eb_world_ids(world, &ids));
    REQUIRE_OK(eb_world_remove(world, ids, eb_world_count(world), EB_MISSING_FAILS, NULL));
    ck_assert(world->slots == 1 && pairs > 0 && sum_of(&result) == sum);
    REQUIRE_OK(eb_world_tick(world, &(eb_tick){0}, &result, NULL));
    ck_assert(result.pairs.count == 0 && result.ended.count == pairs);
    story_free(&tale);
}
END_TEST

START_TEST(restored_pairs_outlast_a_compaction) {
    enum { BODIES = 100 };
    eb_world *world = NULL;
    REQUIRE_OK(eb_world_create(NULL, &world));
    eb_id ids[BODIES];
    for (eb_id id = 0; id < BODIES; id++) {
        eb_body body = eb_body_defaults(id);
        ids[id] = id;
        REQUIRE_OK(eb_world_put(world, &body, 1, NULL));
    }
    const eb_pairs pairs = {(const eb_pair[]){{0, 1}, {BODIES - 2, BODIES - 1}}, 2};
    for (int step = 0; step < 2; step++) {
        if (step == _i) {
            REQUIRE_OK(eb_world_restore(world, pairs, (eb_pairs){0}));
        } else {
            REQUIRE_OK(eb_world_remove(world, ids, BODIES - 2, EB_MISSING_FAILS, NULL));
        }
    }
    eb_tick_result result;
    REQUIRE_OK(eb_world_tick(world, &(eb_tick){0}, &result, NULL));
    ck_assert(world->slots == 3 && result.pairs.count == 1 && result.began.count == 0);
    ck_assert(result.ended.count == 1 && result.ended.items[0].b == 1);
    eb_world_destroy(world);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_world_that_shrinks_and_grows_agrees_with_brute_force, 0,
                        2 * STYLES);
    tcase_add_loop_test(tests, removing_bodies_leaves_borrowed_results_alone, 0, 2);
    tcase_add_loop_test(tests, restored_pairs_outlast_a_compaction, 0, 2);
    tcase_add_loop_test(tests, scans_trees_and_buckets_agree_with_brute_force, 0, STYLES);
    tcase_add_loop_test(tests, a_tree_of_the_rested_bodies_agrees_with_brute_force, 0, STYLES);
    tcase_add_loop_test(tests, a_snapshot_fails_as_its_world_does, 0, 3);
    tcase_add_loop_test(tests, a_snapshot_outlives_its_world, 0, 2 * STYLES);
    tcase_add_loop_test(tests, a_long_history_agrees_with_brute_force, 0, 2 * STYLES);
    tcase_add_loop_test(tests, a_large_world_agrees_with_brute_force, 0, STYLES);
    tcase_add_loop_test(tests, refitted_trees_agree_with_brute_force, 0, STYLE_WILD);
}
