/* The store's worlds and their entries.
 *
 * Locks are taken in this order: entries by name, a scene's writer, the scene,
 * then the storage's or the store's. The store's
 * is only ever held briefly, and guards all that is not marked otherwise. */
#ifndef SERVER_REGISTRY_H
#define SERVER_REGISTRY_H

#include <pthread.h>

#include "bodies/bodies_state.h"
#include "mutex.h"
#include "name_table.h"
#include "sets/set_state.h"
#include "storage.h"

typedef struct world_entry {
    const char *name;
    name_table entries;
    bodies_state *bodies; /* NULL until it is first asked for */
    size_t users;         /* of all its entries, and of that */
    bool closed;          /* while it is being dropped */
    /* As committed. */
    bool exists;
    uint64_t set_count;
    uint64_t point_count;
    uint64_t body_count;
} world_entry;

/* A name in a world. It lasts while a set is committed under it, or anything uses it. */
typedef struct set_entry {
    const char *name;
    world_entry *world;
    size_t users; /* leases and jobs */
    set_info committed;
    struct commit_job *last_job; /* NULL once all is committed */
    bool stale;                  /* the state has changes that will never be committed */

    atomic_uchar followed_fits; /* a bit for each that bodies use; set only inside the gate */

    gate gate;
    set_state state; /* inside that */

    /* The committer's own, for one transaction. */
    struct commit_job *last_written;
    bool is_behind;
} set_entry;

struct store {
    mutex lock;
    pthread_cond_t changed; /* a job has ended, a world has lost its last user or has opened */
    name_table worlds;
    struct committer *committer;
    struct commit_queue *commits;
    struct saver *saver;
    struct cluster *cluster; /* NULL unless nodes share the database */
    store_totals commit_totals;
    int64_t disk_failed_at; /* in monotonic milliseconds; 0 after a commit */

    /* These never change. */
    feed *events;
    size_t history;

    mutex storage_lock;
    storage *db; /* under that lock */

    mutex backup_lock;
    atomic_int backups;
};

/* These need the store's lock. They find, or else make and add. NULL with a fault. */
world_entry *registry_world(store *the_store, const char *name, fault *error);
set_entry *registry_entry(world_entry *world, const char *name, fault *error);

/* Needs the store's lock. Finds a world, or NULL, once it is not being dropped. */
bool registry_await_open(const store_call *call, const char *name, world_entry **world,
                         fault *error);

/* Needs the store's lock. */
void registry_use(set_entry *entry);
/* Needs the store's lock. May free the entry and its world. */
void registry_release(store *the_store, set_entry *entry);
/* Needs the store's lock. Takes one user off, and may free the world. */
void registry_release_world(store *the_store, world_entry *world);
/* Needs the store's lock. Frees a world that has no reason to be. */
void registry_forget_if_unused(store *the_store, world_entry *world);
/* Needs the store's lock. */
void registry_commit(set_entry *entry, const set_info *info);

/* Random rather than counted, so that it does not repeat even in another database. Positive, or 0
 * if the system has no randomness. */
uint64_t registry_new_serial(void);

/* Positive and as unlikely to repeat, but without a system call, as every write needs one. */
uint64_t registry_new_stamp(void);

/* Needs the store's lock. Shuts everyone else out of a world, if there is one, and waits for them.
 */
world_entry *registry_close_world(store *the_store, const char *name);

/* As store_list, from memory. Returns how many. */
size_t registry_list(store *the_store, const char *world, const char *after, listed_name *names,
                     size_t limit);

/* Frees a world that nothing can reach, with its entries. */
void registry_free_world(world_entry *world);

#endif
