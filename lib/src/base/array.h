/* A growable array. Its owner keeps the number of items in use, and passes their size to each call.
 * A zeroed eb_array is empty.
 *
 * The items start on a cache line, unless the array is small. A large array leaves the heap for
 * pages of its own (base/pages.h), where it grows without being copied. */
#ifndef EB_BASE_ARRAY_H
#define EB_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct eb_array {
    void *items;
    uint32_t capacity;
    unsigned offset : 6; /* bytes from the start of the heap block to items */
    unsigned units : 26; /* the size of its own pages, in EB_PAGES_UNIT; 0 on the heap */
} eb_array;

/* Makes room for count items, keeping the present ones. On failure nothing changes. */
bool eb_array_reserve(eb_array *array, size_t count, size_t item_size);

/* As eb_array_reserve, for an array that is soon freed, and so may round up to whole huge pages. */
bool eb_array_reserve_briefly(eb_array *array, size_t count, size_t item_size);

/* Gives back the room beyond count items, unless there is too little to be worth it. Never
 * fails. */
void eb_array_shrink(eb_array *array, size_t count, size_t item_size);

/* Shrinks a scratch array, but only if its capacity is far beyond count, since it will be
 * reused. */
void eb_array_trim(eb_array *array, size_t count, size_t item_size);

/* Makes a scratch array fit count items: it trims one that is far too large, and grows a small
 * one. */
bool eb_array_fit(eb_array *array, size_t count, size_t item_size);

/* Fills copy, which is empty, with the first count items of array. On failure copy stays empty. */
bool eb_array_copy(eb_array *copy, const eb_array *array, size_t count, size_t item_size);

void eb_array_free(eb_array *array);

#endif
