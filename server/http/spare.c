#include "spare.h"

#include "deadline.h"

enum { LEAST_BYTES = 64 << 10, MOST_BYTES = 8 << 20, KEPT_MILLISECONDS = 250 };

void spare_take(spare *kept, buffer *body, uint64_t size) {
    if (size >= LEAST_BYTES && size <= kept->room.capacity) {
        *body = kept->room;
        kept->room = (buffer){0};
    }
}

void spare_offer(spare *kept, buffer *body) {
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

int spare_expire(spare *kept) {
    int64_t left = kept->room.data != NULL
                       ? kept->last_offer + KEPT_MILLISECONDS - monotonic_milliseconds()
                       : 0;
    if (left <= 0) {
        buffer_free(&kept->room);
    }
    return left > 0 ? (int)left : -1;
}
