/* A call lasts until its own thread, and whatever holds it, have all let go. */
#include "call.h"

void store_call_begin(store_call *call) {
    call->last_verdict = call->verdict;
    call->verdict = CALL_STANDS;
    call->wrote = false;
    atomic_store(&call->holds, 1);
}

bool store_call_end(store_call *call) {
    return atomic_fetch_sub(&call->holds, 1) == 1;
}

void calls_release(store_call *calls) {
    for (store_call *call = calls, *next = NULL; call != NULL; call = next) {
        next = call->next;
        if (store_call_end(call)) {
            call->on_verdict(call);
        }
    }
}
