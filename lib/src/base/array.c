#include "base/array.h"

#include <stdlib.h>
#include <string.h>

#include "base/pages.h"
#include "base/util.h"

enum {
    CACHE_LINE = 64,
    /* Smaller arrays are not worth the padding. */
    ALIGNED_FROM = 1024,
    /* Growth by a quarter is still amortised O(1), and memory for each point is a promise. */
    GROWTH_DIVISOR = 4,
    /* From so many huge pages on, a part of one more does not matter. */
    HUGE_ANYWAY = 16,
    /* Less than this is not worth allocating again. */
    TRIMMED_FROM_RATIO = 8,
    KEPT_BYTES = 32 << 10,
    MAX_UNITS = (1 << 26) - 1
};

static char *allocation(const eb_array *array) {
    return array->items == NULL ? NULL : (char *)array->items - array->offset;
}

static bool resize_pages(eb_array *array, size_t capacity, size_t item_size) {
    size_t units = eb_divide_up(capacity * item_size, EB_PAGES_UNIT);
    void *block = array->units > 0 ? array->items : NULL;
    /* Room to grow is free only while it is untouched, which a huge page would soon end. */
    bool huge = array->items == NULL || capacity * item_size >= HUGE_ANYWAY * EB_HUGE_PAGE;
    block = units <= MAX_UNITS
                ? eb_pages_resize(block, array->units * EB_PAGES_UNIT, units * EB_PAGES_UNIT, huge)
                : NULL;
    if (block == NULL) {
        return false;
    }
    if (array->units == 0 && array->items != NULL) {
        memcpy(block, array->items, eb_min_size(capacity, array->capacity) * item_size);
        free(allocation(array));
    }
    *array = (eb_array){block, (uint32_t)capacity, 0, units & MAX_UNITS};
    return true;
}

static bool resize_on_heap(eb_array *array, size_t capacity, size_t item_size) {
    size_t bytes = capacity * item_size;
    bool aligned = bytes >= ALIGNED_FROM || array->offset != 0;
    char *memory = realloc(allocation(array), bytes + (aligned ? CACHE_LINE : 0));
    if (memory == NULL) {
        return false;
    }
    size_t offset = aligned ? (size_t)(-(uintptr_t)memory % CACHE_LINE) : 0;
    if (offset != array->offset) {
        size_t kept = eb_min_size(capacity, array->capacity) * item_size;
        memmove(memory + offset, memory + array->offset, kept);
    }
    *array = (eb_array){memory + offset, (uint32_t)capacity, offset & (CACHE_LINE - 1), 0};
    return true;
}

/* Pages come in whole units, which would be most of an array that has shrunk far. */
static bool leave_pages(eb_array *array, size_t capacity, size_t item_size) {
    eb_array moved = {0};
    if (!resize_on_heap(&moved, capacity, item_size)) {
        return false;
    }
    memcpy(moved.items, array->items, eb_min_size(capacity, array->capacity) * item_size);
    eb_array_free(array);
    *array = moved;
    return true;
}

static bool resize(eb_array *array, size_t capacity, size_t item_size) {
    size_t bytes = capacity * item_size;
    if (array->units > 0) {
        return (bytes < EB_PAGES_UNIT && leave_pages(array, capacity, item_size)) ||
               resize_pages(array, capacity, item_size);
    }
    return (bytes >= EB_HUGE_PAGE && resize_pages(array, capacity, item_size)) ||
           resize_on_heap(array, capacity, item_size);
}

bool eb_array_reserve(eb_array *array, size_t count, size_t item_size) {
    if (count <= array->capacity) {
        return true;
    }
    size_t grown = eb_max_size(count, (size_t)array->capacity + array->capacity / GROWTH_DIVISOR);
    return grown < EB_NONE && grown < SIZE_MAX / 2 / item_size && resize(array, grown, item_size);
}

bool eb_array_reserve_briefly(eb_array *array, size_t count, size_t item_size) {
    if (count >= EB_HUGE_PAGE / 2 / item_size) {
        count = eb_divide_up(count, EB_HUGE_PAGE / item_size) * (EB_HUGE_PAGE / item_size);
    }
    return eb_array_reserve(array, count, item_size);
}

void eb_array_shrink(eb_array *array, size_t count, size_t item_size) {
    if (count == 0) {
        eb_array_free(array);
    } else if (count + count / GROWTH_DIVISOR < array->capacity) {
        (void)resize(array, count, item_size);
    }
}

void eb_array_trim(eb_array *array, size_t count, size_t item_size) {
    if ((size_t)array->capacity * item_size > TRIMMED_FROM_RATIO * count * item_size + KEPT_BYTES) {
        eb_array_shrink(array, 2 * count, item_size);
    }
}

bool eb_array_fit(eb_array *array, size_t count, size_t item_size) {
    eb_array_trim(array, count, item_size);
    return eb_array_reserve(array, count, item_size);
}

bool eb_array_copy(eb_array *copy, const eb_array *array, size_t count, size_t item_size) {
    if (count == 0) {
        return true;
    }
    if (!resize(copy, count, item_size)) {
        return false;
    }
    memcpy(copy->items, array->items, count * item_size);
    return true;
}

void eb_array_free(eb_array *array) {
    if (array->units > 0) {
        eb_pages_free(array->items, array->units * EB_PAGES_UNIT);
    } else {
        free(allocation(array));
    }
    *array = (eb_array){0};
}
