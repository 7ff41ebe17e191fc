#include "cluster/heartbeat.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "assertion.h"
#include "call.h"
#include "log.h"
#include "memory_limit.h"

enum {
    /* Renewals in the time that a lease lasts. The node trusts its leases for all but the last of
     * these intervals, in case the clocks drift. */
    RENEWALS = 5,
    PATIENCE_MILLISECONDS = 2000,
    /* After a renewal that has failed, so that a long lease does not make a short outage long. */
    RETRY_MILLISECONDS = 250,
    /* After an outage every node is late, and the first one back should not oust the others. */
    RENEWALS_BEFORE_REAPING = 3,
    /* How long a world may be idle while memory is short, or if there is nothing in it. */
    SHORT_IDLE_MILLISECONDS = 2000
};

typedef struct heartbeat {
    cluster *node;
    storage *db;
    pthread_t thread;
    int bell; /* an eventfd that wakes the thread for a stop */
    atomic_bool is_stopping;
    unsigned renewals; /* that have succeeded in a row */
} heartbeat;

/* Another node wants a world that it has seen here at this epoch. */
static void hear_wish(void *context, const char *world, int64_t epoch) {
    cluster *node = context;
    store_call *released = NULL;
    mutex_lock(&node->lock);
    /* An epoch later than the lease's was granted after this node had given up on its claim. The
     * world has to be released then too. */
    world_lease *lease = lease_of(node, world);
    if (lease != NULL && !lease->is_migrating) {
        if (epoch >= lease->epoch) {
            lease->is_wanted = true;
        }
        lease->wished_epoch = epoch;
        lease_review(node, lease, &released);
    }
    mutex_unlock(&node->lock);
    calls_release(released);
}

/* Marks idle worlds to leave, and reviews every lease. Needs the cluster's mutex. */
static void review_all(cluster *node, store_call **released) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER));
    feed *events = node->store->events;
    int64_t now = lease_clock();
    int64_t usual = node->idle_milliseconds;
    int64_t least = usual < SHORT_IDLE_MILLISECONDS ? usual : SHORT_IDLE_MILLISECONDS;
    bool is_tight = memory_is_tight();
    for (world_lease *next = name_table_after(&node->leases, ""); next != NULL;) {
        world_lease *lease = next;
        next = name_table_after(&node->leases, lease->name); /* the review may free this one */
        int64_t idle = lease->may_exist && !is_tight ? usual : least;
        if (now >= node->valid_until) {
            feed_end_world(events, lease->name); /* the world may be ticking elsewhere */
        } else if (lease->epoch != 0 && lease->calls_inside == 0 && now - lease->used_at > idle &&
                   !feed_has_listeners(events, lease->name)) {
            lease->is_wanted = true;
        }
        lease_review(node, lease, released);
    }
}

static bool rejoin(heartbeat *self, fault *error) {
    cluster *node = self->node;
    log_line(LOG_WARNING, "this node has lost its leases, and will load its worlds again");
    /* The term must rise before the node has a row again, since a later renewal would take that row
     * for the old one. */
    mutex_lock(&node->lock);
    node->term++;
    mutex_unlock(&node->lock);
    return self->db->sharing->join(self->db, node->lease_milliseconds, error);
}

static int64_t trusted_until(const cluster *node, int64_t asked_at) {
    return asked_at + node->lease_milliseconds / RENEWALS * (RENEWALS - 1);
}

static bool try_renewal(heartbeat *self, int64_t *asked_at, fault *error) {
    bool was_ousted = false;
    *asked_at = lease_clock();
    return self->db->sharing->renew(self->db, self->node->lease_milliseconds, &was_ousted, error) &&
           (!was_ousted || rejoin(self, error));
}

/* Ousts dead nodes, and asks a migration thread to clean up what they have left. */
static void reap(heartbeat *self) {
    cluster *node = self->node;
    bool has_litter = false;
    fault error;
    if (!self->db->sharing->reap(self->db, &has_litter, &error)) {
        log_line(LOG_WARNING, "cannot look for dead nodes: %s", error.detail);
    } else if (has_litter) {
        mutex_lock(&node->lock);
        node->has_litter = true;
        pthread_cond_signal(&node->has_migrations);
        mutex_unlock(&node->lock);
    }
}

static bool renew(heartbeat *self) {
    cluster *node = self->node;
    fault error = {0};
    int64_t asked_at = 0;
    bool renewed = try_renewal(self, &asked_at, &error);
    if (!renewed && self->renewals > 0) {
        renewed = try_renewal(self, &asked_at, &error); /* it may only have been the connection */
    }
    self->renewals = renewed ? self->renewals + 1 : 0;
    store_call *released = NULL;
    mutex_lock(&node->lock);
    bool had_outage = node->outage.code != FAULT_NONE;
    node->outage = error;
    if (renewed) {
        node->outage.code = FAULT_NONE;
        node->valid_until = trusted_until(node, asked_at);
    } else {
        node->outage.code = FAULT_UNAVAILABLE;
    }
    review_all(node, &released);
    mutex_unlock(&node->lock);
    calls_release(released);
    if (renewed && had_outage) {
        log_line(LOG_INFO, "PostgreSQL is back");
    } else if (!renewed && !had_outage) {
        log_line(LOG_ERROR, "%s", error.detail);
    }
    if (self->renewals >= RENEWALS_BEFORE_REAPING) {
        reap(self);
    }
    return renewed;
}

static void *run(void *context) {
    heartbeat *self = context;
    int64_t interval = self->node->lease_milliseconds / RENEWALS;
    for (int64_t due = lease_clock() + interval; !self->is_stopping;) {
        int64_t wait = due - lease_clock();
        if (wait > 0) {
            self->db->sharing->await_release_requests(self->db, self->bell, (int)wait, hear_wish,
                                                      self->node);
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

static void free_heartbeat(heartbeat *self) {
    if (self->db != NULL) {
        self->db->methods->close(self->db);
    }
    if (self->bell >= 0) {
        close(self->bell);
    }
    free(self);
}

bool heartbeat_start(cluster *node, fault *error) {
    storage *db = node->store->db;
    heartbeat *self = malloc(sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    *self = (heartbeat){node, db->sharing->open_another(db, PATIENCE_MILLISECONDS),
                        .bell = eventfd(0, EFD_CLOEXEC), .renewals = 1};
    node->valid_until = trusted_until(node, lease_clock());
    bool started = ((self->db != NULL && self->bell >= 0) || fail_no_memory(error)) &&
                   db->sharing->join(self->db, node->lease_milliseconds, error) &&
                   (pthread_create(&self->thread, NULL, run, self) == 0 ||
                    FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread"));
    if (!started) {
        free_heartbeat(self);
        return false;
    }
    node->heartbeat = self;
    return true;
}

void heartbeat_stop(cluster *node) {
    heartbeat *self = node->heartbeat;
    self->is_stopping = true;
    eventfd_write(self->bell, 1);
    pthread_join(self->thread, NULL);
    free_heartbeat(self);
    node->heartbeat = NULL;
}
