/* Leases: a node's hold on the worlds of a shared database. A request enters its world before it
 * does anything else, and the node lets a world go only when no request is inside.
 *
 *     absent --- claim, load ---> held --- wanted, idle or lost: save, unload, release ---> absent
 *
 * The heartbeat renews the leases, and hears which worlds other nodes want. Migration threads do
 * the two slow steps. Requests that arrive meanwhile queue without a thread. docs/threads.md has
 * the order of mutexes. */
#ifndef SERVER_CLUSTER_LEASE_H
#define SERVER_CLUSTER_LEASE_H

#include "mutex.h"
#include "registry.h"

/* What this node knows of one world's lease, while it holds it or has something to do about it. */
typedef struct world_lease {
    const char *name;
    int64_t epoch;        /* of the grant, which fences writes; 0 while the world is absent */
    int64_t wished_epoch; /* the epoch at which another node last asked for the world */
    uint64_t term;        /* the cluster's term when the lease was claimed */
    bool is_wanted;       /* by another node, or idle: it leaves once no request is inside */
    bool is_lost;      /* memory may differ from the database, so nothing more is read or written */
    bool is_migrating; /* it is in the queue of migrations, or with a migration thread */
    bool may_exist;    /* the world has had data to load, or to write */
    size_t calls_inside;
    store_call *waiting; /* to enter the world */
    /* By lease_clock. */
    int64_t used_at;
    int64_t waited_since;
    int64_t due; /* when a migration thread may take it from the queue */
    TAILQ_ENTRY(world_lease) in_queue;
} world_lease;

/* This node's part in the cluster. */
typedef struct cluster {
    store *store;
    int64_t lease_milliseconds;
    int64_t idle_milliseconds;
    struct heartbeat *heartbeat;
    struct migration_pool *migration_pool;

    mutex lister_lock;
    storage *lister; /* a connection for listing worlds, under lister_lock */

    mutex lock; /* "the cluster's mutex", for all that follows and for the leases */
    pthread_cond_t has_migrations;
    name_table leases; /* of world_lease */
    TAILQ_HEAD(, world_lease) migrations;
    uint64_t term;       /* rises each time that other nodes have ousted this one as dead */
    int64_t valid_until; /* no other node can have this one's worlds before then */
    fault outage;        /* why the last renewal failed, or FAULT_NONE */
    bool has_litter;     /* the database has something for a migration thread to clean up */
    bool is_cleaning;    /* a migration thread is doing that */
    bool is_draining;    /* requests may not wait long */
    bool is_stopping;
} cluster;

/* Milliseconds that also pass while the machine is suspended. */
int64_t lease_clock(void);

/* The epoch for writes to a world, or 0 if its lease is lost. It is 1 if the database is not
 * shared. */
int64_t lease_epoch(store *the_store, const char *world);

/* Marks a world's lease as lost, after a commit whose outcome is unknown or whose epoch was
 * refused. */
void lease_lose(store *the_store, const char *world);

/* Fails if the last renewal has, since the database is then likely to be away. */
bool lease_can_renew(cluster *self, fault *error);

/* The rest need the cluster's mutex. They add calls to *released, for calls_release. */

/* Finds or adds the lease of a world. NULL if there are too many, or if memory runs out. */
world_lease *lease_of(cluster *self, const char *world);

/* Comes after any change to a lease. Lets the waiting calls in or turns them away, and queues a
 * migration if one is needed. May free the lease. */
void lease_review(cluster *self, world_lease *lease, store_call **released);

/* Fails the waiting calls with that cause, or lets them in if it is NULL. */
void lease_end_wait(world_lease *lease, const fault *cause, store_call **released);

#endif
