#include "buffer.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* The largest size that glibc serves from its per-thread cache. */
enum { FIRST_CAPACITY = 1024 };

/* Faulting memory in 4 KiB at a time would be half of a large upload. */
enum { HUGE_PAGE = 2 << 20, HUGE_FROM = 512 << 10 };

static char *move_to_huge_pages(const buffer *out, size_t capacity) {
    char *data = aligned_alloc(HUGE_PAGE, capacity);
    if (data != NULL) {
        (void)madvise(data, capacity, MADV_HUGEPAGE);
        memcpy(data, out->size > 0 ? out->data : "", out->size);
        free(out->data);
    }
    return data;
}

bool buffer_grow(buffer *out, size_t more) {
    if (out->failed || more > SIZE_MAX / 4 - out->size) {
        out->failed = true;
        return false;
    }
    size_t capacity = out->capacity == 0 ? FIRST_CAPACITY : 2 * out->capacity;
    if (capacity < out->size + more) {
        capacity = out->size + more;
    }
    bool is_huge = capacity >= HUGE_FROM;
    capacity = is_huge ? (capacity + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE : capacity;
    char *data = is_huge ? move_to_huge_pages(out, capacity) : realloc(out->data, capacity);
    if (data == NULL) {
        out->failed = true;
        return false;
    }
    out->data = data;
    out->capacity = capacity;
    return true;
}

void buffer_free(buffer *out) {
    free(out->data);
    *out = (buffer){0};
}
