#include "points/split.h"

enum {
    /* The longest side is judged from a sample, which is quicker and mostly misses outliers. */
    SIDE_SAMPLES = 24,
    MAX_PIVOT_SAMPLES = 63,
    /* A pivot sample costs about as much as partitioning this many items. */
    ITEMS_PER_PIVOT_SAMPLE = 64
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

/* Moves the items below limit to the front, without branches, and returns how many they are. */
static size_t partition(eb_item *items, size_t count, unsigned axis, double limit) {
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_below = items[i].at[axis] < limit;
        eb_item item = items[i];
        items[i] = items[below];
        items[below] = item;
        below += is_below;
    }
    return below;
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
