/* A growing list of pairs of numbers, and its sort. Zeroed, it is empty. */
#ifndef EB_BASE_LINKS_H
#define EB_BASE_LINKS_H

#include "base/array.h"

typedef struct eb_link {
    uint64_t a;
    uint64_t b;
    uint32_t tags[2]; /* carried along */
} eb_link;

typedef struct eb_links {
    eb_array items;
    eb_array spare;
    size_t count;
} eb_links;

/* Room for more at the end, or NULL. The caller adds what it uses to count. */
static inline eb_link *eb_links_room(eb_links *links, size_t more) {
    bool fits = links->count + more < links->items.capacity;
    return fits || eb_array_reserve(&links->items, links->count + more + 1, sizeof(eb_link))
               ? (eb_link *)links->items.items + links->count
               : NULL;
}

static inline bool eb_link_before(const eb_link *x, const eb_link *y) {
    return x->a < y->a || (x->a == y->a && x->b < y->b);
}

/* Sorts those from first on, by a and then b, in O(count). False if memory runs out. */
bool eb_links_sort(eb_links *links, size_t first);

/* Empties the list, and gives back room that is far beyond what it held. */
void eb_links_clear(eb_links *links);
void eb_links_free(eb_links *links);

#endif
