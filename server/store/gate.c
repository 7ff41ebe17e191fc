#include "gate.h"

#include "assertion.h"
#include "blocking.h"
#include "call.h"
#include "deadline.h"
#include "registry.h"

enum {
    /* Longer than any quick request holds a gate, and about what passing to a worker costs. */
    PATIENCE_MICROSECONDS = 200,
    /* Threads of one priority that may wait in a line. Further calls are parked. */
    MAX_WAITING = 2,
    /* A call that has been parked gets more leeway, since each attempt reads its body again. */
    MAX_WAITING_RESUMED = 8,
    /* How often the first in line may be passed, except by a save. */
    MAX_PASSES = 8
};

/* The waiter who goes next, or NULL if nobody is in line. */
static gate_waiter *whose_turn(const gate *self) {
    gate_waiter *highest = self->line;
    for (gate_waiter *other = self->line; other != NULL; other = other->next) {
        if (other->priority > highest->priority) {
            highest = other;
        }
    }
    bool is_save = highest != NULL && highest->priority == GATE_SAVE;
    if (self->passes >= MAX_PASSES && !is_save) {
        return self->line;
    }
    return highest;
}

/* The link that points to the waiter, or else the NULL at the end of the line. */
static gate_waiter **link_to(gate *self, const gate_waiter *waiter) {
    gate_waiter **link = &self->line;
    while (*link != NULL && *link != waiter) {
        link = &(*link)->next;
    }
    return link;
}

void gate_line_up(gate *self, gate_waiter *waiter) {
    EB_ASSERT(mutex_is_held(RANK_STORE) && waiter->wake != NULL);
    waiter->next = NULL;
    *link_to(self, NULL) = waiter;
}

static void leave_line(gate *self, const gate_waiter *waiter) {
    if (self->line == waiter) {
        self->passes = 0;
    }
    *link_to(self, waiter) = waiter->next;
}

static void wake_next(const gate *self) {
    const gate_waiter *next = whose_turn(self);
    if (next != NULL && !self->is_held) {
        pthread_cond_broadcast(next->wake);
    }
}

bool gate_try(gate *self, gate_waiter *waiter) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    if (self->is_held) {
        return false;
    }
    const gate_waiter *next = whose_turn(self);
    bool is_in_line = *link_to(self, waiter) != NULL;
    /* A newcomer may pass its equals, or the gate would stand empty while each of them wakes. */
    bool may_pass = next == NULL || (!is_in_line && waiter->priority >= next->priority &&
                                     self->passes < MAX_PASSES);
    if (next != waiter && !may_pass) {
        wake_next(self); /* whose turn it is may have changed since the gate fell free */
        return false;
    }
    if (next != NULL && self->line != waiter && self->passes < MAX_PASSES) {
        self->passes++;
    }
    if (is_in_line) {
        leave_line(self, waiter);
    }
    self->is_held = true;
    return true;
}

static bool is_crowded(const gate *self, const store_call *call, gate_priority priority) {
    size_t waiting = 0;
    for (const gate_waiter *other = self->line; other != NULL; other = other->next) {
        if (other->priority == priority) {
            waiting++;
        }
    }
    return waiting >= (call->last_verdict == CALL_RESUME ? MAX_WAITING_RESUMED : MAX_WAITING);
}

/* Appends the call to a circular list, of which *ring is the last. */
static void park(store_call **ring, store_call *call) {
    call_hold(call);
    call->verdict = CALL_RESUME;
    if (*ring == NULL) {
        call->next = call;
    } else {
        call->next = (*ring)->next;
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

/* For an event loop. The waiter is in line, and leaves it either way. */
static bool wait_briefly(gate *self, gate_waiter *waiter, mutex *lock) {
    struct timespec deadline = deadline_after(PATIENCE_MICROSECONDS);
    bool has_time = true;
    while (!gate_try(self, waiter)) {
        if (!has_time) {
            leave_line(self, waiter);
            wake_next(self);
            return false;
        }
        has_time = pthread_cond_timedwait(waiter->wake, &lock->native, &deadline) == 0;
    }
    return true;
}

bool gate_enter(gate *self, store_call *call, gate_priority priority, fault *error) {
    /* A wait lets go of the store's mutex, and would keep any other for as long as it lasts. */
    EB_ASSERT(mutex_is_only_held(RANK_STORE));
    EB_ASSERT(priority < GATE_SAVE);
    gate_waiter waiter = {.priority = priority};
    if (gate_try(self, &waiter)) {
        return true;
    }
    if (call->may_wait && call->guards == 0 && is_crowded(self, call, priority)) {
        park(&self->parked[priority], call);
        return fail_would_block(error);
    }
    pthread_cond_t wake;
    pthread_cond_init(&wake, NULL);
    waiter.wake = &wake;
    gate_line_up(self, &waiter);
    bool entered = true;
    if (call->may_wait) {
        while (!gate_try(self, &waiter)) {
            blocking_wait(&wake, &call->store->lock);
        }
    } else {
        entered = wait_briefly(self, &waiter, &call->store->lock);
    }
    pthread_cond_destroy(&wake);
    return entered || fail_would_block(error);
}

/* Lets one parked call of each priority go. If nobody is in line, no later gate_leave is sure to
 * come, so it lets all of them go. */
store_call *gate_leave(gate *self) {
    EB_ASSERT(mutex_is_held(RANK_STORE) && self->is_held);
    store_call *released = NULL;
    store_call **end = &released;
    for (size_t priority = GATE_SAVE; priority-- > 0;) {
        while (self->parked[priority] != NULL) {
            *end = unpark(&self->parked[priority]);
            end = &(*end)->next;
            if (self->line != NULL) {
                break;
            }
        }
    }
    self->is_held = false;
    wake_next(self);
    return released;
}
