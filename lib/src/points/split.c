#include "points/split.h"

#include <string.h>

enum {
    /* The longest side is judged from a sample, which is quicker and mostly misses outliers. */
    SIDE_SAMPLES = 24,
    MAX_PIVOT_SAMPLES = 63,
    /* A pivot sample costs about as much as partitioning this many items. */
    ITEMS_PER_PIVOT_SAMPLE = 64,
    /* Items looked at from each end before any is moved. */
    BLOCK = 32
};

/* A position below count that looks random, so that no order of input is a bad one. */
static size_t scattered(uint64_t *state, size_t count) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (size_t)(((*state >> 32) * count) >> 32);
}

static unsigned longest_side(const eb_item *items, size_t count, uint64_t *state) {
    double low[EB_LOW_DIM] = {EB_FAR, EB_FAR, EB_FAR};
    double high[EB_LOW_DIM] = {-EB_FAR, -EB_FAR, -EB_FAR};
    for (size_t sample = 0; sample < SIDE_SAMPLES; sample++) {
        const double *at = items[scattered(state, count)].at;
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            low[i] = eb_min(at[i], low[i]);
            high[i] = eb_max(at[i], high[i]);
        }
    }
    unsigned longest = 0;
    for (unsigned i = 1; i < EB_LOW_DIM; i++) {
        longest = high[i] - low[i] > high[longest] - low[longest] ? i : longest;
    }
    return longest;
}

/* A value of some item, near the one that belongs at position rank. */
static double choose_pivot(const eb_item *items, size_t count, size_t rank, unsigned axis,
                           uint64_t *state) {
    size_t samples = eb_min_size(count / ITEMS_PER_PIVOT_SAMPLE + 3, MAX_PIVOT_SAMPLES);
    double sorted[MAX_PIVOT_SAMPLES];
    sorted[0] = items[scattered(state, count)].at[axis];
    for (size_t sample = 1; sample < samples; sample++) {
        /* An insertion sort without branches to mispredict. */
        double value = items[scattered(state, count)].at[axis];
        for (size_t i = 0; i < sample; i++) {
            double smaller = eb_min(sorted[i], value);
            value = eb_max(sorted[i], value);
            sorted[i] = smaller;
        }
        sorted[sample] = value;
    }
    /* Erring toward the middle makes the short side the one that is left to search. */
    size_t place = rank * samples / eb_max_size(count, 1);
    if (samples > 3) {
        place = 2 * rank < count ? place + 1 : place - 1;
    }
    return sorted[eb_min_size(place, samples - 1)];
}

/* Moves the items below limit to the front, and returns how many they are. Each is written to both
 * ends of a copy, so that there is no branch to mispredict and no store to wait for. */
static size_t partition_few(eb_item *items, size_t count, unsigned axis, double limit) {
    eb_item sorted[2 * BLOCK];
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        sorted[below] = items[i];
        sorted[count - 1 - i + below] = items[i];
        below += items[i].at[axis] < limit;
    }
    memcpy(items, sorted, count * sizeof *items);
    return below;
}

/* The same, moving only the items that are on the wrong side (after Edelkamp and Weiss). */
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
    uint64_t state = eb_mix(count ^ (items[0].slot << 32));
    unsigned axis = longest_side(items, count, &state);
    for (;;) {
        double pivot = choose_pivot(items, count, left, axis, &state);
        size_t below = partition(items, count, axis, pivot);
        if (below == 0) {
            /* The pivot is the least value: set all its equals aside. */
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
