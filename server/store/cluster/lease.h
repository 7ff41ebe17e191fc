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

typedef struct tenure {
    const char *name;
    int64_t epoch;        /* 0 while it is absent */
    int64_t wished_epoch; /* the latest at which another node has seen it here */
    uint64_t term;        /* the cluster's, when it was claimed */
    bool is_wanted;       /* or idle: it leaves once no request is inside */
    bool is_lost;   /* memory may differ from the database, so nothing more is read or written */
    bool is_moving; /* it is in the queue, or with a mover */
    bool may_exist; /* it has had data to load, or to write */
    size_t inside;
    store_call *waiting;
    /* On the lease's clock. */
    int64_t used_at;
    int64_t waited_since;
    int64_t due; /* in the queue */
    TAILQ_ENTRY(tenure) in_queue;
} tenure;

typedef struct cluster {
    store *sets;
    int64_t lease_milliseconds;
    int64_t idle_milliseconds;
    struct keeper *keeper;
    struct movers *movers;

    mutex lister_lock;
    storage *lister;

    mutex lock; /* for the rest */
    pthread_cond_t has_moves;
    name_table tenures;
    TAILQ_HEAD(, tenure) moves;
    uint64_t term;       /* rises each time that this node turns out to have been ousted */
    int64_t valid_until; /* no other node can have its worlds before this */
    fault absence;       /* why the last renewal failed, or FAULT_NONE */
    bool has_litter;     /* the database has something for a mover to clean up */
    bool is_cleaning;    /* a mover is at it */
    bool is_draining;    /* requests may not wait long */
    bool is_stopping;
} cluster;

/* Milliseconds that also pass while the machine is suspended. */
int64_t lease_clock(void);

/* The epoch for writes to a world, or 0 if it is lost. 1 where the database is not shared. */
int64_t tenure_epoch(store *sets, const char *world);

/* After a commit whose outcome is unknown, or whose lease was refused. */
void tenure_lose(store *sets, const char *world);

/* Whether the last renewal has succeeded. */
bool tenure_is_reachable(cluster *self, fault *error);

/* The rest need the cluster's lock, and gather calls for calls_release. */

/* NULL if there are too many, or memory runs out. */
tenure *tenure_of(cluster *self, const char *world);

/* After any change: lets the waiting in or turns them away, and queues a move. May free it. */
void tenure_review(cluster *self, tenure *held, store_call **released);

/* Fails the waiting calls with that cause, or lets them in if it is NULL. */
void tenure_end_wait(tenure *held, const fault *cause, store_call **released);

#endif
