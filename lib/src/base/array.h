/* Growable storage that starts on a cache line, unless it is small. Zeroed, it is empty. */
#ifndef EB_BASE_ARRAY_H
#define EB_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct eb_array {
    void *items;
    uint32_t capacity;
    unsigned offset : 6; /* from the allocation to items */
    unsigned units : 26; /* of pages, if it has its own */
} eb_array;

/* Makes room for count items, keeping the present ones. On failure nothing changes. */
bool eb_array_reserve(eb_array *array, size_t count, size_t item_size);

/* The same for an array that is soon freed, and so may round up to whole huge pages. */
bool eb_array_reserve_briefly(eb_array *array, size_t count, size_t item_size);

/* Gives back the room beyond count items, if that is worth it. Never fails. */
void eb_array_shrink(eb_array *array, size_t count, size_t item_size);

/* For room that is used again and again: gives it back only where it is far beyond count. */
void eb_array_trim(eb_array *array, size_t count, size_t item_size);

/* Trims or reserves. */
bool eb_array_fit(eb_array *array, size_t count, size_t item_size);

/* Gives an empty array the first count items of another. On failure it stays empty. */
bool eb_array_copy(eb_array *copy, const eb_array *array, size_t count, size_t item_size);

void eb_array_free(eb_array *array);

#endif
