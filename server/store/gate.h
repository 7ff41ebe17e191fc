/* A gate is a lock that calls queue for by priority: a save goes first, then ticks, then the rest
 * in order of arrival. So that a stream of ticks starves nobody, whoever has waited longest is
 * passed only a few times (bounded bypass).
 *
 * A call that may not wait gives up soon. Of the calls that may, only a few wait on their threads.
 * The rest are parked without a thread and start again later, so one busy gate cannot take all
 * threads.
 *
 * Zeroed, a gate is free. The store's mutex protects it, and docs/threads.md has the order in which
 * gates are entered. */
#ifndef SERVER_GATE_H
#define SERVER_GATE_H

#include <pthread.h>

#include "store.h"

typedef enum gate_priority { GATE_PLAIN, GATE_TICK, GATE_SAVE } gate_priority;

typedef struct gate_waiter {
    gate_priority priority;
    pthread_cond_t *wake; /* is broadcast when its turn may have come */
    struct gate_waiter *next;
} gate_waiter;

typedef struct gate {
    gate_waiter *line;             /* in order of arrival */
    store_call *parked[GATE_SAVE]; /* for each priority of calls, the last of a ring */
    uint8_t passes;                /* how often the first in line has been passed */
    bool is_held;
} gate;

static inline gate_priority gate_priority_of(const store_call *call) {
    return call->priority == WORK_URGENT ? GATE_TICK : GATE_PLAIN;
}

/* All of these need the store's mutex. */

/* Lets go of the store's mutex while it waits. Fails with FAULT_WOULD_BLOCK if the call may not
 * wait, or has been parked. */
bool gate_enter(gate *self, store_call *call, gate_priority priority, fault *error);

/* Returns the parked calls whose turn has come, for calls_release. */
store_call *gate_leave(gate *self);

/* These two are for a thread that has other things to do while it waits. A waiter that has lined up
 * stays in line until gate_try succeeds. A waiter that is not in line may try too. */
void gate_line_up(gate *self, gate_waiter *waiter);
bool gate_try(gate *self, gate_waiter *waiter);

#endif
