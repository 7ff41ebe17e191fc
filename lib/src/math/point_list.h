/* A growable list of points with 3 coordinates. In 2 dimensions the last coordinate is 0. A zeroed
 * list is empty. */
#ifndef EB_MATH_POINT_LIST_H
#define EB_MATH_POINT_LIST_H

#include "base/array.h"

typedef struct eb_point3 {
    double at[3];
} eb_point3;

typedef struct eb_point_list {
    eb_array array;
    size_t count;
} eb_point_list;

static inline bool eb_same_point(const double *a, const double *b) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static inline eb_point3 *eb_point_list_items(const eb_point_list *list) {
    return list->array.items;
}

/* Returns false, and changes nothing, if memory runs out. */
static inline bool eb_point_list_push(eb_point_list *list, eb_point3 point) {
    if (list->count == list->array.capacity &&
        !eb_array_reserve(&list->array, list->count + 4, sizeof point)) {
        return false;
    }
    eb_point_list_items(list)[list->count++] = point;
    return true;
}

static inline void eb_point_list_free(eb_point_list *list) {
    eb_array_free(&list->array);
    list->count = 0;
}

/* Orders points by x, then y, then z, for qsort. */
static inline int eb_compare_points3(const void *left, const void *right) {
    const double *a = left;
    const double *b = right;
    size_t i = 0;
    while (i < 2 && a[i] == b[i]) {
        i++;
    }
    return (a[i] > b[i]) - (a[i] < b[i]);
}

#endif
