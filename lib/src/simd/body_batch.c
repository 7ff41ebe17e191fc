/* The build compiles this file once for each instruction set. */
#include "simd/body_batch.h"

#include "math/box_math.h"

EB_INLINE void load(const eb_column *columns, size_t count, size_t first, lanes *values) {
    for (size_t i = 0; i < count; i++) {
        values[i] = lanes_load(columns[i] + first);
    }
}

EB_INLINE void place(const eb_body_batch *batch, size_t first, eb_posed_box *posed) {
    lanes rotation[4];
    load(batch->rotation, 4, first, rotation);
    load(batch->position, 3, first, posed->center);
    load(batch->half_extents, 3, first, posed->half_extents);
    eb_rotation_axes(rotation, posed->axes);
    lanes anchor = eb_largest3(posed->center);
    if (batch->has_shapes) {
        lanes center[3];
        lanes axes[9];
        load(batch->shape_center, 3, first, center);
        load(batch->shape_axes, 9, first, axes);
        eb_posed_box_compose(posed, center, axes, lanes_load(batch->scale + first));
    }
    eb_posed_box_finish(posed, anchor);
}

static void aabbs(const eb_body_batch *batch, eb_column *low, eb_column *high) {
    for (size_t first = 0; first < batch->count; first += LANES) {
        eb_posed_box posed;
        lanes span[2][3];
        place(batch, first, &posed);
        eb_posed_box_min_max(&posed, span[0], span[1]);
        for (size_t i = 0; i < 3; i++) {
            lanes_store(low[i] + first, span[0][i]);
            lanes_store(high[i] + first, span[1][i]);
        }
    }
}

static uint32_t apart(const eb_body_batch *a, const eb_body_batch *b) {
    uint32_t bits = 0;
    for (size_t first = 0; first < a->count; first += LANES) {
        eb_posed_box posed[2];
        place(a, first, &posed[0]);
        place(b, first, &posed[1]);
        bits |= (uint32_t)eb_posed_boxes_apart(&posed[0], &posed[1]) << first;
    }
    return bits;
}

static void distances(const eb_body_batch *batch, const double *point, double *distances) {
    const lanes from[3] = {lanes_all(point[0]), lanes_all(point[1]), lanes_all(point[2])};
    lanes own_slack = EB_SLACK * eb_largest3(from);
    for (size_t first = 0; first < batch->count; first += LANES) {
        eb_posed_box posed;
        place(batch, first, &posed);
        lanes_store(distances + first,
                    eb_posed_box_distance(&posed, from) - lanes_max(posed.slack, own_slack));
    }
}

const eb_body_batch_kernels LANES_BODY_BATCHES = {aabbs, apart, distances};
