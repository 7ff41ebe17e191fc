#include "world/past.h"

#include "world/track.h"

/* In tests: placing an entry, and as many steps back through the history as cost one. */
enum { COST_OF_ENTRY = 5, STEPS_PER_TEST = 16 };

/* NULL where the body has gone, whether or not another has its slot now. */
static const eb_core *body_of(const eb_world *world, uint64_t tick, const eb_entry *entry) {
    const eb_core *body = eb_world_core(world, entry->slot);
    bool existed = entry->age > 0 && eb_world_details(world, entry->slot)->born < tick;
    return existed && eb_core_has_box(body) ? body : NULL;
}

const eb_bvh *eb_past_tree(eb_world *world, uint64_t tick, int64_t *tests) {
    static const eb_bvh none = {0};
    eb_frame *frame = eb_history_frame(&world->history, tick);
    frame->tree_used = world->history.last_asked = world->history.open;
    if (frame->tree_epoch == world->epoch) {
        return &frame->tree;
    }
    uint64_t cost = COST_OF_ENTRY + (world->history.open - tick) / STEPS_PER_TEST;
    *tests -= (int64_t)(cost * frame->count);
    eb_bvh_item *items = *tests >= 0 ? eb_bvh_prepare(&world->workshop, frame->count) : NULL;
    if (items == NULL) {
        return *tests < 0 ? &none : NULL;
    }
    size_t count = 0;
    for (uint32_t i = 0; i < frame->count; i++) {
        const eb_entry *entry = eb_frame_entry(frame, i);
        const eb_core *body = body_of(world, tick, entry);
        if (body != NULL) {
            const eb_stance *from = eb_frame_stance(frame, i);
            const eb_stance *to =
                entry->jumped ? from : eb_history_stance(&world->history, body, tick);
            eb_track track;
            eb_track_of(body, from, to, &track);
            items[count++] = (eb_bvh_item){eb_track_bounds(&track), {body->layer, 0, 1}, i};
        }
    }
    bool built = eb_bvh_build(&frame->tree, &world->workshop, count);
    frame->tree_epoch = built ? world->epoch : 0;
    return built ? &frame->tree : NULL;
}

const eb_core *eb_past_body(const eb_world *world, uint64_t tick, uint32_t index, double time,
                            eb_stance *stance) {
    const eb_frame *frame = eb_history_frame(&world->history, tick);
    const eb_entry *entry = eb_frame_entry(frame, index);
    const eb_core *body = (double)tick - entry->age <= time ? body_of(world, tick, entry) : NULL;
    const eb_stance *from = eb_frame_stance(frame, index);
    double part = time - (double)(tick - 1);
    *stance = *from;
    if (body == NULL || part <= 0 || entry->jumped) {
        return body;
    }
    const eb_stance *to = eb_history_stance(&world->history, body, tick);
    for (size_t i = 0; i < 3; i++) {
        stance->position[i] += part * (to->position[i] - from->position[i]);
    }
    if (eb_rotation_chord(from->rotation, to->rotation) > 0) {
        eb_rotation_between(from->rotation, to->rotation, part, stance->rotation);
    }
    return body;
}
