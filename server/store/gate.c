#include "gate.h"

#include "deadline.h"
#include "registry.h"

enum {
    /* Longer than any quick request holds a gate, and about what passing to a worker costs. */
    PATIENCE_MICROSECONDS = 200,
    MAX_WAITING = 2,
    /* One that has queued already gets more leeway, since each attempt reads its body again. */
    MAX_WAITING_RESUMED = 8
};

/* Needs the store's lock. */
static void join_queue(gate *way, store_call *call) {
    atomic_fetch_add(&call->holds, 1);
    call->verdict = CALL_RESUME;
    call->next = way->queued != NULL ? way->queued->next : call;
    if (way->queued != NULL) {
        way->queued->next = call;
    }
    way->queued = call;
}

static bool wait_at(gate *way, store_call *call, fault *error) {
    pthread_mutex_lock(&call->sets->lock);
    uint32_t most = call->last_verdict == CALL_RESUME ? MAX_WAITING_RESUMED : MAX_WAITING;
    bool queues = way->waiting >= most && call->leases == 0;
    if (queues) {
        join_queue(way, call);
    } else {
        way->waiting++;
    }
    pthread_mutex_unlock(&call->sets->lock);
    if (queues) {
        return fail_would_block(error);
    }
    pthread_mutex_lock(&way->lock);
    pthread_mutex_lock(&call->sets->lock);
    way->waiting--;
    pthread_mutex_unlock(&call->sets->lock);
    return true;
}

bool gate_enter(gate *way, store_call *call, fault *error) {
    if (pthread_mutex_trylock(&way->lock) == 0) {
        return true;
    }
    if (call->may_wait) {
        return wait_at(way, call, error);
    }
    struct timespec deadline = deadline_after(PATIENCE_MICROSECONDS);
    return pthread_mutex_timedlock(&way->lock, &deadline) == 0 || fail_would_block(error);
}

/* Lets the next queued call go, or all of them if no thread is left to do that later. */
store_call *gate_leave(gate *way) {
    store_call *released = NULL;
    store_call **end = &released;
    while (way->queued != NULL && (released == NULL || way->waiting == 0)) {
        store_call *first = way->queued->next;
        way->queued->next = first->next;
        way->queued = first == way->queued ? NULL : way->queued;
        first->next = NULL;
        *end = first;
        end = &first->next;
    }
    pthread_mutex_unlock(&way->lock);
    return released;
}
