/* A lock for calls. One that may not wait gives up soon; of those that may, only a few wait on
 * their threads and the rest queue without one, so that one busy gate cannot take them all. */
#ifndef SERVER_GATE_H
#define SERVER_GATE_H

#include <pthread.h>

#include "store.h"

typedef struct gate {
    pthread_mutex_t lock;
    /* Under the store's lock. */
    store_call *queued; /* the last of a ring */
    uint32_t waiting;   /* threads */
} gate;

/* Not under the store's lock. Fails with FAULT_WOULD_BLOCK. */
bool gate_enter(gate *way, store_call *call, fault *error);

/* Needs the store's lock. Returns the calls whose turn has come, for calls_release. */
store_call *gate_leave(gate *way);

#endif
