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
