/* A snapshot is a world that has only the parts that queries read: the bodies, their shapes, the
 * forest, and the frames of the history from the earliest tick that is asked about. */
#include <stdlib.h>

#include "world/indexing.h"

/* The first frame that the queries read. It is beyond the open one if they read none. */
static uint64_t first_frame(const eb_world *world, const eb_query *queries, size_t count) {
    uint64_t first = world->history.open + 1;
    for (size_t i = 0; i < count; i++) {
        double time = eb_world_query_time(world, &queries[i]);
        if (isfinite(time) && eb_frame_after(time) < first) {
            first = eb_frame_after(time);
        }
    }
    return first;
}

size_t eb_world_snapshot_size(const eb_world *world, const eb_query *queries, size_t count) {
    const eb_history *history = &world->history;
    size_t bytes = sizeof *world + history->size * sizeof(eb_frame) +
                   world->slots * sizeof(eb_body_hot) + world->shape_count * sizeof(eb_shape) +
                   eb_bvh_usual_bytes(world->loose.count);
    for (size_t i = 0; i < EB_TREES; i++) {
        bytes += eb_bvh_bytes(&world->forest.trees[i]);
    }
    uint64_t first = first_frame(world, queries, count);
    if (first <= history->open) {
        bytes += world->slots * sizeof(eb_body_cold);
    }
    for (uint64_t tick = first; tick <= history->open; tick++) {
        bytes += eb_frame_bytes(eb_history_frame(history, tick));
    }
    return bytes;
}

/* Copies the shapes that are in use into one block, and points the copied bodies at them. Colliders
 * never change, so they are shared. */
static bool copy_shapes(eb_world *copy, const eb_world *world) {
    if (!eb_array_reserve(&copy->copied_shapes, world->shape_count, sizeof(eb_shape))) {
        return false;
    }
    eb_shape *room = copy->copied_shapes.items;
    for (const eb_shape *shape = world->shapes; shape != NULL; shape = shape->next) {
        if (shape->bodies == 0) {
            continue;
        }
        *room = (eb_shape){.world = copy,
                           .is_empty = shape->is_empty,
                           .box = shape->box,
                           .collider = eb_collider_retain(shape->collider),
                           .next = copy->shapes};
        copy->shapes = room;
        for (uint32_t slot = shape->first_body; slot != EB_NONE;
             slot = eb_world_cold(world, slot)->next) {
            eb_world_hot(copy, slot)->shape = room;
        }
        room++;
    }
    return true;
}

static bool copy_present(eb_world *copy, const eb_world *world) {
    bool copied = eb_array_copy(&copy->hot, &world->hot, world->slots, sizeof(eb_body_hot)) &&
                  copy_shapes(copy, world);
    for (size_t i = 0; copied && i < EB_TREES; i++) {
        copied = eb_bvh_copy(&copy->forest.trees[i], &world->forest.trees[i]);
    }
    return copied;
}

static bool copy_past(eb_world *copy, const eb_world *world, uint64_t first) {
    if (!eb_history_copy(&copy->history, &world->history, first)) {
        return false;
    }
    /* Of a body's cold data, queries read only when it was born, and only for a past tick. */
    return first > world->history.open ||
           eb_array_copy(&copy->cold, &world->cold, world->slots, sizeof(eb_body_cold));
}

eb_status eb_world_snapshot(eb_world *world, const eb_query *queries, size_t count,
                            eb_world **snapshot) {
    *snapshot = NULL;
    /* The world's next query or tick would index the loose bodies anyway. Doing it here means that
     * the copy needs none of the lists that indexing uses. */
    eb_world *copy = eb_world_index_loose(world) ? malloc(sizeof *copy) : NULL;
    if (copy == NULL) {
        return EB_NO_MEMORY;
    }
    *copy = (eb_world){.kernels = world->kernels,
                       .limits = world->limits,
                       .tick = world->tick,
                       .epoch = world->epoch,
                       .slots = world->slots,
                       .count = world->count};
    if (!copy_present(copy, world) || !copy_past(copy, world, first_frame(world, queries, count))) {
        eb_world_destroy(copy);
        return EB_NO_MEMORY;
    }
    *snapshot = copy;
    return EB_OK;
}
