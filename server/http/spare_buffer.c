#include "spare_buffer.h"

#include "assertion.h"
#include "deadline.h"

enum { LEAST_BYTES = 64 << 10, MOST_BYTES = 8 << 20, KEPT_MILLISECONDS = 250 };

void spare_take(spare_buffer *kept, buffer *body, uint64_t size) {
    EB_ASSERT(body->data == NULL);
    if (size >= LEAST_BYTES && size <= kept->room.capacity) {
        *body = kept->room;
        kept->room = (buffer){0};
    }
}

void spare_offer(spare_buffer *kept, buffer *body) {
    if (body->size >= LEAST_BYTES && body->capacity <= MOST_BYTES && !body->failed) {
        int64_t now = monotonic_milliseconds();
        if (now < kept->last_offer + KEPT_MILLISECONDS && body->capacity > kept->room.capacity) {
            buffer smaller = kept->room;
            kept->room = (buffer){.data = body->data, .capacity = body->capacity};
            *body = smaller;
        }
        kept->last_offer = now;
    }
    buffer_free(body);
}

int spare_expire(spare_buffer *kept) {
    if (kept->room.data == NULL) {
        return -1;
    }
    int64_t left = kept->last_offer + KEPT_MILLISECONDS - monotonic_milliseconds();
    if (left <= 0) {
        buffer_free(&kept->room);
        return -1;
    }
    return (int)left;
}
