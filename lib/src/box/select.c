#include "box/select.h"

#include <stdbool.h>

#include "base/assertion.h"
#include "base/util.h"

/* Moves the values that are below the limit to the front, and returns how many they are. It has no
 * branch, because the comparisons cannot be predicted. */
static size_t partition(double *values, size_t count, double limit) {
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[i];
        values[i] = values[below];
        values[below] = value;
        below += value < limit;
    }
    return below;
}

double eb_select(double *values, size_t count, size_t rank) {
    EB_ASSERT(rank < count);
    /* Scattered pivots keep sorted and patterned input from being slow. */
    for (uint64_t round = 1; count > 1; round++) {
        uint64_t bits = eb_mix(round + count);
        double pivot = eb_median3(values[bits % count], values[(bits >> 16) % count],
                                  values[(bits >> 32) % count]);
        size_t below = partition(values, count, pivot);
        if (rank < below) {
            count = below;
            continue;
        }
        if (below == 0) {
            /* The pivot is the least value, so only splitting off its equals makes progress. */
            below = partition(values, count, nextafter(pivot, INFINITY));
            if (rank < below) {
                return pivot;
            }
        }
        values += below;
        count -= below;
        rank -= below;
    }
    return values[0];
}
