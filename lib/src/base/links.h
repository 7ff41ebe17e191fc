/* A growing list of records, and its radix sort. A zeroed list is empty.
 *
 * A record is 24 bytes: a major key and a minor key of 8 bytes each, which are compared as unsigned
 * numbers, and 8 bytes that the sort only carries along. A user declares a record type with its own
 * field names, and checks the layout with EB_SORTED_BY. */
#ifndef EB_BASE_LINKS_H
#define EB_BASE_LINKS_H

#include "base/array.h"

/* The layout of every record. It also serves where the keys are plain numbers. */
typedef struct eb_link {
    uint64_t a; /* the major key */
    uint64_t b; /* the minor key */
    uint32_t tags[2];
} eb_link;

/* States that a list may hold records of this type, and sorts them by these two fields. */
#define EB_SORTED_BY(type, major, minor)                                                           \
    _Static_assert(sizeof(type) == sizeof(eb_link) &&                                              \
                       offsetof(type, major) == offsetof(eb_link, a) &&                            \
                       offsetof(type, minor) == offsetof(eb_link, b),                              \
                   #type " is not laid out as the sort needs")

typedef struct eb_links {
    eb_array items;
    eb_array spare; /* scratch for the sort */
    size_t count;
} eb_links;

/* Returns room for more records at the end, or NULL if memory runs out. The caller adds the number
 * that it writes to count. */
static inline void *eb_links_room(eb_links *links, size_t more) {
    bool fits = links->count + more < links->items.capacity;
    if (!fits && !eb_array_reserve(&links->items, links->count + more + 1, sizeof(eb_link))) {
        return NULL;
    }
    return (eb_link *)links->items.items + links->count;
}

/* Sorts the records from index first on, in O(count). Returns false if memory runs out. */
bool eb_links_sort(eb_links *links, size_t first);

/* Empties the list, and gives back room that is far beyond what it held. */
void eb_links_clear(eb_links *links);
void eb_links_free(eb_links *links);

#endif
