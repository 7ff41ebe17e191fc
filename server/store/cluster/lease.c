#include "cluster/lease.h"

#include <stdlib.h>
#include <time.h>

#include "call.h"

int64_t lease_clock(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_BOOTTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static bool is_ours(const cluster *self, const tenure *held) {
    return held->epoch != 0 && !held->is_lost && held->term == self->term;
}

/* A request that finds this true has seen the newest state, however late its reply leaves. */
static bool may_answer(const cluster *self, const tenure *held, int64_t now) {
    return is_ours(self, held) && now < self->valid_until;
}

static bool admits(const cluster *self, const tenure *held, int64_t now) {
    return may_answer(self, held, now) && !held->is_wanted;
}

tenure *tenure_of(cluster *self, const char *world) {
    tenure *held = name_table_find(&self->tenures, world);
    return held != NULL || self->tenures.count >= STORE_MAX_NAMES
               ? held
               : name_table_make(&self->tenures, sizeof *held, world);
}

void tenure_end_wait(tenure *held, const fault *cause, store_call **released) {
    while (held->waiting != NULL) {
        store_call *call = held->waiting;
        held->waiting = call->next;
        call->next = *released;
        *released = call;
        if (cause != NULL) {
            call->verdict = CALL_FAILED;
            *call->failure = *cause;
        } else {
            call->world = held; /* at once, or the world might leave again before its turn */
            held->inside++;
        }
    }
}

void tenure_review(cluster *self, tenure *held, store_call **released) {
    int64_t now = lease_clock();
    if (admits(self, held, now)) {
        tenure_end_wait(held, NULL, released);
    } else if (self->absence.code != FAULT_NONE) {
        tenure_end_wait(held, &self->absence, released);
    }
    if (held->is_moving || held->inside > 0) {
        return;
    }
    if (held->is_wanted || (held->epoch != 0 ? !is_ours(self, held) : held->waiting != NULL)) {
        held->is_moving = true;
        TAILQ_INSERT_TAIL(&self->moves, held, in_queue);
        pthread_cond_signal(&self->has_moves);
    } else if (held->epoch == 0) {
        name_table_remove(&self->tenures, held->name);
        free(held);
    }
}

static void step_out(cluster *self, store_call *call, store_call **released) {
    tenure *held = call->world;
    call->world = NULL;
    if (held != NULL && --held->inside == 0 && (held->is_wanted || !is_ours(self, held))) {
        tenure_review(self, held, released);
    }
}

static bool step_in(cluster *self, store_call *call, const char *world, store_call **released,
                    fault *error) {
    int64_t now = lease_clock();
    tenure *held = name_table_find(&self->tenures, world);
    if (held != NULL && admits(self, held, now)) {
        call->world = held;
        held->inside++;
        held->used_at = now;
        return true;
    }
    if (self->absence.code != FAULT_NONE) {
        *error = self->absence;
        return false;
    }
    if (!call->may_wait) {
        return fail_would_block(error);
    }
    held = tenure_of(self, world);
    if (held == NULL) {
        return fail_no_memory(error);
    }
    atomic_fetch_add(&call->holds, 1);
    call->verdict = CALL_RESUME;
    call->next = held->waiting;
    held->waited_since = held->waiting != NULL ? held->waited_since : now;
    held->waiting = call;
    tenure_review(self, held, released);
    return fail_would_block(error);
}

bool store_enter_world(store_call *call, const char *world, fault *error) {
    cluster *self = call->store->cluster;
    if (self == NULL) {
        return true;
    }
    store_call *released = NULL;
    mutex_lock(&self->lock);
    bool is_inside = call->world != NULL && may_answer(self, call->world, lease_clock());
    if (!is_inside) {
        step_out(self, call, &released);
        is_inside = step_in(self, call, world, &released, error);
    }
    mutex_unlock(&self->lock);
    calls_release(released);
    return is_inside;
}

void store_leave_world(store_call *call) {
    if (call->world != NULL) {
        cluster *self = call->store->cluster;
        store_call *released = NULL;
        mutex_lock(&self->lock);
        step_out(self, call, &released);
        mutex_unlock(&self->lock);
        calls_release(released);
    }
}

int64_t tenure_epoch(store *sets, const char *world) {
    cluster *self = sets->cluster;
    if (self == NULL) {
        return 1;
    }
    mutex_lock(&self->lock);
    tenure *held = name_table_find(&self->tenures, world);
    int64_t epoch = held != NULL && is_ours(self, held) ? held->epoch : 0;
    if (epoch != 0) {
        held->may_exist = true;
    }
    mutex_unlock(&self->lock);
    return epoch;
}

bool tenure_is_reachable(cluster *self, fault *error) {
    mutex_lock(&self->lock);
    bool is_ready = self->absence.code == FAULT_NONE;
    if (!is_ready) {
        *error = self->absence;
    }
    mutex_unlock(&self->lock);
    return is_ready;
}

void tenure_lose(store *sets, const char *world) {
    cluster *self = sets->cluster;
    store_call *released = NULL;
    mutex_lock(&self->lock);
    tenure *held = name_table_find(&self->tenures, world);
    if (held != NULL) {
        held->is_lost = true;
        tenure_review(self, held, &released);
    }
    mutex_unlock(&self->lock);
    calls_release(released);
}
