#include "buffer.h"

#include <stdint.h>
#include <stdlib.h>

/* The largest size that glibc serves from its per-thread cache. */
enum { FIRST_CAPACITY = 1024 };

bool buffer_grow(buffer *out, size_t more) {
    if (out->failed || more > SIZE_MAX / 4 - out->size) {
        out->failed = true;
        return false;
    }
    size_t capacity = out->capacity == 0 ? FIRST_CAPACITY : 2 * out->capacity;
    if (capacity < out->size + more) {
        capacity = out->size + more;
    }
    char *data = realloc(out->data, capacity);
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
