#include "request_body.h"

#include "memory_limit.h"

enum {
    /* A body this small is never refused, so a client can ask to delete when memory is full. */
    FREE_BYTES = 1024,
    /* Below this size, growing the buffer copies it, so the buffer grows in long steps. */
    LONG_STEPS_UNTIL = 128 << 10
};

static bool grow(request_body *self, size_t needed, uint64_t announced, fault *error) {
    size_t capacity = needed < LONG_STEPS_UNTIL ? 4 * needed : needed + needed / 8;
    if (announced >= needed && announced < capacity) {
        capacity = (size_t)announced;
    }
    capacity = buffer_rounded(capacity);
    if (!transit_admits(&self->held, capacity, capacity - self->bytes.capacity, error)) {
        return false;
    }
    memory_switch(needed > FREE_BYTES ? MEMORY_FOR_WORK : MEMORY_NEEDED);
    bool has_grown = buffer_reserve(&self->bytes, capacity) || fail_no_memory(error);
    memory_switch(MEMORY_NEEDED);
    return has_grown;
}

bool request_body_add(request_body *self, const char *part, size_t size, uint64_t announced,
                      spare_buffer *kept, fault *error) {
    buffer *bytes = &self->bytes;
    if (bytes->data == NULL) {
        spare_take(kept, bytes, announced);
    }
    if (size > bytes->capacity - bytes->size && !grow(self, bytes->size + size, announced, error)) {
        return false;
    }
    transit_hold(&self->held, bytes->capacity);
    buffer_add(bytes, part, size);
    return true;
}

void request_body_free(request_body *self, spare_buffer *kept) {
    if (kept != NULL) {
        spare_offer(kept, &self->bytes);
    }
    buffer_free(&self->bytes);
    transit_hold(&self->held, 0);
}
