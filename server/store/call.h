/* Holds on a call. A call gets its verdict once its own thread has let go of it, and so has
 * whatever else holds it: a job that is not committed yet, a gate that has parked it, or the lease
 * of a world that is not on this node yet. */
#ifndef SERVER_CALL_H
#define SERVER_CALL_H

#include "store.h"

static inline void call_hold(store_call *call) {
    atomic_fetch_add(&call->holds, 1);
}

/* Takes one hold off each call in a list. That may run on_verdict, which may take the store's
 * mutex, so the caller must hold no mutex. */
void calls_release(store_call *calls);

#endif
