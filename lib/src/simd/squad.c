/* Compiled once for each instruction set. */
#include "simd/squad.h"

#include "math/box_math.h"

EB_INLINE void load(const eb_column *columns, size_t count, size_t first, lanes *values) {
    for (size_t i = 0; i < count; i++) {
        values[i] = lanes_load(columns[i] + first);
    }
}

EB_INLINE void place(const eb_squad *squad, size_t first, eb_solid *solid) {
    lanes rotation[4];
    load(squad->rotation, 4, first, rotation);
    load(squad->position, 3, first, solid->center);
    load(squad->half_extents, 3, first, solid->half_extents);
    eb_rotation_axes(rotation, solid->axes);
    lanes anchor = eb_largest3(solid->center);
    if (squad->has_shapes) {
        lanes center[3];
        lanes axes[9];
        load(squad->shape_center, 3, first, center);
        load(squad->shape_axes, 9, first, axes);
        eb_solid_compose(solid, center, axes, lanes_load(squad->scale + first));
    }
    eb_solid_finish(solid, anchor);
}

static void bounds(const eb_squad *squad, eb_column *low, eb_column *high) {
    for (size_t first = 0; first < squad->count; first += LANES) {
        eb_solid solid;
        lanes span[2][3];
        place(squad, first, &solid);
        eb_solid_span(&solid, span[0], span[1]);
        for (size_t i = 0; i < 3; i++) {
            lanes_store(low[i] + first, span[0][i]);
            lanes_store(high[i] + first, span[1][i]);
        }
    }
}

static uint32_t apart(const eb_squad *a, const eb_squad *b) {
    uint32_t bits = 0;
    for (size_t first = 0; first < a->count; first += LANES) {
        eb_solid solids[2];
        place(a, first, &solids[0]);
        place(b, first, &solids[1]);
        bits |= (uint32_t)eb_solids_apart(&solids[0], &solids[1]) << first;
    }
    return bits;
}

static void distances(const eb_squad *squad, const double *point, double *distances) {
    const lanes from[3] = {lanes_all(point[0]), lanes_all(point[1]), lanes_all(point[2])};
    lanes own_slack = EB_SLACK * eb_largest3(from);
    for (size_t first = 0; first < squad->count; first += LANES) {
        eb_solid solid;
        place(squad, first, &solid);
        lanes_store(distances + first,
                    eb_solid_distance(&solid, from) - lanes_max(solid.slack, own_slack));
    }
}

const eb_squad_kernels LANES_SQUADS = {bounds, apart, distances};
