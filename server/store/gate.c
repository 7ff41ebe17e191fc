#include "gate.h"

#include "blocking.h"
#include "deadline.h"
#include "registry.h"

enum {
    /* Longer than any quick request holds a gate, and about what passing to a worker costs. */
    PATIENCE_MICROSECONDS = 200,
    /* Threads of one rank in a line. */
    MAX_WAITING = 2,
    /* A call that has been parked gets more leeway, since each attempt reads its body again. */
    MAX_WAITING_RESUMED = 8,
    MAX_PASSES = 8
};

/* NULL if nobody is in line. */
static gate_waiter *whose_turn(const gate *way) {
    gate_waiter *highest = way->line;
    for (gate_waiter *other = way->line; other != NULL; other = other->next) {
        if (other->rank > highest->rank) {
            highest = other;
        }
    }
    bool is_save = highest != NULL && highest->rank == RANK_SAVE;
    return way->passes < MAX_PASSES || is_save ? highest : way->line;
}

/* The link that points to the waiter, or else the NULL at the end of the line. */
static gate_waiter **link_to(gate *way, const gate_waiter *waiter) {
    gate_waiter **link = &way->line;
    while (*link != NULL && *link != waiter) {
        link = &(*link)->next;
    }
    return link;
}

void gate_line_up(gate *way, gate_waiter *waiter) {
    waiter->next = NULL;
    *link_to(way, NULL) = waiter;
}

static void leave_line(gate *way, const gate_waiter *waiter) {
    if (way->line == waiter) {
        way->passes = 0;
    }
    *link_to(way, waiter) = waiter->next;
}

static void wake_next(const gate *way) {
    const gate_waiter *next = whose_turn(way);
    if (next != NULL && !way->is_held) {
        pthread_cond_broadcast(next->wake);
    }
}

bool gate_try(gate *way, gate_waiter *waiter) {
    if (way->is_held) {
        return false;
    }
    const gate_waiter *next = whose_turn(way);
    bool is_in_line = *link_to(way, waiter) != NULL;
    /* A newcomer may pass its equals, or the gate would stand empty while each of them wakes. */
    bool may_pass =
        next == NULL || (!is_in_line && waiter->rank >= next->rank && way->passes < MAX_PASSES);
    if (next != waiter && !may_pass) {
        wake_next(way); /* whose turn it is may have changed since the gate fell free */
        return false;
    }
    if (next != NULL && way->line != waiter && way->passes < MAX_PASSES) {
        way->passes++;
    }
    if (is_in_line) {
        leave_line(way, waiter);
    }
    way->is_held = true;
    return true;
}

static bool is_crowded(const gate *way, const store_call *call, gate_rank rank) {
    size_t waiting = 0;
    for (const gate_waiter *other = way->line; other != NULL; other = other->next) {
        waiting += other->rank == rank;
    }
    return waiting >= (call->last_verdict == CALL_RESUME ? MAX_WAITING_RESUMED : MAX_WAITING);
}

static void park(store_call **ring, store_call *call) {
    atomic_fetch_add(&call->holds, 1);
    call->verdict = CALL_RESUME;
    call->next = *ring != NULL ? (*ring)->next : call;
    if (*ring != NULL) {
        (*ring)->next = call;
    }
    *ring = call;
}

static store_call *unpark(store_call **ring) {
    store_call *first = (*ring)->next;
    (*ring)->next = first->next;
    if (first == *ring) {
        *ring = NULL;
    }
    first->next = NULL;
    return first;
}

/* For an event loop. */
static bool wait_briefly(gate *way, gate_waiter *waiter, mutex *lock) {
    struct timespec deadline = deadline_after(PATIENCE_MICROSECONDS);
    for (bool has_time = true; !gate_try(way, waiter);) {
        if (!has_time) {
            leave_line(way, waiter);
            wake_next(way);
            return false;
        }
        has_time = pthread_cond_timedwait(waiter->wake, &lock->native, &deadline) == 0;
    }
    return true;
}

bool gate_enter(gate *way, store_call *call, gate_rank rank, fault *error) {
    gate_waiter waiter = {.rank = rank};
    if (gate_try(way, &waiter)) {
        return true;
    }
    if (call->may_wait && call->guards == 0 && is_crowded(way, call, rank)) {
        park(&way->parked[rank], call);
        return fail_would_block(error);
    }
    pthread_cond_t wake;
    pthread_cond_init(&wake, NULL);
    waiter.wake = &wake;
    gate_line_up(way, &waiter);
    bool entered = call->may_wait || wait_briefly(way, &waiter, &call->store->lock);
    while (call->may_wait && !gate_try(way, &waiter)) {
        blocking_wait(&wake, &call->store->lock);
    }
    pthread_cond_destroy(&wake);
    return entered || fail_would_block(error);
}

/* Lets one parked call of each rank go, or all if nobody is in line to do that later. */
store_call *gate_leave(gate *way) {
    store_call *released = NULL;
    store_call **end = &released;
    for (size_t rank = RANK_SAVE; rank-- > 0;) {
        for (bool more = true; more && way->parked[rank] != NULL; more = way->line == NULL) {
            *end = unpark(&way->parked[rank]);
            end = &(*end)->next;
        }
    }
    way->is_held = false;
    wake_next(way);
    return released;
}
