/* A growable array of bytes, aligned for any type. A zeroed buffer is empty. After an allocation
 * has failed, `failed` stays set, so a writer need check only once, at the end. */
#ifndef SERVER_BUFFER_H
#define SERVER_BUFFER_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct buffer {
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
} buffer;

/* The slow path of buffer_room: grows the buffer geometrically, by at least so many bytes. */
bool buffer_grow(buffer *out, size_t more);

/* Raises the capacity to buffer_rounded(capacity), unless it is that large already. Large buffers
 * are rounded up to whole huge pages. */
bool buffer_reserve(buffer *out, size_t capacity);
size_t buffer_rounded(size_t capacity);

/* Returns room for so many more bytes at the end, or NULL. The caller adds what it uses to size. */
static inline void *buffer_room(buffer *out, size_t more) {
    if ((out->data == NULL || more > out->capacity - out->size) && !buffer_grow(out, more)) {
        return NULL;
    }
    return out->data + out->size;
}

static inline void buffer_add(buffer *out, const void *bytes, size_t size) {
    void *room = size > 0 ? buffer_room(out, size) : NULL;
    if (room != NULL) {
        memcpy(room, bytes, size);
        out->size += size;
    }
}

static inline void buffer_add_text(buffer *out, const char *text) {
    buffer_add(out, text, strlen(text));
}

static inline void buffer_add_char(buffer *out, char byte) {
    buffer_add(out, &byte, 1);
}

void buffer_free(buffer *out);

#endif
