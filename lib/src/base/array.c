#include "base/array.h"

#include <stdlib.h>
#include <string.h>

#include "base/assertion.h"
#include "base/pages.h"
#include "base/util.h"

enum {
    CACHE_LINE = 64,
    /* Arrays of fewer bytes than this are not worth the padding that aligns them. */
    ALIGNED_FROM = 1024,
    /* Growth by a quarter is still amortised O(1). Doubling would break the documented bound on the
     * memory for each point. */
    GROWTH_DIVISOR = 4,
    /* In an array of so many huge pages, a partly used last one wastes too little to matter. */
    HUGE_ANYWAY = 16,
    /* Trimming waits until the capacity is this many times the need, plus KEPT_BYTES. A smaller
     * saving is not worth allocating again later. */
    TRIMMED_FROM_RATIO = 8,
    KEPT_BYTES = 32 << 10,
    /* The most that the bit field eb_array.units holds. */
    MAX_UNITS = (1 << 26) - 1
};

static char *heap_block(const eb_array *array) {
    return array->items == NULL ? NULL : (char *)array->items - array->offset;
}

static bool resize_pages(eb_array *array, size_t capacity, size_t item_size) {
    size_t units = eb_divide_up(capacity * item_size, EB_PAGES_UNIT);
    if (units > MAX_UNITS) {
        return false;
    }
    void *block = array->units > 0 ? array->items : NULL;
    /* Room to grow costs no memory until it is touched, but one write touches all of a huge page.
     * So an array that has had to grow gets huge pages only once it is large. */
    bool huge = array->items == NULL || capacity * item_size >= HUGE_ANYWAY * EB_HUGE_PAGE;
    block = eb_pages_resize(block, array->units * EB_PAGES_UNIT, units * EB_PAGES_UNIT, huge);
    if (block == NULL) {
        return false;
    }
    if (array->units == 0 && array->items != NULL) {
        memcpy(block, array->items, eb_min_size(capacity, array->capacity) * item_size);
        free(heap_block(array));
    }
    *array = (eb_array){block, (uint32_t)capacity, 0, units & MAX_UNITS};
    return true;
}

static bool resize_on_heap(eb_array *array, size_t capacity, size_t item_size) {
    EB_ASSERT(array->units == 0);
    size_t bytes = capacity * item_size;
    bool aligned = bytes >= ALIGNED_FROM || array->offset != 0;
    char *memory = realloc(heap_block(array), bytes + (aligned ? CACHE_LINE : 0));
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
static bool move_to_heap(eb_array *array, size_t capacity, size_t item_size) {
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
        if (bytes < EB_PAGES_UNIT && move_to_heap(array, capacity, item_size)) {
            return true;
        }
        return resize_pages(array, capacity, item_size);
    }
    if (bytes >= EB_HUGE_PAGE && resize_pages(array, capacity, item_size)) {
        return true;
    }
    return resize_on_heap(array, capacity, item_size);
}

bool eb_array_reserve(eb_array *array, size_t count, size_t item_size) {
    if (count <= array->capacity) {
        return true;
    }
    size_t grown = eb_max_size(count, (size_t)array->capacity + array->capacity / GROWTH_DIVISOR);
    if (grown >= EB_NONE || grown >= SIZE_MAX / 2 / item_size) {
        return false;
    }
    return resize(array, grown, item_size);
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
    EB_ASSERT(count <= array->capacity);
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
        free(heap_block(array));
    }
    *array = (eb_array){0};
}
