#include "world/past.h"

#include "world/track.h"

/* A shape's axes may be off by 1e-6, and the exact tests have their slack. These cover both. */
static const double CUBE_GROWTH = 1.0001;
static const double CUBE_SLACK = 16 * EB_SLACK;

/* NULL where the body has gone, whether or not another has its slot now. */
static const eb_core *body_of(const eb_world *world, uint64_t tick, const eb_entry *entry) {
    const eb_core *body = eb_world_core(world, entry->slot);
    bool existed = entry->age > 0 && eb_world_details(world, entry->slot)->born < tick;
    return existed && eb_core_has_box(body) ? body : NULL;
}

bool eb_past_item(const eb_world *world, uint64_t tick, uint32_t index, eb_bvh_item *item,
                  size_t *steps) {
    const eb_frame *frame = eb_history_frame(&world->history, tick);
    const eb_entry *entry = eb_frame_entry(frame, index);
    const eb_core *body = body_of(world, tick, entry);
    if (body == NULL) {
        return false;
    }
    const eb_stance *from = eb_frame_stance(frame, index);
    const eb_stance *to = from;
    if (entry->stride != EB_JUMPED) {
        to = eb_history_next_stance(&world->history, body, tick, index, steps);
    }
    eb_track track;
    eb_track_of(body, from, to, &track);
    *item = (eb_bvh_item){eb_track_bounds(&track), {body->layer, 0, 1}, index};
    return true;
}

const eb_core *eb_past_body(const eb_world *world, uint64_t tick, uint32_t index, double time,
                            eb_stance *stance, size_t *steps) {
    const eb_frame *frame = eb_history_frame(&world->history, tick);
    const eb_entry *entry = eb_frame_entry(frame, index);
    const eb_core *body = (double)tick - entry->age <= time ? body_of(world, tick, entry) : NULL;
    const eb_stance *from = eb_frame_stance(frame, index);
    double part = time - (double)(tick - 1);
    *stance = *from;
    if (body == NULL || part <= 0 || entry->stride == EB_JUMPED) {
        return body;
    }
    const eb_stance *to = eb_history_next_stance(&world->history, body, tick, index, steps);
    for (size_t i = 0; i < 3; i++) {
        stance->position[i] += part * (to->position[i] - from->position[i]);
    }
    if (eb_rotation_chord(from->rotation, to->rotation) > 0) {
        eb_rotation_between(from->rotation, to->rotation, part, stance->rotation);
    }
    return body;
}

/* No point of the body's box is further from its position. Sums need no root, and cannot underflow
 * as squares would. */
static inline double radius_of(const eb_core *body) {
    double radius = body->half_extents[0] + body->half_extents[1] + body->half_extents[2];
    if (body->shape != NULL) {
        const double *center = body->shape->box.center;
        radius += body->scale * (fabs(center[0]) + fabs(center[1]) + fabs(center[2]));
    }
    return radius;
}

unsigned eb_past_cubes(const eb_world *world, const eb_frame *frame, const uint32_t *indices,
                       double part, uint32_t mask, eb_bvh_lanes *restrict cubes) {
    unsigned bits = 0;
    for (size_t lane = 0; lane < EB_BVH_WIDTH; lane++) {
        const eb_entry *entry = eb_frame_entry(frame, indices[lane]);
        const double *position = eb_frame_stance(frame, indices[lane])->position;
        const eb_core *body = eb_world_core(world, entry->slot);
        double reach = CUBE_GROWTH * (radius_of(body) + part * eb_stride_length(entry->stride)) +
                       CUBE_SLACK * eb_largest3(position);
        for (size_t i = 0; i < 3; i++) {
            cubes->low[i][lane] = position[i] - reach;
            cubes->high[i][lane] = position[i] + reach;
        }
        bits |= (unsigned)((body->layer & mask) != 0) << lane;
    }
    return bits;
}
