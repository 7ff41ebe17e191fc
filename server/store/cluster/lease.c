#include "cluster/lease.h"

#include <stdlib.h>
#include <time.h>

#include "assertion.h"
#include "call.h"

int64_t lease_clock(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_BOOTTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static bool is_ours(const cluster *self, const world_lease *lease) {
    return lease->epoch != 0 && !lease->is_lost && lease->term == self->term;
}

/* A request that finds this true has seen the newest state, however late its reply leaves. */
static bool may_answer(const cluster *self, const world_lease *lease, int64_t now) {
    return is_ours(self, lease) && now < self->valid_until;
}

static bool admits(const cluster *self, const world_lease *lease, int64_t now) {
    return may_answer(self, lease, now) && !lease->is_wanted;
}

world_lease *lease_of(cluster *self, const char *world) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER));
    world_lease *lease = name_table_find(&self->leases, world);
    if (lease == NULL && self->leases.count < STORE_MAX_NAMES) {
        lease = name_table_make(&self->leases, sizeof *lease, world);
    }
    return lease;
}

void lease_end_wait(world_lease *lease, const fault *cause, store_call **released) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER));
    while (lease->waiting != NULL) {
        store_call *call = lease->waiting;
        lease->waiting = call->next;
        call->next = *released;
        *released = call;
        if (cause != NULL) {
            call->verdict = CALL_FAILED;
            *call->failure = *cause;
        } else {
            call->lease = lease; /* now, or the world might leave again before the call runs */
            lease->calls_inside++;
        }
    }
}

void lease_review(cluster *self, world_lease *lease, store_call **released) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER));
    int64_t now = lease_clock();
    if (admits(self, lease, now)) {
        lease_end_wait(lease, NULL, released);
    } else if (self->outage.code != FAULT_NONE) {
        lease_end_wait(lease, &self->outage, released);
    }
    if (lease->is_migrating || lease->calls_inside > 0) {
        return;
    }
    bool must_leave = lease->is_wanted || (lease->epoch != 0 && !is_ours(self, lease));
    bool must_come = lease->epoch == 0 && lease->waiting != NULL;
    if (must_leave || must_come) {
        lease->is_migrating = true;
        TAILQ_INSERT_TAIL(&self->migrations, lease, in_queue);
        pthread_cond_signal(&self->has_migrations);
    } else if (lease->epoch == 0) {
        name_table_remove(&self->leases, lease->name);
        free(lease);
    }
}

static void step_out(cluster *self, store_call *call, store_call **released) {
    world_lease *lease = call->lease;
    call->lease = NULL;
    if (lease == NULL) {
        return;
    }
    EB_ASSERT(lease->calls_inside > 0);
    lease->calls_inside--;
    if (lease->calls_inside == 0 && (lease->is_wanted || !is_ours(self, lease))) {
        lease_review(self, lease, released);
    }
}

/* Enters the world if it is here. Otherwise a call that may wait is queued for it, and fails with
 * FAULT_WOULD_BLOCK to start again later. */
static bool step_in(cluster *self, store_call *call, const char *world, store_call **released,
                    fault *error) {
    int64_t now = lease_clock();
    world_lease *lease = name_table_find(&self->leases, world);
    if (lease != NULL && admits(self, lease, now)) {
        call->lease = lease;
        lease->calls_inside++;
        lease->used_at = now;
        return true;
    }
    if (self->outage.code != FAULT_NONE) {
        *error = self->outage;
        return false;
    }
    if (!call->may_wait) {
        return fail_would_block(error);
    }
    lease = lease_of(self, world);
    if (lease == NULL) {
        return fail_no_memory(error);
    }
    call_hold(call);
    call->verdict = CALL_RESUME;
    call->next = lease->waiting;
    if (lease->waiting == NULL) {
        lease->waited_since = now;
    }
    lease->waiting = call;
    lease_review(self, lease, released);
    return fail_would_block(error);
}

bool store_enter_world(store_call *call, const char *world, fault *error) {
    cluster *self = call->store->cluster;
    if (self == NULL) {
        return true;
    }
    store_call *released = NULL;
    mutex_lock(&self->lock);
    bool is_inside = call->lease != NULL && may_answer(self, call->lease, lease_clock());
    if (!is_inside) {
        step_out(self, call, &released);
        is_inside = step_in(self, call, world, &released, error);
    }
    mutex_unlock(&self->lock);
    calls_release(released);
    return is_inside;
}

void store_leave_world(store_call *call) {
    call->has_changed = false; /* the request is over, and the call may serve another */
    if (call->lease != NULL) {
        cluster *self = call->store->cluster;
        store_call *released = NULL;
        mutex_lock(&self->lock);
        step_out(self, call, &released);
        mutex_unlock(&self->lock);
        calls_release(released);
    }
}

int64_t lease_epoch(store *the_store, const char *world) {
    cluster *self = the_store->cluster;
    if (self == NULL) {
        return 1;
    }
    mutex_lock(&self->lock);
    world_lease *lease = name_table_find(&self->leases, world);
    int64_t epoch = lease != NULL && is_ours(self, lease) ? lease->epoch : 0;
    if (epoch != 0) {
        lease->may_exist = true;
    }
    mutex_unlock(&self->lock);
    return epoch;
}

bool lease_can_renew(cluster *self, fault *error) {
    mutex_lock(&self->lock);
    bool can_renew = self->outage.code == FAULT_NONE;
    if (!can_renew) {
        *error = self->outage;
    }
    mutex_unlock(&self->lock);
    return can_renew;
}

void lease_lose(store *the_store, const char *world) {
    cluster *self = the_store->cluster;
    store_call *released = NULL;
    mutex_lock(&self->lock);
    world_lease *lease = name_table_find(&self->leases, world);
    if (lease != NULL) {
        lease->is_lost = true;
        lease_review(self, lease, &released);
    }
    mutex_unlock(&self->lock);
    calls_release(released);
}
