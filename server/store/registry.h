/* The registry is the store's shared state: its worlds, and the entries of their sets. The store's
 * mutex protects all that is not marked otherwise, and is only ever held briefly. monitor.h has the
 * operations that take it, and docs/threads.md the order of all gates and mutexes. */
#ifndef SERVER_REGISTRY_H
#define SERVER_REGISTRY_H

#include <pthread.h>

#include "bodies/bodies_state.h"
#include "mutex.h"
#include "name_table.h"
#include "sets/set_state.h"
#include "storage.h"

/* A world's name. It lasts while the world exists, is closed or has users. */
typedef struct world_entry {
    const char *name;
    name_table entries;   /* of set_entry */
    bodies_state *bodies; /* and meshes; NULL until either is first asked for */
    size_t users;         /* of all its entries, and of its bodies */
    bool closed;          /* while it is being dropped or unloaded, so that new calls wait */
    /* As committed. */
    bool exists;
    uint64_t set_count;
    uint64_t point_count;
    uint64_t body_count;
    uint64_t mesh_count;
} world_entry;

/* A set's name in a world. It lasts while a set is committed under it, or anything uses it. */
typedef struct set_entry {
    const char *name;
    world_entry *world;
    size_t users; /* calls in or at its gate, and jobs */
    set_info committed;
    struct commit_job *last_job; /* NULL once all its jobs have ended */
    bool stale; /* the state has changes that will never be committed, and must be loaded again */

    /* A bit for each form in which bodies use the set. Bits are added only inside the gate. */
    atomic_uchar followed_forms;

    gate gate;
    set_state state; /* inside that gate */

    /* The committer's own, for one pass over a batch of jobs. */
    struct commit_job *last_written; /* the job that writes the set's row */
    bool is_behind;                  /* a job of this set is left out, so later ones must be too */
} set_entry;

struct store {
    mutex lock; /* "the store's mutex" */
    /* Broadcast when a job has ended, a closed world has lost its last user or has opened again, or
     * a gate may be free for the saver. */
    pthread_cond_t changed;
    name_table worlds; /* of world_entry */
    store_totals commit_totals;
    int64_t disk_failed_at; /* in monotonic milliseconds; 0 after a commit */

    /* These change only while the store opens and closes. */
    struct committer *committer;
    struct commit_queue *commits;
    struct saver *saver;
    struct cluster *cluster; /* NULL unless nodes share the database */
    feed *events;
    size_t history;

    mutex storage_lock;
    storage *db; /* under storage_lock */

    mutex backup_lock;  /* lets one backup be made at a time */
    atomic_int backups; /* that are awaited, being made or being sent */
};

/* A serial is random rather than counted, so that it does not repeat even in another database. It
 * is positive, or 0 if the system has no randomness. */
uint64_t registry_new_serial(void);

/* A stamp is positive and as unlikely to repeat. It takes no system call, since every write needs a
 * stamp. */
uint64_t registry_new_stamp(void);

/* Frees a world that is no longer in the store, with its entries and bodies. */
void registry_free_world(world_entry *world);

/* All the rest need the store's mutex. */

/* These two find a name, or else add it. NULL with a fault. */
world_entry *registry_world(store *the_store, const char *name, fault *error);
set_entry *registry_entry(world_entry *world, const char *name, fault *error);

/* These two first wait while the world is closed, or fail with FAULT_WOULD_BLOCK. The first finds a
 * set's entry, and leaves *entry NULL if there is none and none may be made. The second finds or
 * makes a world's bodies, and returns NULL with a fault. */
bool registry_await_entry(const store_call *call, const char *world_name, const char *name,
                          bool may_create, set_entry **entry, fault *error);
bodies_state *registry_await_bodies(const store_call *call, const char *world_name, fault *error);

/* Shuts new calls out of a world, and waits for its users to leave. NULL if there is none. */
world_entry *registry_close_world(store *the_store, const char *name);

/* Reference counting. An entry's user is also a user of its world. Releasing may free both. */
void registry_use(set_entry *entry);
void registry_release(store *the_store, set_entry *entry);
void registry_release_world(store *the_store, world_entry *world);

/* Frees a world that does not exist, unless it is closed or has users. */
void registry_forget_if_unused(store *the_store, world_entry *world);

/* Makes info the committed state of a set, and updates the totals of its world. */
void registry_commit(set_entry *entry, const set_info *info);

store_totals registry_count(const store *the_store);

/* The three cases of store_list. They return how many names there are. */
size_t registry_list_worlds(const store *the_store, const char *after, listed_name *names,
                            size_t limit);
size_t registry_list_sets(const store *the_store, const char *world_name, const char *after,
                          listed_name *names, size_t limit);
size_t registry_list_meshes(const store *the_store, const char *world_name, const char *after,
                            listed_name *names, size_t limit);

/* A world's bodies, or NULL if it has none in memory. */
bodies_state *registry_find_bodies(const store *the_store, const char *world_name);

#endif
