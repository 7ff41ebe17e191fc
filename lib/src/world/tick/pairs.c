#include "world/tick/pairs.h"

#include "collide/shape_sweep.h"
#include "world/finder.h"
#include "world/gather.h"

/* In the unit of eb_limits.tests. */
enum { COST_OF_SWEEP = 14, COST_OF_PLACING = 5 };

/* Puts the lower id first, so that a pair that barely touches is judged alike in every tick. */
static inline eb_found_pair ordered_pair(const eb_world *world, const uint32_t *slots) {
    size_t swap = eb_world_hot(world, slots[0])->id > eb_world_hot(world, slots[1])->id;
    uint32_t a = slots[swap];
    uint32_t b = slots[1 - swap];
    return (eb_found_pair){eb_world_hot(world, a)->id, eb_world_hot(world, b)->id, a, b};
}

static bool are_boxes(const eb_world *world, const eb_found_pair *pair) {
    bool first = eb_body_is_box(eb_world_hot(world, pair->slot_a));
    bool second = eb_body_is_box(eb_world_hot(world, pair->slot_b));
    return first & second; /* branchless, for speed */
}

static eb_moving_shape moving_shape(const eb_world *world, uint32_t slot, const eb_sweep *sweep) {
    const eb_body_hot *body = eb_world_hot(world, slot);
    return (eb_moving_shape){eb_body_local_shape(body), eb_gather_start(world, slot), &body->pose,
                             sweep};
}

static bool sweeps_meet(eb_finder *finder, const eb_found_pair *pair) {
    const eb_world *world = finder->world;
    eb_sweep sweeps[2];
    finder->walk.tests -= COST_OF_SWEEP;
    eb_gather_sweep(world, pair->slot_a, &sweeps[0]);
    eb_gather_sweep(world, pair->slot_b, &sweeps[1]);
    bool boxes_meet = eb_sweeps_meet(&sweeps[0], &sweeps[1]);
    if (!boxes_meet || are_boxes(world, pair)) {
        return boxes_meet;
    }
    const eb_moving_shape a = moving_shape(world, pair->slot_a, &sweeps[0]);
    const eb_moving_shape b = moving_shape(world, pair->slot_b, &sweeps[1]);
    finder->walk.tests -= COST_OF_SWEEP;
    return eb_moving_shapes_meet(&finder->phase, &a, &b);
}

static bool shapes_touch(eb_finder *finder, const eb_found_pair *pair) {
    const eb_body_hot *a = eb_world_hot(finder->world, pair->slot_a);
    const eb_body_hot *b = eb_world_hot(finder->world, pair->slot_b);
    eb_posed_shape shapes[2];
    eb_body_place_shape(a, &a->pose, &shapes[0]);
    eb_body_place_shape(b, &b->pose, &shapes[1]);
    finder->walk.tests -= COST_OF_PLACING;
    return eb_posed_shapes_touch(&finder->phase, &shapes[0], &shapes[1], NULL);
}

/* Of pairs whose boxes touch, keeps those whose true shapes do. Returns how many. */
static size_t keep_touching_shapes(eb_finder *finder, eb_found_pair *pairs, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (are_boxes(finder->world, &pairs[i]) || shapes_touch(finder, &pairs[i])) {
            pairs[kept++] = pairs[i];
        }
    }
    return kept;
}

/* Pairs that are not swept, whose boxes wait to be tested together. */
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
 * The bodies' boxes are tested first, and for two boxes that is all. */
static size_t test_pairs(eb_finder *finder, const uint32_t *slots, size_t count,
                         eb_found_pair *kept) {
    EB_ASSERT(count <= EB_BODY_BATCH_SIZE);
    const eb_world *world = finder->world;
    box_pairs boxes;
    memset(boxes.slots, 0, sizeof boxes.slots);
    size_t box_count = 0;
    size_t touching = 0;
    bool all_are_boxes = true;
    for (const uint32_t *two = slots; two < slots + 2 * count; two += 2) {
        eb_found_pair pair = ordered_pair(world, two);
        bool allowed =
            eb_filters_meet(eb_world_filter(world, two[0]), eb_world_filter(world, two[1]));
        bool is_swept =
            ((*eb_world_flags(world, two[0]) | *eb_world_flags(world, two[1])) & EB_SWEPT) != 0;
        if (!is_swept) {
            boxes.pairs[box_count] = pair;
            boxes.slots[0][box_count] = pair.slot_a;
            boxes.slots[1][box_count] = pair.slot_b;
            box_count += allowed; /* branchless, for speed */
            all_are_boxes &= are_boxes(world, &pair);
        } else if (allowed) {
            kept[touching] = pair;
            touching += sweeps_meet(finder, &pair);
        }
    }
    size_t more = test_box_pairs(world, &boxes, box_count, kept + touching);
    return touching + (all_are_boxes ? more : keep_touching_shapes(finder, kept + touching, more));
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
