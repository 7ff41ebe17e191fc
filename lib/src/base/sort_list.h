/* A growing list of records, and its radix sort. A zeroed list is empty.
 *
 * A record is 24 bytes: a major key and a minor key of 8 bytes each, which are compared as unsigned
 * numbers, and 8 bytes that the sort only carries along. A user declares a record type with its own
 * field names, and checks the layout with EB_SORTED_BY. */
#ifndef EB_BASE_SORT_LIST_H
#define EB_BASE_SORT_LIST_H

#include "base/array.h"

/* The layout of every record. */
typedef struct eb_sort_record {
    uint64_t major_key;
    uint64_t minor_key;
    uint64_t payload;
} eb_sort_record;

/* States that a list may hold records of this type, and sorts them by these two fields. */
#define EB_SORTED_BY(type, major, minor)                                                           \
    _Static_assert(sizeof(type) == sizeof(eb_sort_record) &&                                       \
                       offsetof(type, major) == offsetof(eb_sort_record, major_key) &&             \
                       offsetof(type, minor) == offsetof(eb_sort_record, minor_key),               \
                   #type " is not laid out as the sort needs")

typedef struct eb_sort_list {
    eb_array items;
    eb_array spare; /* scratch for the sort */
    size_t count;
} eb_sort_list;

/* Returns room for more records at the end, or NULL if memory runs out. The caller adds the number
 * that it writes to count. */
static inline void *eb_sort_list_room(eb_sort_list *list, size_t more) {
    bool fits = list->count + more < list->items.capacity;
    if (!fits && !eb_array_reserve(&list->items, list->count + more + 1, sizeof(eb_sort_record))) {
        return NULL;
    }
    return (eb_sort_record *)list->items.items + list->count;
}

/* Sorts the records from index first on, in O(count). Returns false if memory runs out. */
bool eb_sort_list_sort(eb_sort_list *list, size_t first);

/* Empties the list, and gives back room that is far beyond what it held. */
void eb_sort_list_clear(eb_sort_list *list);
void eb_sort_list_free(eb_sort_list *list);

#endif
