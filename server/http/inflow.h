/* A request's body as it arrives. It takes memory for what has come, not for what is announced. */
#ifndef SERVER_INFLOW_H
#define SERVER_INFLOW_H

#include "spare.h"
#include "transit.h"

/* Zeroed, it is empty. */
typedef struct inflow {
    buffer bytes;
    transit held;
} inflow;

/* announced is the size of the whole body, or 0 if that is not known. */
bool inflow_add(inflow *self, const char *part, size_t size, uint64_t announced, spare *kept,
                fault *error);

/* Offers the room to kept, unless that is NULL. */
void inflow_free(inflow *self, spare *kept);

#endif
