/* A node's hold on the worlds of a shared database. A request enters its world before anything
 * else, and a world is only let go when none is inside.
 *
 *     absent --- claim, load ---> held --- wanted, idle or lost: save, unload, release ---> absent
 *
 * The keeper renews the leases and hears other nodes' wishes. Movers do the two slow steps.
 * Requests that arrive meanwhile queue without a thread. The cluster's lock comes after the store's
 * and before the feed's. */
#ifndef SERVER_CLUSTER_LEASE_H
#define SERVER_CLUSTER_LEASE_H

#include "mutex.h"
#include "registry.h"

typedef struct world_lease {
    const char *name;
    int64_t epoch;        /* 0 while it is absent */
    int64_t wished_epoch; /* the latest at which another node has seen it here */
    uint64_t term;        /* the cluster's, when it was claimed */
    bool is_wanted;       /* or idle: it leaves once no request is inside */
    bool is_lost;      /* memory may differ from the database, so nothing more is read or written */
    bool is_migrating; /* it is in the queue, or with a mover */
    bool may_exist;    /* it has had data to load, or to write */
    size_t calls_inside;
    store_call *waiting;
    /* On the lease's clock. */
    int64_t used_at;
    int64_t waited_since;
    int64_t due; /* in the queue */
    TAILQ_ENTRY(world_lease) in_queue;
} world_lease;

typedef struct cluster {
    store *store;
    int64_t lease_milliseconds;
    int64_t idle_milliseconds;
    struct heartbeat *heartbeat;
    struct migration_pool *migration_pool;

    mutex lister_lock;
    storage *lister;

    mutex lock; /* for the rest */
    pthread_cond_t has_migrations;
    name_table leases;
    TAILQ_HEAD(, world_lease) migrations;
    uint64_t term;       /* rises each time that this node turns out to have been ousted */
    int64_t valid_until; /* no other node can have its worlds before this */
    fault outage;        /* why the last renewal failed, or FAULT_NONE */
    bool has_litter;     /* the database has something for a mover to clean up */
    bool is_cleaning;    /* a mover is at it */
    bool is_draining;    /* requests may not wait long */
    bool is_stopping;
} cluster;

/* Milliseconds that also pass while the machine is suspended. */
int64_t lease_clock(void);

/* The epoch for writes to a world, or 0 if it is lost. 1 where the database is not shared. */
int64_t lease_epoch(store *the_store, const char *world);

/* After a commit whose outcome is unknown, or whose lease was refused. */
void lease_lose(store *the_store, const char *world);

/* Whether the last renewal has succeeded. */
bool lease_can_renew(cluster *self, fault *error);

/* The rest need the cluster's lock, and gather calls for calls_release. */

/* NULL if there are too many, or memory runs out. */
world_lease *lease_of(cluster *self, const char *world);

/* After any change: lets the waiting in or turns them away, and queues a move. May free it. */
void lease_review(cluster *self, world_lease *lease, store_call **released);

/* Fails the waiting calls with that cause, or lets them in if it is NULL. */
void lease_end_wait(world_lease *lease, const fault *cause, store_call **released);

#endif
