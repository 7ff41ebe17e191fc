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

typedef struct heartbeat {
    cluster *node;
    storage *db;
    pthread_t thread;
    int bell;
    atomic_bool is_stopping;
    unsigned renewals; /* in a row */
} heartbeat;

static void hear_wish(void *context, const char *world, int64_t epoch) {
    cluster *node = context;
    store_call *released = NULL;
    mutex_lock(&node->lock);
    /* A later epoch than is held was granted after the node had given up on it. */
    world_lease *lease = lease_of(node, world);
    if (lease != NULL && !lease->is_migrating) {
        lease->is_wanted |= epoch >= lease->epoch;
        lease->wished_epoch = epoch;
        lease_review(node, lease, &released);
    }
    mutex_unlock(&node->lock);
    calls_release(released);
}

/* Needs the cluster's lock. */
static void review_all(cluster *node, store_call **released) {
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
            feed_end_world(events, lease->name); /* it may be ticking elsewhere */
        } else if (lease->epoch != 0 && lease->calls_inside == 0 && now - lease->used_at > idle) {
            lease->is_wanted |= !feed_has_listeners(events, lease->name);
        }
        lease_review(node, lease, released);
    }
}

static bool rejoin(heartbeat *self, fault *error) {
    cluster *node = self->node;
    log_line(LOG_WARNING, "this node has lost its leases, and will load its worlds again");
    /* Before the node has a row again, which a later renewal would take for the old one. */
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
    bool is_news = renewed != (node->outage.code == FAULT_NONE);
    node->outage = error;
    node->outage.code = renewed ? FAULT_NONE : FAULT_UNAVAILABLE;
    node->valid_until = renewed ? trusted_until(node, asked_at) : node->valid_until;
    review_all(node, &released);
    mutex_unlock(&node->lock);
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
    heartbeat *self = context;
    int64_t interval = self->node->lease_milliseconds / RENEWALS;
    for (int64_t due = lease_clock() + interval; !self->is_stopping;) {
        int64_t wait = due - lease_clock();
        if (wait > 0) {
            self->db->sharing->await_wishes(self->db, self->bell, (int)wait, hear_wish, self->node);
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
    *self = (heartbeat){node, db->sharing->another(db, PATIENCE_MILLISECONDS),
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
