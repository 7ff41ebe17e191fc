#include "call.h"

#include "assertion.h"
#include "mutex.h"

static inline bool is_outside_all_gates(const store_call *call) {
    return call->guards == 0 && call->last_set == NULL && !call->has_writer_gate &&
           !call->has_bodies_gate;
}

void store_call_begin(store_call *call) {
    /* A request that starts again must have changed nothing, unless its change has been lost. */
    EB_ASSERT(!call->has_changed || call->verdict == CALL_REPEAT);
    /* An attempt that failed with FAULT_WOULD_BLOCK on an event loop leaves only its own hold. */
    EB_ASSERT(atomic_load(&call->holds) <= 1);
    EB_ASSERT(is_outside_all_gates(call));
    call->last_verdict = call->verdict;
    call->verdict = CALL_STANDS;
    call->wrote = false;
    call->has_changed = false;
    atomic_store(&call->holds, 1);
}

/* Returns whether that was the last hold. */
static bool drop_hold(store_call *call) {
    int before = atomic_fetch_sub(&call->holds, 1);
    EB_ASSERT(before > 0);
    return before == 1;
}

bool store_call_end(store_call *call) {
    EB_ASSERT(is_outside_all_gates(call));
    return drop_hold(call);
}

void calls_release(store_call *calls) {
    EB_ASSERT(!mutex_any_is_held());
    while (calls != NULL) {
        store_call *call = calls;
        calls = call->next; /* first, since the call may be freed once it is let go */
        if (drop_hold(call)) {
            call->on_verdict(call);
        }
    }
}
