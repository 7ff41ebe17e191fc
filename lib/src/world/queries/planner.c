#include "world/queries/planner.h"

#include <stdlib.h>

enum {
    /* The tests that it costs to place an entry in a tree, and perhaps to pack it later. */
    COST_OF_ENTRY = 5,
    SORTED_PER_TEST = 8,

    /* A tree leaves out the younger entries of its frame if that makes it this many times smaller.
     * Queries about one time need each body from one frame only, so their trees have at most this
     * many items for each body. That is therefore the limit for all trees together. */
    ITEMS_PER_BODY = 4,

    /* A batch can do without the trees that only rent has paid for. It builds few of them, each for
     * a small share of the tests that it has left, so that they cause no stall and no refusal. */
    SPARE_BUILDS = 2,
    SPARE_SHARE = 8
};

/* One query's visit to one frame. */
typedef struct visit {
    eb_planner *planner;
    eb_world *world;
    uint64_t tick;
    const eb_frame *frame;
    eb_frame_index *index;
    int64_t *tests;
} visit;

void eb_planner_begin(eb_planner *planner, eb_world *world, const eb_query *queries, size_t count) {
    planner->world = world;
    planner->queries = queries;
    planner->query_count = count;
    planner->has_counted = false;
    planner->spare_builds = SPARE_BUILDS;
}

/* The tests that a query spends to scan EB_BVH_WIDTH entries. The query may still be invalid. */
static int64_t cost_of_scan(const eb_query *query) {
    eb_probe probe = {.kind = EB_PROBE_PLANES};
    if (query->kind == EB_QUERY_PLANES) {
        probe.plane_count = eb_min_size(query->planes.count, EB_MAX_PLANES);
    }
    return EB_BVH_WIDTH / EB_SCANNED_PER_TEST + eb_probe_cost(&probe) - 1;
}

static void count_queries(eb_planner *planner) {
    eb_history *history = &planner->world->history;
    memset(planner->asked, 0, history->size * sizeof *planner->asked);
    for (size_t i = 0; i < planner->query_count; i++) {
        const eb_query *query = &planner->queries[i];
        double time = eb_world_query_time(planner->world, query);
        if (isfinite(time) && eb_frame_after(time) <= history->open) {
            planner->asked[history->open - eb_frame_after(time)] += cost_of_scan(query);
        }
    }
    planner->has_counted = true;
    history->batches++;
}

/* Entries by age */

/* A counting sort. Ages beyond the history's length are all alike to a query. */
static bool sort_by_age(const visit *call) {
    const eb_frame *frame = call->frame;
    eb_frame_index *index = call->index;
    size_t oldest = eb_min_size(frame->oldest, call->world->history.size);
    if (!eb_array_reserve(&index->at_least, oldest + 1, sizeof(uint32_t))) {
        return false;
    }
    *call->tests -= (int64_t)((frame->count + oldest) / SORTED_PER_TEST);
    uint32_t *ends = index->at_least.items;
    memset(ends, 0, (oldest + 1) * sizeof *ends);
    for (uint32_t i = 0; i < frame->count; i++) {
        size_t age = eb_min_size(eb_frame_entry(frame, i)->age, oldest);
        if (age > 1) {
            ends[age]++;
        }
    }
    uint32_t total = 0;
    for (size_t age = oldest; age > 1; age--) {
        total += ends[age];
        ends[age] = total - ends[age];
    }
    if (!eb_array_reserve(&index->by_age, total, sizeof(uint32_t))) {
        return false;
    }
    for (uint32_t i = 0; i < frame->count; i++) {
        size_t age = eb_min_size(eb_frame_entry(frame, i)->age, oldest);
        if (age > 1) {
            ((uint32_t *)index->by_age.items)[ends[age]++] = i;
        }
    }
    index->age_count = (uint32_t)oldest + 1;
    return true;
}

/* How many entries a search for this age reads. For an age above 1, sort_by_age must have run. */
static uint32_t count_from(const visit *call, uint32_t age) {
    if (age == 1) {
        return call->frame->count;
    }
    EB_ASSERT(age < call->index->age_count);
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it takes a new index for a sorted one
    return ((const uint32_t *)call->index->at_least.items)[age];
}

/* No walk costs less than one test. */
static bool is_worth_a_tree(const visit *call, uint32_t age) {
    return count_from(call, age) > EB_SCANNED_PER_TEST;
}

static bool has_tree_for(const eb_frame_index *index, uint32_t age) {
    return index->least_age != 0 && index->least_age <= age;
}

/* Trees */

static size_t allowed_items(const eb_world *world) {
    return eb_max_size(ITEMS_PER_BODY * (size_t)world->count, world->history.least_items);
}

/* Counts the items of the trees that this batch or a later one has used. */
static size_t items_since(const eb_history *history, uint64_t batch) {
    size_t items = 0;
    for (size_t i = 0; i < history->size; i++) {
        const eb_frame_index *index = history->frames[i].index;
        if (index != NULL && index->batch >= batch) {
            items += index->tree.live;
        }
    }
    return items;
}

/* Among the trees of one batch it picks the earliest frame's, which queries will stop using
 * first. */
static eb_frame_index *least_recently_used(const eb_history *history) {
    eb_frame_index *chosen = NULL;
    for (size_t i = 1; i <= history->size; i++) {
        eb_frame_index *index = eb_history_frame(history, history->open + i)->index;
        if (index != NULL && index->tree.live > 0 &&
            (chosen == NULL || index->batch < chosen->batch)) {
            chosen = index;
        }
    }
    return chosen;
}

/* Packs trees until there is room for more items. A tree that cannot be packed is dropped. */
static void make_room(eb_world *world, size_t more) {
    size_t items = items_since(&world->history, 0);
    while (items > 0 && items + more > allowed_items(world)) {
        eb_frame_index *index = least_recently_used(&world->history);
        items -= index->tree.live;
        if (index->epoch == world->epoch &&
            eb_buckets_pack(&index->packed, &index->tree, &world->forest.scratch)) {
            eb_bvh_free(&index->tree);
        } else {
            eb_frame_index_drop_trees(index);
        }
    }
}

/* The least age of the entries that a new tree should hold, if a query wants it for this age. Only
 * a frame's first tree leaves entries out, since lagging queries need more of them in every
 * tick. */
static uint32_t age_to_build(const visit *call, uint32_t age) {
    if (has_tree_for(call->index, age)) {
        return call->index->least_age;
    }
    bool is_small = (size_t)count_from(call, age) * ITEMS_PER_BODY <= call->frame->count;
    return is_small && call->index->least_age == 0 ? age : 1;
}

static int64_t cost_of_tree(const visit *call, uint32_t age) {
    return (int64_t)COST_OF_ENTRY * count_from(call, age);
}

/* Returns false if memory runs out. If the tests run out, it returns true and builds no tree. */
static bool build_tree(const visit *call, uint32_t age) {
    eb_world *world = call->world;
    eb_frame_index *index = call->index;
    uint32_t count = count_from(call, age);
    *call->tests -= cost_of_tree(call, age);
    if (*call->tests < 0) {
        return true;
    }
    eb_frame_index_drop_trees(index);
    make_room(world, count);
    eb_bvh_item *items = eb_bvh_prepare(&world->forest.scratch, count);
    if (items == NULL) {
        return false;
    }
    size_t made = 0;
    size_t steps = 0;
    for (uint32_t i = 0; i < count && (int64_t)(steps / EB_STEPS_PER_TEST) <= *call->tests; i++) {
        uint32_t entry = age == 1 ? i : ((const uint32_t *)index->by_age.items)[i];
        if (eb_past_item(world, call->tick, entry, &items[made], &steps)) {
            made++;
        }
    }
    *call->tests -= (int64_t)(steps / EB_STEPS_PER_TEST);
    if (*call->tests < 0) {
        return true;
    }
    if (!eb_bvh_build(&index->tree, &world->forest.scratch, made)) {
        eb_bvh_free(&index->tree);
        return false;
    }
    index->least_age = age;
    return true;
}

/* At a batch's first visit to a frame: builds the tree if the batch's scans would cost more. */
static bool build_for_batch(const visit *call) {
    const eb_history *history = &call->world->history;
    size_t back = (size_t)(history->open - call->tick);
    uint32_t youngest = 0;
    int64_t scans = 0;
    for (size_t age = eb_min_size(call->frame->oldest, history->size - back); age > 0; age--) {
        int64_t asked = call->planner->asked[back + age - 1];
        if (asked == 0) {
            continue;
        }
        if (age > 1 && call->index->age_count == 0 && !sort_by_age(call)) {
            return false;
        }
        if (!has_tree_for(call->index, (uint32_t)age) && is_worth_a_tree(call, (uint32_t)age)) {
            youngest = (uint32_t)age;
            scans += asked * count_from(call, youngest) / EB_BVH_WIDTH;
        }
    }
    if (scans == 0) {
        return true;
    }
    uint32_t age = age_to_build(call, youngest);
    return scans < cost_of_tree(call, age) || build_tree(call, age);
}

/* Builds the tree if the rent has paid for it, and the batch can spare the tests. It does not push
 * out a tree that the batch uses just to replace buckets, as the two would only take turns. */
static void build_for_rent(const visit *call, uint32_t wanted) {
    uint32_t age = age_to_build(call, wanted);
    int64_t cost = cost_of_tree(call, age);
    const eb_history *history = &call->world->history;
    uint64_t most_steps = count_from(call, age) * (history->open - call->tick);
    if (call->index->rent < cost || call->planner->spare_builds == 0 ||
        cost + (int64_t)(most_steps / EB_STEPS_PER_TEST) > *call->tests / SPARE_SHARE) {
        return;
    }
    size_t items = items_since(history, history->batches) + count_from(call, age);
    if (has_tree_for(call->index, wanted) && items > allowed_items(call->world)) {
        call->index->rent = 0;
        return;
    }
    call->planner->spare_builds--;
    (void)build_tree(call, age); /* Without the memory for it, a scan gives the same answers. */
}

/* At a batch's first visit to a frame: gives the frame an index that is up to date. */
static bool open_index(visit *call) {
    eb_history *history = &call->world->history;
    eb_frame *frame = eb_history_frame(history, call->tick);
    if (frame->index == NULL) {
        frame->index = calloc(1, sizeof *frame->index);
    }
    call->index = frame->index;
    if (call->index == NULL) {
        return false;
    }
    if (call->index->epoch != call->world->epoch) {
        eb_frame_index_drop_trees(call->index);
        call->index->epoch = call->world->epoch;
    }
    call->index->used = history->last_asked = history->open;
    call->index->batch = history->batches;
    return build_for_batch(call);
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the visit
bool eb_planner_choose(eb_planner *planner, uint64_t tick, uint32_t least_age, int64_t *tests,
                       eb_plan *plan) {
    eb_world *world = planner->world;
    const eb_frame *frame = eb_history_frame(&world->history, tick);
    *plan = (eb_plan){0};
    if (frame->oldest < least_age) {
        return true;
    }
    if (!planner->has_counted) {
        count_queries(planner);
    }
    visit call = {planner, world, tick, frame, frame->index, tests};
    if ((call.index == NULL || call.index->batch != world->history.batches) && !open_index(&call)) {
        return false;
    }
    eb_frame_index *index = call.index;
    bool wants_tree = is_worth_a_tree(&call, least_age);
    if (wants_tree && (!has_tree_for(index, least_age) || index->packed.item_count > 0)) {
        build_for_rent(&call, least_age);
    }
    if (*tests < 0) {
        return true;
    }
    plan->rent = &index->rent;
    if (!wants_tree || !has_tree_for(index, least_age)) {
        plan->scanned = count_from(&call, least_age);
        plan->entries = least_age > 1 ? index->by_age.items : NULL;
    } else if (index->packed.item_count > 0) {
        plan->packed = &index->packed;
    } else {
        plan->tree = &index->tree;
    }
    return true;
}
