#include "world/tick/pairs.h"

#include "world/finder.h"
#include "world/gather.h"

/* In the unit of eb_limits.tests. */
enum { COST_OF_SWEEP = 14 };

/* Puts the lower id first, so that a pair that barely touches is judged alike in every tick. */
static inline eb_found_pair ordered_pair(const eb_world *world, const uint32_t *slots) {
    size_t swap = eb_world_hot(world, slots[0])->id > eb_world_hot(world, slots[1])->id;
    uint32_t a = slots[swap];
    uint32_t b = slots[1 - swap];
    return (eb_found_pair){eb_world_hot(world, a)->id, eb_world_hot(world, b)->id, a, b};
}

static bool sweeps_meet(const eb_world *world, const eb_found_pair *pair) {
    eb_sweep sweeps[2];
    eb_gather_sweep(world, pair->slot_a, &sweeps[0]);
    eb_gather_sweep(world, pair->slot_b, &sweeps[1]);
    return eb_sweeps_meet(&sweeps[0], &sweeps[1]);
}

/* Pairs of boxes that are not swept, which wait to be tested together. */
typedef struct box_pairs {
    eb_found_pair pairs[EB_BODY_BATCH_SIZE];
    uint32_t slots[2][EB_BODY_BATCH_SIZE]; /* of the first and of the second bodies */
} box_pairs;

/* Runs the separating axis test on count pairs. Writes those that touch, and returns how many. */
static inline size_t test_box_pairs(const eb_world *world, const box_pairs *boxes, size_t count,
                                    eb_found_pair *kept) {
    eb_body_batch batches[2];
    eb_gather(&batches[0], world->hot.items, boxes->slots[0], count);
    eb_gather(&batches[1], world->hot.items, boxes->slots[1], count);
    uint32_t apart = world->kernels->body_batches->apart(&batches[0], &batches[1]);
    size_t touching = 0;
    for (size_t i = 0; i < count; i++) {
        kept[touching] = boxes->pairs[i];
        touching += ~apart >> i & 1; /* branchless, as the outcome cannot be predicted */
    }
    return touching;
}

/* The narrow phase for count pairs of slots. Writes the pairs that touch, and returns how many.
 * This is where pair tests depend on the kinds of geometry. */
static size_t test_pairs(eb_finder *finder, const uint32_t *slots, size_t count,
                         eb_found_pair *kept) {
    EB_ASSERT(count <= EB_BODY_BATCH_SIZE);
    const eb_world *world = finder->world;
    box_pairs boxes;
    memset(boxes.slots, 0, sizeof boxes.slots);
    size_t box_count = 0;
    size_t touching = 0;
    for (const uint32_t *two = slots; two < slots + 2 * count; two += 2) {
        eb_found_pair pair = ordered_pair(world, two);
        bool allowed =
            eb_filters_meet(eb_world_filter(world, two[0]), eb_world_filter(world, two[1]));
        bool is_swept =
            ((*eb_world_flags(world, two[0]) | *eb_world_flags(world, two[1])) & EB_SWEPT) != 0;
        switch (EB_GEOMETRY_PAIR(eb_body_geometry(eb_world_hot(world, pair.slot_a)),
                                 eb_body_geometry(eb_world_hot(world, pair.slot_b)))) {
        case EB_GEOMETRY_PAIR(EB_GEOMETRY_BOX, EB_GEOMETRY_BOX):
            if (!is_swept) {
                boxes.pairs[box_count] = pair;
                boxes.slots[0][box_count] = pair.slot_a;
                boxes.slots[1][box_count] = pair.slot_b;
                box_count += allowed; /* branchless, for speed */
            } else if (allowed) {
                finder->walk.tests -= COST_OF_SWEEP;
                kept[touching] = pair;
                touching += sweeps_meet(world, &pair);
            }
            break;
        default:
            __builtin_unreachable();
        }
    }
    return touching + test_box_pairs(world, &boxes, box_count, kept + touching);
}

static void take_pairs(eb_walk *walk, const uint32_t *slots, size_t count) {
    eb_finder *finder = (eb_finder *)walk;
    eb_found_pair *room = eb_finder_room(finder, count / 2);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        eb_body_prefetch(eb_world_hot(finder->world, slots[i]));
    }
    for (size_t done = 0; room != NULL && done < count / 2; done += EB_BODY_BATCH_SIZE) {
        kept += test_pairs(finder, slots + 2 * done,
                           eb_min_size(EB_BODY_BATCH_SIZE, count / 2 - done), room + kept);
    }
    eb_finder_keep(finder, kept);
}

eb_status eb_find_pairs(eb_world *world, unsigned fresh, int64_t *tests) {
    EB_ASSERT(world->loose.count == 0);
    eb_finder finder;
    eb_finder_begin(&finder, world, &world->pairs.found, take_pairs, *tests);
    eb_forest_find_pairs(&world->forest, world->kernels->walks, fresh, &finder.walk);
    *tests = finder.walk.tests;
    eb_status status = eb_finder_status(&finder);
    if (status != EB_OK) {
        return status;
    }
    return eb_sort_list_sort(finder.found, 0) ? EB_OK : EB_NO_MEMORY;
}
