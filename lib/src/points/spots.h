/* A growing list of points with 3 coordinates; in 2 dimensions the last is 0. Zeroed, it is empty.
 */
#ifndef EB_POINTS_SPOTS_H
#define EB_POINTS_SPOTS_H

#include "base/array.h"

typedef struct eb_spot {
    double at[3];
} eb_spot;

typedef struct eb_spots {
    eb_array array;
    size_t count;
} eb_spots;

static inline bool eb_same_spot(const double *a, const double *b) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static inline eb_spot *eb_spots_of(const eb_spots *list) {
    return list->array.items;
}

static inline bool eb_spots_push(eb_spots *list, eb_spot spot) {
    if (list->count == list->array.capacity &&
        !eb_array_reserve(&list->array, list->count + 4, sizeof spot)) {
        return false;
    }
    eb_spots_of(list)[list->count++] = spot;
    return true;
}

static inline void eb_spots_free(eb_spots *list) {
    eb_array_free(&list->array);
    list->count = 0;
}

/* By x, then y, then z; for qsort. */
static inline int eb_compare_spots(const void *left, const void *right) {
    const double *a = left;
    const double *b = right;
    size_t i = a[0] != b[0] ? 0 : a[1] != b[1] ? 1 : 2;
    return (a[i] > b[i]) - (a[i] < b[i]);
}

#endif
