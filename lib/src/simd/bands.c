/* The build compiles this file once for each instruction set. */
#include "simd/bands.h"

#include <stdbool.h>

#include "math/lanes.h"

enum { ALL_LANES = (1 << LANES) - 1 };

/* Bit i is set where the point first + i is outside. */
EB_INLINE unsigned outside_bits(const eb_band *band, double *const *columns, size_t first) {
    lanes height = band->normal[0] * lanes_load(columns[0] + first) +
                   band->normal[1] * lanes_load(columns[1] + first) +
                   band->normal[2] * lanes_load(columns[2] + first) + band->offset;
    return lanes_above(lanes_abs(height), lanes_all(band->tolerance));
}

EB_INLINE bool is_inside(const eb_band *band, double *const *columns, size_t index) {
    const double point[3] = {columns[0][index], columns[1][index], columns[2][index]};
    return fabs(eb_band_height(band, point)) <= band->tolerance;
}

static size_t count_inside(const eb_band *band, double *const *columns, size_t first, size_t end) {
    size_t count = 0;
    for (; first + LANES <= end; first += LANES) {
        unsigned outside = outside_bits(band, columns, first);
        count += LANES - (LANES == 1 ? outside : (unsigned)__builtin_popcount(outside));
    }
    for (; first < end; first++) {
        count += is_inside(band, columns, first);
    }
    return count;
}

static size_t select_inside(const eb_band *band, double *const *columns, size_t first, size_t end,
                            uint32_t *inside) {
    size_t count = 0;
    for (; first + LANES <= end; first += LANES) {
        unsigned bits = outside_bits(band, columns, first) ^ ALL_LANES;
        if (bits == 0) {
            continue;
        }
        /* Every index is written, and kept only if its bit is set, which needs no branch. */
        for (size_t lane = 0; lane < LANES; lane++) {
            inside[count] = (uint32_t)(first + lane);
            count += bits >> lane & 1;
        }
    }
    for (; first < end; first++) {
        inside[count] = (uint32_t)first;
        count += is_inside(band, columns, first);
    }
    return count;
}

const eb_band_kernels LANES_BANDS = {count_inside, select_inside};
