#include "world/gather.h"

static inline void set_lane(eb_column *columns, size_t lane, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        columns[i][lane] = values[i];
    }
}

void eb_gather(eb_body_batch *restrict batch, const eb_body_hot *bodies, const uint32_t *slots,
               size_t count) {
    EB_ASSERT(count <= EB_BODY_BATCH_SIZE);
    static const eb_obb plain = {.axes = {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    /* The padding repeats the first body, so that the kernels read only sound numbers. */
    size_t padded = eb_divide_up(count, EB_BODY_BATCH_PADDING) * EB_BODY_BATCH_PADDING;
    bool has_shapes = false;
    for (size_t lane = 0; lane < padded; lane++) {
        const eb_body_hot *body = &bodies[slots[lane < count ? lane : 0]];
        set_lane(batch->position, lane, body->pose.position, 3);
        set_lane(batch->rotation, lane, body->pose.rotation, 4);
        set_lane(batch->half_extents, lane, body->half_extents, 3);
        has_shapes |= body->shape != NULL;
    }
    for (size_t lane = 0; has_shapes && lane < padded; lane++) {
        const eb_body_hot *body = &bodies[slots[lane < count ? lane : 0]];
        const eb_obb *local = body->shape != NULL ? &body->shape->box : &plain;
        set_lane(batch->shape_center, lane, local->center, 3);
        set_lane(batch->shape_axes, lane, local->axes, 9);
        batch->scale[lane] = body->scale;
    }
    batch->has_shapes = has_shapes;
    batch->count = count;
}

void eb_gather_aabbs(const eb_world *world, const uint32_t *slots, size_t count, eb_column *low,
                     eb_column *high) {
    eb_body_batch batch;
    eb_gather(&batch, world->hot.items, slots, count);
    world->kernels->body_batches->aabbs(&batch, low, high);
    for (size_t k = 0; world->is_sweeping && k < count; k++) {
        if ((*eb_world_flags(world, slots[k]) & EB_SWEPT) != 0) {
            eb_sweep sweep;
            eb_gather_sweep(world, slots[k], &sweep);
            eb_aabb aabb = eb_sweep_aabb(&sweep);
            set_lane(low, k, aabb.low, 3);
            set_lane(high, k, aabb.high, 3);
        }
    }
}
