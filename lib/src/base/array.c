#include "base/array.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

enum {
    CACHE_LINE = 64,
    /* Smaller arrays are not worth the padding. */
    ALIGNED_FROM = 1024,
    /* Growth by a quarter is still amortised O(1), and memory for each point is a promise. */
    GROWTH_DIVISOR = 4
};

static char *allocation(const eb_array *array) {
    return array->items == NULL ? NULL : (char *)array->items - array->offset;
}

/* realloc rather than aligned_alloc: it moves large blocks by remapping, without a second copy. */
static bool resize(eb_array *array, size_t capacity, size_t item_size) {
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
    *array = (eb_array){memory + offset, (uint32_t)capacity, (uint32_t)offset};
    return true;
}

bool eb_array_reserve(eb_array *array, size_t count, size_t item_size) {
    if (count <= array->capacity) {
        return true;
    }
    size_t grown = eb_max_size(count, (size_t)array->capacity + array->capacity / GROWTH_DIVISOR);
    return grown < EB_NONE && grown < SIZE_MAX / 2 / item_size && resize(array, grown, item_size);
}

void eb_array_shrink(eb_array *array, size_t count, size_t item_size) {
    if (count == 0) {
        eb_array_free(array);
    } else if (count + count / GROWTH_DIVISOR < array->capacity) {
        (void)resize(array, count, item_size);
    }
}

void eb_array_free(eb_array *array) {
    free(allocation(array));
    *array = (eb_array){0};
}
