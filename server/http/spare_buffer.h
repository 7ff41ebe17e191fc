/* A buffer for a large request body, which an event loop keeps for reuse while such bodies keep
 * coming. A game sends one in each frame, and fresh pages for each would cost a fifth of the round
 * trip. A zeroed struct holds no buffer. */
#ifndef SERVER_SPARE_BUFFER_H
#define SERVER_SPARE_BUFFER_H

#include <stdint.h>

#include "buffer.h"

typedef struct spare_buffer {
    buffer room;
    int64_t last_offer; /* in monotonic milliseconds */
} spare_buffer;

/* Gives the buffer to an empty body that will have this size, if the body is large and fits. */
void spare_take(spare_buffer *kept, buffer *body, uint64_t size);

/* Takes the buffer of a body that is no longer needed, and keeps or frees it. */
void spare_offer(spare_buffer *kept, buffer *body);

/* Frees an idle buffer. Returns the milliseconds until the next call is due, or -1. */
int spare_expire(spare_buffer *kept);

#endif
