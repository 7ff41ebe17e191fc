#include "world/broadphase/morton.h"

#include <string.h>

#include "base/util.h"
#include "math/lanes.h"

enum {
    CELLS = 1024, /* along each axis: 30 bits of the code */
    INSERTED_UP_TO = 40,
    /* Three passes of 11 bits beat four of 8 from here on. */
    WIDE_DIGITS_FROM = 2000,
    MAX_DIGIT_BITS = 11
};

/* Two bits above the Morton code give static items and large items subtrees of their own. Among the
 * others they would spoil the nodes' filters and AABBs. */
static const uint32_t STATIC_BIT = UINT32_C(1) << 31;
static const uint32_t LARGE_BIT = UINT32_C(1) << 30;

/* An item is large if a side exceeds this many times the spacing of evenly spread items. */
static const double LARGE_SPACINGS = 4;

/* The grid works on doubled centres (low + high), which saves halving each. */
typedef struct grid {
    double low[3];
    double scale;
    double large;
} grid;

static grid grid_for(const eb_bvh_item *items, const uint64_t *keys, size_t count) {
    grid made = {{INFINITY, INFINITY, INFINITY}, 0, 0};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t k = 0; k < count; k++) {
        const eb_aabb *aabb = &items[(uint32_t)keys[k]].aabb;
        for (size_t i = 0; i < 3; i++) {
            made.low[i] = eb_min(aabb->low[i] + aabb->high[i], made.low[i]);
            high[i] = eb_max(aabb->low[i] + aabb->high[i], high[i]);
        }
    }
    const double sides[3] = {high[0] - made.low[0], high[1] - made.low[1], high[2] - made.low[2]};
    double longest = eb_max_abs(sides, 3);
    double area = longest * eb_median3(sides[0], sides[1], sides[2]);
    double n = (double)count;
    /* The spacing on a line, in a plane or in a volume, whichever the items fill best. */
    double spacing =
        eb_max(eb_max(longest / n, sqrt(area / n)), cbrt(sides[0] * sides[1] * sides[2] / n));
    made.large = LARGE_SPACINGS * spacing / 2;
    made.scale = longest > 1e-300 ? (CELLS - 0.5) / longest : 0;
    return made;
}

/* SPREAD[n] is the ten bits of n, with two zeros between each bit and the next. */
#define SPREAD_2(n) (n), (n) + 1, (n) + 8, (n) + 9
#define SPREAD_4(n) SPREAD_2(n), SPREAD_2((n) + 0x40), SPREAD_2((n) + 0x200), SPREAD_2((n) + 0x240)
#define SPREAD_6(n)                                                                                \
    SPREAD_4(n), SPREAD_4((n) + 0x1000), SPREAD_4((n) + 0x8000), SPREAD_4((n) + 0x9000)
#define SPREAD_8(n)                                                                                \
    SPREAD_6(n), SPREAD_6((n) + 0x40000), SPREAD_6((n) + 0x200000), SPREAD_6((n) + 0x240000)
static const uint32_t SPREAD[CELLS] = {SPREAD_8(0), SPREAD_8(0x1000000), SPREAD_8(0x8000000),
                                       SPREAD_8(0x9000000)};

static uint32_t code_of(const eb_bvh_item *item, const grid *cells) {
    const eb_aabb *aabb = &item->aabb;
    uint32_t code = item->filter.moves != 0 ? 0 : STATIC_BIT;
    double size = 0;
    for (size_t i = 0; i < 3; i++) {
        double cell = (aabb->low[i] + aabb->high[i] - cells->low[i]) * cells->scale;
        code |= SPREAD[(int)cell] << (2 - i);
        size = eb_max(aabb->high[i] - aabb->low[i], size);
    }
    return code | (size > cells->large ? LARGE_BIT : 0);
}

static void insertion_sort(uint64_t *keys, size_t count) {
    for (size_t i = 1; i < count; i++) {
        uint64_t key = keys[i];
        size_t place = i;
        for (; place > 0 && keys[place - 1] > key; place--) {
            keys[place] = keys[place - 1];
        }
        keys[place] = key;
    }
}

EB_INLINE void radix_sort(uint64_t *keys, uint64_t *spare, size_t count, unsigned bits) {
    const unsigned passes = (32 + bits - 1) / bits;
    const uint32_t digits = UINT32_C(1) << bits;
    uint32_t starts[3 << MAX_DIGIT_BITS];
    memset(starts, 0, passes * digits * sizeof *starts);
    for (size_t k = 0; k < count; k++) {
        for (unsigned pass = 0; pass < passes; pass++) {
            starts[pass * digits + (eb_key_code(keys[k]) >> pass * bits) % digits]++;
        }
    }
    for (unsigned pass = 0; pass < passes; pass++) {
        uint32_t *start = starts + pass * digits;
        for (uint32_t digit = 0, sum = 0; digit < digits; digit++) {
            sum += start[digit];
            start[digit] = sum - start[digit];
        }
        const uint64_t *from = pass % 2 == 0 ? keys : spare;
        uint64_t *to = pass % 2 == 0 ? spare : keys;
        for (size_t k = 0; k < count; k++) {
            to[start[(eb_key_code(from[k]) >> pass * bits) % digits]++] = from[k];
        }
    }
    if (passes % 2 == 1) {
        memcpy(keys, spare, count * sizeof *keys);
    }
}

void eb_morton_sort(const eb_bvh_item *items, uint64_t *keys, uint64_t *spare, size_t count) {
    grid cells = grid_for(items, keys, count);
    for (size_t k = 0; k < count; k++) {
        uint32_t index = (uint32_t)keys[k];
        keys[k] = (uint64_t)code_of(&items[index], &cells) << 32 | index;
    }
    if (count <= INSERTED_UP_TO) {
        insertion_sort(keys, count);
    } else if (count < WIDE_DIGITS_FROM) {
        radix_sort(keys, spare, count, 8);
    } else {
        radix_sort(keys, spare, count, MAX_DIGIT_BITS);
    }
}
