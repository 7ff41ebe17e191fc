#include "points/split.h"

#include <string.h>

#include "base/assertion.h"

enum {
    /* The longest side is judged from a sample, which is quicker and mostly misses outliers. */
    SIDE_SAMPLES = 24,
    MAX_PIVOT_SAMPLES = 63,
    /* A pivot sample costs about as much as partitioning this many items. */
    ITEMS_PER_PIVOT_SAMPLE = 64,
    /* Items looked at from each end before any is moved. */
    BLOCK = 32
};

/* A pseudo-random position below count, so that no order of the input is a bad one. */
static size_t random_position(uint64_t *state, size_t count) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (size_t)(((*state >> 32) * count) >> 32);
}

static unsigned longest_side(const eb_item *items, size_t count, uint64_t *state) {
    double low[EB_LOW_DIM] = {EB_FAR, EB_FAR, EB_FAR};
    double high[EB_LOW_DIM] = {-EB_FAR, -EB_FAR, -EB_FAR};
    for (size_t sample = 0; sample < SIDE_SAMPLES; sample++) {
        const double *at = items[random_position(state, count)].at;
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            low[i] = eb_min(at[i], low[i]);
            high[i] = eb_max(at[i], high[i]);
        }
    }
    unsigned longest = 0;
    for (unsigned i = 1; i < EB_LOW_DIM; i++) {
        /* Branchless, because this runs for every split and cannot be predicted. */
        longest = high[i] - low[i] > high[longest] - low[longest] ? i : longest;
    }
    return longest;
}

/* The coordinate of some item, near the one that would be at position rank if they were sorted. */
static double choose_pivot(const eb_item *items, size_t count, size_t rank, unsigned axis,
                           uint64_t *state) {
    size_t samples = eb_min_size(count / ITEMS_PER_PIVOT_SAMPLE + 3, MAX_PIVOT_SAMPLES);
    double sorted[MAX_PIVOT_SAMPLES];
    sorted[0] = items[random_position(state, count)].at[axis];
    for (size_t sample = 1; sample < samples; sample++) {
        /* An insertion sort without branches to mispredict. */
        double value = items[random_position(state, count)].at[axis];
        for (size_t i = 0; i < sample; i++) {
            double smaller = eb_min(sorted[i], value);
            value = eb_max(sorted[i], value);
            sorted[i] = smaller;
        }
        sorted[sample] = value;
    }
    /* Err toward the middle, so that rank falls on the shorter side and less is left to search. */
    size_t place = rank * samples / eb_max_size(count, 1);
    if (samples > 3) {
        place = 2 * rank < count ? place + 1 : place - 1;
    }
    return sorted[eb_min_size(place, samples - 1)];
}

/* Moves the items below limit to the front, and returns how many they are. Each item is written to
 * both ends of a copy, so that there is no branch to mispredict and no store to wait for. */
static size_t partition_few(eb_item *items, size_t count, unsigned axis, double limit) {
    eb_item sorted[2 * BLOCK];
    EB_ASSERT(count <= 2 * (size_t)BLOCK);
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        sorted[below] = items[i];
        sorted[count - 1 - i + below] = items[i];
        below += items[i].at[axis] < limit;
    }
    memcpy(items, sorted, count * sizeof *items);
    return below;
}

/* As partition_few, for any count. This is the block partition of Edelkamp and Weiss's
 * BlockQuicksort. It lists the items that are on the wrong side in a block at each end, without a
 * branch, and then swaps those in pairs. A block whose list is used up gives way to the next. */
static size_t partition(eb_item *items, size_t count, unsigned axis, double limit) {
    uint8_t high_on_left[BLOCK] = {0};
    uint8_t low_on_right[BLOCK] = {0};
    size_t lefts = 0;
    size_t rights = 0;
    eb_item *left = items;
    eb_item *right = items + count;
    while (right - left >= 2 * BLOCK) {
        for (size_t i = 0, end = lefts == 0 ? BLOCK : 0; i < end; i++) {
            high_on_left[lefts] = (uint8_t)i;
            lefts += left[i].at[axis] >= limit;
        }
        eb_item *last_block = right - BLOCK;
        for (size_t i = 0, end = rights == 0 ? BLOCK : 0; i < end; i++) {
            low_on_right[rights] = (uint8_t)i;
            rights += last_block[i].at[axis] < limit;
        }
        for (size_t swaps = eb_min_size(lefts, rights); swaps > 0; swaps--) {
            eb_item *high = left + high_on_left[--lefts];
            eb_item *low = last_block + low_on_right[--rights];
            eb_item item = *high;
            *high = *low;
            *low = item;
        }
        left += lefts == 0 ? BLOCK : 0;
        right -= rights == 0 ? BLOCK : 0;
    }
    return (size_t)(left - items) + partition_few(left, (size_t)(right - left), axis, limit);
}

eb_plane eb_split(eb_item *items, size_t count, size_t left) {
    EB_ASSERT(0 < left && left < count);
    uint64_t state = eb_mix(count ^ (items[0].slot << 32));
    unsigned axis = longest_side(items, count, &state);
    for (;;) {
        double pivot = choose_pivot(items, count, left, axis, &state);
        size_t below = partition(items, count, axis, pivot);
        if (below == 0) {
            /* The pivot is the least value. Set all items with that value aside, to make
             * progress. */
            below = partition(items, count, axis, nextafter(pivot, INFINITY));
            if (below >= left) {
                return (eb_plane){axis, pivot};
            }
        }
        if (below == left) {
            return (eb_plane){axis, pivot};
        }
        if (below > left) {
            count = below;
        } else {
            items += below;
            count -= below;
            left -= below;
        }
    }
}
