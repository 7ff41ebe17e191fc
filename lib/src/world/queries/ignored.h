/* The bodies that a query leaves out. A few ids are simply scanned, and more are sorted first. */
#ifndef EB_WORLD_QUERIES_IGNORED_H
#define EB_WORLD_QUERIES_IGNORED_H

#include "world/world.h"

#define EB_IGNORED_UNSORTED 16

/* Comes before eb_is_ignored. Returns false if memory runs out. */
static inline bool eb_sort_ignored(eb_sort_list *sorted, const eb_query *query) {
    if (query->ignore_count <= EB_IGNORED_UNSORTED) {
        return true;
    }
    sorted->count = 0;
    eb_id_record *records = eb_sort_list_room(sorted, query->ignore_count);
    for (; records != NULL && sorted->count < query->ignore_count; sorted->count++) {
        records[sorted->count] = (eb_id_record){.id = query->ignore[sorted->count]};
    }
    return records != NULL && eb_sort_list_sort(sorted, 0);
}

static inline bool eb_is_ignored(const eb_sort_list *sorted, const eb_query *query, eb_id id) {
    if (query->ignore_count <= EB_IGNORED_UNSORTED) {
        for (size_t i = 0; i < query->ignore_count; i++) {
            if (query->ignore[i] == id) {
                return true;
            }
        }
        return false;
    }
    const eb_id_record *first = sorted->items.items;
    for (size_t count = sorted->count; count > 1; count -= count / 2) {
        if (first[count / 2].id <= id) {
            first += count / 2;
        }
    }
    return first->id == id;
}

#endif
