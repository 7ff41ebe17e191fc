#include "cluster/heartbeat.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "call.h"
#include "log.h"
#include "memory_limit.h"

enum {
    /* In the time of a lease. The node trusts all but the last, in case the clocks drift. */
    RENEWALS = 5,
    PATIENCE_MILLISECONDS = 2000,
    /* After a renewal that has failed, so that a long lease does not make a short outage long. */
    RETRY_MILLISECONDS = 250,
    /* After an outage every node is late, and the first one back should not oust the others. */
    RENEWALS_BEFORE_REAPING = 3,
    /* How long a world may be idle while memory is short, or if there is nothing in it. */
    SHORT_IDLE_MILLISECONDS = 2000
};

typedef struct keeper {
    cluster *owner;
    storage *db;
    pthread_t thread;
    int bell;
    atomic_bool is_stopping;
    unsigned renewals; /* in a row */
} keeper;

static void hear_wish(void *context, const char *world, int64_t epoch) {
    cluster *owner = context;
    store_call *released = NULL;
    mutex_lock(&owner->lock);
    /* A later epoch than is held was granted after the node had given up on it. */
    tenure *held = tenure_of(owner, world);
    if (held != NULL && !held->is_moving) {
        held->is_wanted |= epoch >= held->epoch;
        held->wished_epoch = epoch;
        tenure_review(owner, held, &released);
    }
    mutex_unlock(&owner->lock);
    calls_release(released);
}

/* Needs the cluster's lock. */
static void review_all(cluster *owner, store_call **released) {
    feed *events = owner->sets->events;
    int64_t now = lease_clock();
    int64_t usual = owner->idle_milliseconds;
    int64_t least = usual < SHORT_IDLE_MILLISECONDS ? usual : SHORT_IDLE_MILLISECONDS;
    bool is_tight = memory_is_tight();
    for (tenure *next = name_table_after(&owner->tenures, ""); next != NULL;) {
        tenure *held = next;
        next = name_table_after(&owner->tenures, held->name); /* the review may free this one */
        int64_t idle = held->may_exist && !is_tight ? usual : least;
        if (now >= owner->valid_until) {
            feed_end_world(events, held->name); /* it may be ticking elsewhere */
        } else if (held->epoch != 0 && held->inside == 0 && now - held->used_at > idle) {
            held->is_wanted |= !feed_has_listeners(events, held->name);
        }
        tenure_review(owner, held, released);
    }
}

static bool rejoin(keeper *self, fault *error) {
    cluster *owner = self->owner;
    log_line(LOG_WARNING, "this node has lost its leases, and will load its worlds again");
    /* Before the node has a row again, which a later renewal would take for the old one. */
    mutex_lock(&owner->lock);
    owner->term++;
    mutex_unlock(&owner->lock);
    return self->db->sharing->join(self->db, owner->lease_milliseconds, error);
}

static int64_t trusted_until(const cluster *owner, int64_t asked_at) {
    return asked_at + owner->lease_milliseconds / RENEWALS * (RENEWALS - 1);
}

static bool try_renewal(keeper *self, int64_t *asked_at, fault *error) {
    bool was_ousted = false;
    *asked_at = lease_clock();
    return self->db->sharing->renew(self->db, self->owner->lease_milliseconds, &was_ousted,
                                    error) &&
           (!was_ousted || rejoin(self, error));
}

static void reap(keeper *self) {
    cluster *owner = self->owner;
    bool has_litter = false;
    fault error;
    if (!self->db->sharing->reap(self->db, &has_litter, &error)) {
        log_line(LOG_WARNING, "cannot look for dead nodes: %s", error.detail);
    } else if (has_litter) {
        mutex_lock(&owner->lock);
        owner->has_litter = true;
        pthread_cond_signal(&owner->has_moves);
        mutex_unlock(&owner->lock);
    }
}

static bool renew(keeper *self) {
    cluster *owner = self->owner;
    fault error = {0};
    int64_t asked_at = 0;
    bool renewed = try_renewal(self, &asked_at, &error);
    if (!renewed && self->renewals > 0) {
        renewed = try_renewal(self, &asked_at, &error); /* it may only have been the connection */
    }
    self->renewals = renewed ? self->renewals + 1 : 0;
    store_call *released = NULL;
    mutex_lock(&owner->lock);
    bool is_news = renewed != (owner->absence.code == FAULT_NONE);
    owner->absence = error;
    owner->absence.code = renewed ? FAULT_NONE : FAULT_UNAVAILABLE;
    owner->valid_until = renewed ? trusted_until(owner, asked_at) : owner->valid_until;
    review_all(owner, &released);
    mutex_unlock(&owner->lock);
    calls_release(released);
    if (is_news) {
        log_line(renewed ? LOG_INFO : LOG_ERROR, "%s",
                 renewed ? "PostgreSQL is back" : error.detail);
    }
    if (self->renewals >= RENEWALS_BEFORE_REAPING) {
        reap(self);
    }
    return renewed;
}

static void *run(void *context) {
    keeper *self = context;
    int64_t interval = self->owner->lease_milliseconds / RENEWALS;
    for (int64_t due = lease_clock() + interval; !self->is_stopping;) {
        int64_t wait = due - lease_clock();
        if (wait > 0) {
            self->db->sharing->await_wishes(self->db, self->bell, (int)wait, hear_wish,
                                            self->owner);
        } else {
            due = lease_clock() + interval;
            if (!renew(self) && due > lease_clock() + RETRY_MILLISECONDS) {
                due = lease_clock() + RETRY_MILLISECONDS;
            }
        }
    }
    if (self->renewals > 0) {
        self->db->sharing->resign(self->db);
    }
    return NULL;
}

static void free_keeper(keeper *self) {
    if (self->db != NULL) {
        self->db->methods->close(self->db);
    }
    if (self->bell >= 0) {
        close(self->bell);
    }
    free(self);
}

bool keeper_start(cluster *owner, fault *error) {
    storage *db = owner->sets->db;
    keeper *self = malloc(sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    *self = (keeper){owner, db->sharing->another(db, PATIENCE_MILLISECONDS),
                     .bell = eventfd(0, EFD_CLOEXEC), .renewals = 1};
    owner->valid_until = trusted_until(owner, lease_clock());
    bool started = ((self->db != NULL && self->bell >= 0) || fail_no_memory(error)) &&
                   db->sharing->join(self->db, owner->lease_milliseconds, error) &&
                   (pthread_create(&self->thread, NULL, run, self) == 0 ||
                    FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread"));
    if (!started) {
        free_keeper(self);
        return false;
    }
    owner->keeper = self;
    return true;
}

void keeper_stop(cluster *owner) {
    keeper *self = owner->keeper;
    self->is_stopping = true;
    eventfd_write(self->bell, 1);
    pthread_join(self->thread, NULL);
    free_keeper(self);
    owner->keeper = NULL;
}
