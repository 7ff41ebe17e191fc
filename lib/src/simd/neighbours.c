/* The build compiles this file once for each instruction set. The EB_INLINE functions get a
 * constant dim from their callers, so that each dimension has its own unrolled code. */
#include "simd/neighbours.h"

#include <string.h>

#include "math/lanes.h"

EB_INLINE unsigned measure_children_in(size_t dim, const eb_near_probe *probe, const eb_node *node,
                                       double *restrict squares) {
    unsigned places = 0;
    for (unsigned first = 0; first < EB_FANOUT; first += LANES) {
        lanes sum = lanes_all(-0.0); /* adding this changes nothing, so it compiles away */
        for (size_t i = 0; i < dim; i++) {
            lanes above = lanes_load(node->low[i] + first) - probe->far_corner[i];
            lanes below = probe->point[i] - lanes_load(node->high[i] + first);
            lanes gap = lanes_max(lanes_max(above, below), lanes_all(0)) * probe->scale;
            sum += gap * gap;
        }
        lanes_store(squares + first, sum);
        places |= lanes_above(lanes_all(probe->limit), sum) << first;
    }
    return places;
}

static unsigned measure_children(const eb_near_probe *probe, const eb_node *node,
                                 double squares[EB_FANOUT]) {
    if (probe->dim == 3) {
        return measure_children_in(3, probe, node, squares);
    }
    return probe->dim == 2 ? measure_children_in(2, probe, node, squares)
                           : measure_children_in(1, probe, node, squares);
}

EB_INLINE uint32_t measure_block_in(size_t dim, const eb_near_probe *probe, const double *block,
                                    double *restrict squares) {
    lanes point[EB_LOW_DIM];
    for (size_t i = 0; i < dim; i++) {
        point[i] = lanes_all(probe->point[i]);
    }
    lanes scale = lanes_all(probe->scale);
    lanes limit = lanes_all(probe->limit);
    uint32_t wanted = 0;
#pragma GCC unroll 8
    for (unsigned first = 0; first < EB_LEAF_SIZE; first += LANES) {
        lanes sum = lanes_all(-0.0);
        for (size_t i = 0; i < dim; i++) {
            lanes step = (lanes_load(block + i * EB_LEAF_SIZE + first) - point[i]) * scale;
            sum += step * step;
        }
        lanes_store(squares + first, sum);
        wanted |= lanes_above(limit, sum) << first;
    }
    return wanted;
}

static uint32_t measure_block(const eb_near_probe *probe, const double *block,
                              double squares[EB_LEAF_SIZE]) {
    if (probe->dim == 3) {
        return measure_block_in(3, probe, block, squares);
    }
    return probe->dim == 2 ? measure_block_in(2, probe, block, squares)
                           : measure_block_in(1, probe, block, squares);
}

/* Doubles that are not negative are in the order of their bits. A key is the upper half of those,
 * so a register holds twice as many keys as doubles. Without AVX we count on registers of four. */
enum { KEY_LANES = LANES == 1 ? 4 : 2 * LANES, GROUP = 32, REGISTERS = GROUP / KEY_LANES };
typedef int32_t key_lanes __attribute__((vector_size(KEY_LANES * sizeof(int32_t))));
_Static_assert(EB_MOST_RANKED % GROUP == 0, "keys are ranked in whole groups");

/* Ranks the group of keys from first on among all keys. */
static inline void rank_group(const int32_t *keys, size_t count, size_t first, int32_t *ranks) {
    key_lanes own[REGISTERS];
    key_lanes below[REGISTERS];
    for (size_t i = 0; i < REGISTERS; i++) {
        memcpy(&own[i], keys + first + i * KEY_LANES, sizeof own[i]);
        below[i] = (key_lanes){0};
    }
    for (size_t other = 0; other < count; other++) {
        for (size_t i = 0; i < REGISTERS; i++) {
            below[i] -= own[i] > keys[other]; /* true is -1 in a vector */
        }
    }
    for (size_t i = 0; i < REGISTERS; i++) {
        memcpy(ranks + first + i * KEY_LANES, &below[i], sizeof below[i]);
    }
}

static bool rank(const double *squares, size_t count, int32_t ranks[EB_MOST_RANKED]) {
    EB_ASSERT(count <= EB_MOST_RANKED);
    /* The last group is padded with the lowest key, whose rank of 0 adds nothing to the total. */
    int32_t keys[EB_MOST_RANKED + GROUP];
    memset(keys + count, 0, GROUP * sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &squares[i], sizeof bits);
        keys[i] = (int32_t)(bits >> 32);
    }
    int32_t total = 0;
    for (size_t first = 0; first < count; first += GROUP) {
        rank_group(keys, count, first, ranks);
        for (size_t i = 0; i < GROUP; i++) {
            total += ranks[first + i];
        }
    }
    /* Each pair of keys adds one to the total, unless they are equal. */
    return 2 * (size_t)total == count * (count - 1);
}

const eb_neighbour_kernels LANES_NEIGHBOURS = {measure_children, measure_block, rank};
