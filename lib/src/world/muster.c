#include "world/muster.h"

static inline void spread(eb_column *columns, size_t lane, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        columns[i][lane] = values[i];
    }
}

void eb_muster(eb_squad *restrict squad, const eb_core *bodies, const uint32_t *slots,
               size_t count) {
    static const eb_obb plain = {.axes = {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    size_t padded = eb_divide_up(count, EB_SQUAD_PADDING) * EB_SQUAD_PADDING;
    bool has_shapes = false;
    for (size_t lane = 0; lane < padded; lane++) {
        const eb_core *body = &bodies[slots[lane < count ? lane : 0]];
        spread(squad->position, lane, body->stance.position, 3);
        spread(squad->rotation, lane, body->stance.rotation, 4);
        spread(squad->half_extents, lane, body->half_extents, 3);
        has_shapes |= body->shape != NULL;
    }
    for (size_t lane = 0; has_shapes && lane < padded; lane++) {
        const eb_core *body = &bodies[slots[lane < count ? lane : 0]];
        const eb_obb *local = body->shape != NULL ? &body->shape->box : &plain;
        spread(squad->shape_center, lane, local->center, 3);
        spread(squad->shape_axes, lane, local->axes, 9);
        squad->scale[lane] = body->scale;
    }
    squad->has_shapes = has_shapes;
    squad->count = count;
}

void eb_muster_track(const eb_world *world, uint32_t slot, eb_track *track) {
    const eb_core *body = eb_world_core(world, slot);
    const eb_stance *from = &body->stance;
    if ((*eb_world_flags(world, slot) & EB_SWEPT) != 0) {
        from = eb_frame_stance(eb_history_frame(&world->history, body->since), body->last_entry);
    }
    eb_track_of(body, from, &body->stance, track);
}

void eb_muster_bounds(const eb_world *world, const uint32_t *slots, size_t count, eb_column *low,
                      eb_column *high) {
    eb_squad squad;
    eb_muster(&squad, world->bodies.items, slots, count);
    world->kernels->squads->bounds(&squad, low, high);
    for (size_t k = 0; world->is_sweeping && k < count; k++) {
        if ((*eb_world_flags(world, slots[k]) & EB_SWEPT) != 0) {
            eb_track track;
            eb_muster_track(world, slots[k], &track);
            eb_bounds bounds = eb_track_bounds(&track);
            spread(low, k, bounds.low, 3);
            spread(high, k, bounds.high, 3);
        }
    }
}
