/* Room for a large request body, kept while such bodies keep coming. A game sends one in each
 * frame, and fresh pages for it would cost a fifth of the round trip. Zeroed, there is none. */
#ifndef SERVER_SPARE_H
#define SERVER_SPARE_H

#include <stdint.h>

#include "buffer.h"

typedef struct spare {
    buffer room;
    int64_t last_offer; /* in monotonic milliseconds */
} spare;

/* Gives the room to an empty body that is to have this size, if it suits. */
void spare_take(spare *kept, buffer *body, uint64_t size);

/* Keeps a body that is done with, or frees it. */
void spare_offer(spare *kept, buffer *body);

/* Frees room that has lain unused. Returns the milliseconds until it next might, or -1. */
int spare_expire(spare *kept);

#endif
