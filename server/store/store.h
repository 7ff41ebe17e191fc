/* Named worlds and sets: in memory for reading, and in storage for keeping.
 *
 * A request leases a set, reads or changes it in memory, and gives the lease back without waiting
 * for the disk, so that the next write can build on this one and share its commit. What nobody may
 * do is reply early: a request that made or saw a change that is not committed is held until it
 * is. If the commit fails, the set is loaded again, its writers fail and its readers start over. */
#ifndef SERVER_STORE_H
#define SERVER_STORE_H

#include <eigenbox/eigenbox.h>
#include <stdatomic.h>

#include "buffer.h"
#include "fault.h"
#include "feed.h"
#include "sets/listing.h"

enum { STORE_MAX_NAME = 128, STORE_MAX_NAMES = 1000000 };

typedef struct store store;

typedef struct store_options {
    const char *location; /* a file, ":memory:" or a postgres:// URL */
    bool sync_full;       /* whether a commit also survives the loss of power */
    size_t history;       /* ticks that each world keeps */
    /* For PostgreSQL. */
    size_t lease_seconds;
    size_t unload_seconds; /* after which an idle world is let go */
} store_options;

/* Loads everything; or from PostgreSQL, each world when it is entered. NULL on failure. */
store *store_open(const store_options *options, fault *error);

/* A stop is coming, so calls no longer wait long for another node. */
void store_drain(store *the_store);

/* No call may be under way. */
void store_close(store *the_store);

/* The location without its secrets. */
const char *store_label(const store_options *options);

feed *store_events(const store *the_store);
size_t store_history(const store *the_store);

typedef struct store_totals {
    uint64_t worlds;
    uint64_t sets;
    uint64_t points;
    uint64_t bodies;
    uint64_t loads; /* of worlds */
    uint64_t commits;
    uint64_t failed_commits;
    double commit_seconds;
    uint64_t wal_bytes; /* of an SQLite file's write-ahead log */
    bool lacks_reserve; /* some of the disk space that such a file keeps for deletions */
} store_totals;

/* As committed, of the worlds in memory. O(worlds). */
store_totals store_count(store *the_store);

/* Copies a file into the shared database of the options, and counts its sets, points and bodies. */
bool store_copy(const char *file, const store_options *options, store_totals *totals, fault *error);

/* Fails for a while after the disk has, unless it was only full; or while PostgreSQL is away. */
bool store_is_ready(store *the_store, fault *error);

/* A descriptor of a copy of the database with every committed write, or -1. It takes long. */
int store_backup(store *the_store, fault *error);

/* Once that copy is no longer needed, since only a few may exist. */
void store_backup_end(store *the_store);

/* Calls */

typedef enum call_verdict {
    CALL_STANDS, /* send the reply */
    CALL_REPEAT, /* it rests on a change that was lost: start again, on a thread that may wait */
    CALL_RESUME, /* it was parked and its turn has come, or it has changed class: the same */
    CALL_FAILED  /* its own change was lost: send the failure instead */
} call_verdict;

/* Each has its own pool of workers. */
typedef enum work_class {
    WORK_SMALL,  /* a few milliseconds, or mostly waiting */
    WORK_URGENT, /* ticks and monitoring, which also go first at a gate */
    WORK_HEAVY,  /* the rest, at a lower priority */
    WORK_CLASSES
} work_class;

/* One request's dealings with the store. */
typedef struct store_call {
    store *store;
    bool may_wait; /* if not, whatever would wait fails with FAULT_WOULD_BLOCK instead */
    work_class priority;
    void (*on_verdict)(struct store_call *call); /* for a held call; on any thread */
    call_verdict verdict;
    fault *failure; /* where the cause goes, with CALL_FAILED */

    /* The store's own. */
    atomic_int holds; /* see call.h */
    /* The guards of sets and the writer's gate that it has. A call with any is never parked, and
     * does not wait for a closed world. The store's own threads start at 1 to be treated so. */
    size_t guards;
    bool wrote;                /* this attempt has submitted a job of its own */
    call_verdict last_verdict; /* of the attempt before */
    struct world_lease *lease; /* of the world that it has entered, in a cluster */
    struct store_call *next;   /* in the list of whatever holds it */

    /* For assertions: the gates that it is inside, and whether it has changed any data. */
    const struct set_entry *last_set;
    bool has_writer_gate;
    bool has_bodies_gate;
    bool has_changed;
} store_call;

/* Before each attempt at a request. */
void store_call_begin(store_call *call);

/* After it. Returns true if the verdict is in; otherwise on_verdict follows, or just has. */
bool store_call_end(store_call *call);

/* Before each attempt at a request about a world. Where nodes share the database, this brings the
 * world here, for which the call may be queued, and keeps it until the call has its last verdict
 * and leaves. */
bool store_enter_world(store_call *call, const char *world, fault *error);
void store_leave_world(store_call *call);

/* Leases */

typedef struct set_settings {
    size_t dim;
    bool keep_points;
    double cell_size; /* 0 for none */
    size_t window;    /* 0 for none */
} set_settings;

typedef struct set_info {
    set_settings settings;
    uint64_t serial; /* random, and 0 where there is no set */
    uint64_t version;
    uint64_t count;
    /* Drawn at random with each change, since a database that is taken back in time counts the same
     * versions again. 0 until the first change that a release with stamps has made. */
    uint64_t stamp;
} set_info;

/* The sole use of one name, whether or not a set has it. */
typedef struct set_guard {
    const char *name;
    const set_info *info;

    /* The store's own. */
    store_call *call;
    struct set_entry *entry;
    buffer records;
    bool changed;
    bool log_restarts;
    uint64_t dropped_serial;
    struct commit_job *withdrawal; /* undoes records that were sent ahead */
} set_guard;

typedef enum guard_flags {
    GUARD_EXISTING = 0,
    GUARD_MAY_CREATE = 1,
    /* Waits for changes to be committed. A call that takes several leases needs this on each, takes
     * them in one world and in order of name, and changes at most one set. */
    GUARD_SETTLED = 2
} guard_flags;

/* name outlives the lease. */
bool guard_acquire(set_guard *guard, store_call *call, const char *world, const char *name,
                   unsigned flags, fault *error);

/* Commits the lease's changes if keep is set, and else undoes them. Returns keep, or false if
 * memory ran out. */
bool guard_release(set_guard *guard, bool keep, fault *error);

static inline bool guard_exists(const set_guard *guard) {
    return guard->info->serial != 0;
}

/* The rest need the set to exist. NULL if it keeps no points. Changes go through the lease. */
eb_set *guard_points(const set_guard *guard);
const eb_moments *guard_moments(const set_guard *guard);

/* A bit for each fit by which a body uses the set. With any, it must not be dropped, and a change
 * also costs those boxes. */
unsigned guard_body_fits(const set_guard *guard);

/* Borrowed until the next use of the lease. */
eb_status guard_components(set_guard *guard, unsigned ddof, const eb_components **components);

/* A set can remember one answer until it changes. key stands for the question, and is not 0.
 * An answer that would add much to the set's memory is not kept. */
void guard_remember(set_guard *guard, unsigned key, const buffer *answer);
bool guard_recall(const set_guard *guard, unsigned key, buffer *answer);

/* All points as they are now, which the caller closes. NULL with a fault. */
listing *guard_open_listing(set_guard *guard, fault *error);
/* Whether such a listing is open, so that the next change has to copy the set first. */
bool guard_is_listed(const set_guard *guard);

/* Changes. However many a lease makes, the version rises by one; a new and empty set has 0.
 * After one fails, the lease must not be kept. */
eb_status guard_create(set_guard *guard, set_settings settings);
void guard_drop(set_guard *guard);
/* change->removed counts what the window evicts, in these two. */
eb_status guard_configure(set_guard *guard, double cell_size, size_t window, eb_change *change);
eb_status guard_put(set_guard *guard, const double *points, const eb_id *ids, size_t count,
                    eb_change *change);
eb_status guard_remove(set_guard *guard, const eb_id *ids, size_t count, eb_missing missing,
                       eb_change *change);
void guard_clear(set_guard *guard);
/* For sets that keep no points. The weight of part is a whole number. */
eb_status guard_subtract_points(set_guard *guard, const double *points, size_t count);
eb_status guard_merge(set_guard *guard, const eb_moments *part);

/* Worlds and lists */

/* Drops a world with its sets and bodies at once. Needs a call that may wait. */
bool store_drop_world(store_call *call, const char *world, fault *error);

/* The dimension of a committed set, or 0. */
size_t store_dim_of(store *the_store, const char *world, const char *name);

typedef struct listed_name {
    char name[STORE_MAX_NAME + 1];
    set_info set;    /* of a set */
    uint64_t sets;   /* of a world */
    uint64_t points; /* of a world */
    uint64_t bodies; /* of a world */
} listed_name;

/* Copies out up to *count committed sets of a world, or the worlds if that is NULL, from the first
 * name beyond after, and sets how many. Holds up all other calls, so that should be small. */
bool store_list(store_call *call, const char *world, const char *after, listed_name *names,
                size_t *count, fault *error);

#endif
