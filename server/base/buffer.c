#include "buffer.h"

#include <stdint.h>
#include <stdlib.h>

#include "assertion.h"

/* The server may use this internal header, since it always links the library statically. */
#include "base/pages.h"

/* The largest size that glibc serves from its per-thread cache. */
enum { FIRST_CAPACITY = 1024 };

/* From this capacity on, a buffer has huge pages of its own, which grow without a copy. Faulting
 * memory in 4 KiB at a time would take half of a large upload's time. */
enum { PAGES_FROM = 512 << 10 };

static bool has_pages(const buffer *out) {
    return out->capacity >= PAGES_FROM;
}

size_t buffer_rounded(size_t capacity) {
    return capacity < PAGES_FROM ? capacity
                                 : (capacity + EB_HUGE_PAGE - 1) / EB_HUGE_PAGE * EB_HUGE_PAGE;
}

static char *resize(const buffer *out, size_t capacity) {
    if (capacity < PAGES_FROM) {
        return realloc(out->data, capacity);
    }
    if (has_pages(out)) {
        return eb_pages_resize(out->data, out->capacity, capacity, true);
    }
    char *data = eb_pages_resize(NULL, 0, capacity, true);
    if (data != NULL) {
        memcpy(data, out->size > 0 ? out->data : "", out->size);
        free(out->data);
    }
    return data;
}

bool buffer_reserve(buffer *out, size_t capacity) {
    capacity = buffer_rounded(capacity);
    if (!out->failed && capacity > out->capacity) {
        char *data = resize(out, capacity);
        out->failed = data == NULL;
        if (data != NULL) {
            out->data = data;
            out->capacity = capacity;
        }
    }
    return !out->failed;
}

bool buffer_grow(buffer *out, size_t more) {
    EB_ASSERT(out->size <= out->capacity);
    if (more > SIZE_MAX / 4 - out->size) {
        out->failed = true;
        return false;
    }
    size_t step = has_pages(out) ? out->capacity / 4 : out->capacity;
    size_t capacity = out->capacity == 0 ? FIRST_CAPACITY : out->capacity + step;
    return buffer_reserve(out, capacity > out->size + more ? capacity : out->size + more);
}

void buffer_free(buffer *out) {
    if (has_pages(out)) {
        eb_pages_free(out->data, out->capacity);
    } else {
        free(out->data);
    }
    *out = (buffer){0};
}
