/* Helpers for lists of ids, and for lists of pairs of ids. */
#ifndef SERVER_IDS_H
#define SERVER_IDS_H

#include <eigenbox/tick.h>

#include "buffer.h"

/* The pairs that a buffer holds, which stay the buffer's. */
static inline eb_pairs pairs_in(const buffer *list) {
    return (eb_pairs){(const eb_pair *)(const void *)list->data, list->size / sizeof(eb_pair)};
}

/* Binary search (a lower bound): the index of the first of the ascending ids that is not below
 * first, or count. */
static inline size_t ids_seek(const eb_id *ids, size_t count, eb_id first) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (ids[middle] < first) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

#endif
