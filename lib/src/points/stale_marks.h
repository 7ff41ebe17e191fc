/* Stale marks tell something that follows the point tree which of its places have changed. */
#ifndef EB_POINTS_STALE_MARKS_H
#define EB_POINTS_STALE_MARKS_H

#include <string.h>

#include "base/array.h"
#include "simd/layout.h"

#define EB_ALL_PLACES ((1U << EB_FANOUT) - 1)

/* Zeroed, the marks call everything stale. */
typedef struct eb_stale_marks {
    eb_array places;     /* a byte for each node, with a bit for each place */
    uint32_t node_count; /* the nodes from this number on are wholly stale */
} eb_stale_marks;

static inline void eb_stale_mark(eb_stale_marks *marks, uint32_t node, unsigned places) {
    if (node < marks->node_count) {
        ((uint8_t *)marks->places.items)[node] |= (uint8_t)places;
    }
}

/* Gives each of count nodes its byte. Returns false if memory runs out. */
static inline bool eb_stale_marks_extend(eb_stale_marks *marks, uint32_t count) {
    EB_ASSERT(count >= marks->node_count);
    if (!eb_array_reserve(&marks->places, count, 1)) {
        return false;
    }
    if (count > marks->node_count) {
        memset((uint8_t *)marks->places.items + marks->node_count, EB_ALL_PLACES,
               count - marks->node_count);
    }
    marks->node_count = count;
    return true;
}

#endif
