/* The store has named worlds and sets: in memory for reading, and in storage for keeping.
 *
 * A request acquires the guard of a set, which is a lock, and reads or changes the set in memory.
 * It releases the guard without waiting for the disk, so that the next write can build on this one
 * and share its commit (group commit, with early lock release). But no reply may leave early: a
 * request that has made or seen an uncommitted change is held until that change is committed. If
 * the commit fails, the set is loaded again, its writers fail and its readers start again. */
#ifndef SERVER_STORE_H
#define SERVER_STORE_H

#include <eigenbox/eigenbox.h>
#include <stdatomic.h>

#include "buffer.h"
#include "fault.h"
#include "feed.h"
#include "meshes/mesh_geometry.h"
#include "sets/listing.h"
#include "sets/result_cache.h"

enum { STORE_MAX_NAME = 128, STORE_MAX_NAMES = 1000000 };

typedef struct store store;

typedef struct store_options {
    const char *location; /* a file, ":memory:" or a postgres:// URL */
    bool sync_full;       /* whether a commit also survives the loss of power */
    size_t history;       /* ticks that each world keeps */
    /* For PostgreSQL. */
    size_t lease_seconds;
    size_t unload_seconds; /* after which an idle world is unloaded */
} store_options;

/* Loads everything from a file. From PostgreSQL, each world is loaded when a call first enters it.
 * NULL with a fault. */
store *store_open(const store_options *options, fault *error);

/* Says that a stop is coming, so that calls no longer wait long for another node. */
void store_drain(store *the_store);

/* No call may be under way. */
void store_close(store *the_store);

/* What to call the location in messages, since a URL may hold a password. */
const char *store_label(const store_options *options);

feed *store_events(const store *the_store);
size_t store_history(const store *the_store);

typedef struct store_totals {
    uint64_t worlds;
    uint64_t sets;
    uint64_t points;
    uint64_t bodies;
    uint64_t meshes;
    uint64_t loads; /* of worlds */
    uint64_t commits;
    uint64_t failed_commits;
    double commit_seconds;
    uint64_t wal_bytes; /* of an SQLite file's write-ahead log */
    bool lacks_reserve; /* such a file lacks some of the disk space kept for deletions */
} store_totals;

/* Counts what is committed, in the worlds that are in memory. O(worlds). */
store_totals store_count(store *the_store);

/* Copies a file into the shared database of the options, and counts what it holds. */
bool store_copy(const char *file, const store_options *options, store_totals *totals, fault *error);

/* Fails for a while after a commit has failed, unless the disk was only full. In a cluster, it
 * fails once PostgreSQL has been away for so long that the node's leases may have run out. */
bool store_is_ready(store *the_store, fault *error);

/* Returns a descriptor of a copy of the database with every committed write, or -1 with a fault. It
 * takes long. */
int store_backup(store *the_store, fault *error);

/* Says that such a copy is no longer needed. Only a few may exist at once. */
void store_backup_end(store *the_store);

/* Calls */

/* What the server must do with a request after an attempt at it. */
typedef enum call_verdict {
    CALL_STANDS, /* send the reply */
    CALL_REPEAT, /* the attempt rests on a change that was lost: start again, on a worker */
    CALL_RESUME, /* the call was parked and its turn has come, or it changed class: likewise */
    CALL_FAILED  /* the call's own change was lost: send the failure instead */
} call_verdict;

/* Each class has its own pool of workers. */
typedef enum work_class {
    WORK_SMALL,  /* a few milliseconds, or mostly waiting */
    WORK_URGENT, /* ticks and monitoring, which also go first at a gate */
    WORK_HEAVY,  /* the rest, at a lower priority */
    WORK_CLASSES
} work_class;

/* A call is one request's dealings with the store, over all attempts at that request. */
typedef struct store_call {
    store *store;
    bool may_wait; /* if not, whatever would wait fails with FAULT_WOULD_BLOCK instead */
    work_class priority;
    void (*on_verdict)(struct store_call *call); /* for a call that was held; on any thread */
    call_verdict verdict;
    fault *failure; /* where the cause goes, with CALL_FAILED */

    /* The store's own. */
    atomic_int holds; /* see call.h */
    /* How many guards of sets it has, plus one while it writes bodies or meshes. A call with any is
     * never parked, and does not wait for a closed world. The store's own threads start at 1 for
     * that reason. */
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

/* Comes before each attempt at a request. */
void store_call_begin(store_call *call);

/* Comes after the attempt. Returns true if the verdict is in. Otherwise the call is held, and
 * on_verdict will run or has just run. */
bool store_call_end(store_call *call);

/* Comes before each attempt at a request about a world. In a cluster it brings the world to this
 * node, for which the call may have to queue, and keeps the world here until store_leave_world. */
bool store_enter_world(store_call *call, const char *world, fault *error);

/* Comes after the last verdict of every request. */
void store_leave_world(store_call *call);

/* Guards */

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
    /* Drawn at random with each change, since a database that is restored from a backup counts the
     * same versions again. 0 until a release that has stamps first changes the set. */
    uint64_t stamp;
} set_info;

/* A request's lock on one name, whether or not a set has that name. */
typedef struct set_guard {
    const char *name;
    const set_info *info;

    /* The store's own. */
    store_call *call;
    struct set_entry *entry; /* NULL if there was no entry to lock */
    buffer records;          /* the changes so far */
    bool changed;
    bool log_restarts; /* the records replace the set's log, rather than follow it */
    uint64_t dropped_serial;
    struct commit_job *withdrawal; /* undoes records that were sent ahead */
} set_guard;

typedef enum guard_flags {
    GUARD_EXISTING = 0,
    GUARD_MAY_CREATE = 1,
    /* Waits until the set's changes are committed. A call that takes several guards needs this flag
     * on each, takes them in one world and in order of name, and changes at most one set. */
    GUARD_SETTLED = 2
} guard_flags;

/* name must outlive the guard. A guard of a name that no set has succeeds too; see guard_exists. */
bool guard_acquire(set_guard *guard, store_call *call, const char *world, const char *name,
                   unsigned flags, fault *error);

/* Submits the guard's changes for commit if keep is set. Otherwise it undoes them, and error must
 * already say why. Returns keep, or false if memory ran out. */
bool guard_release(set_guard *guard, bool keep, fault *error);

static inline bool guard_exists(const set_guard *guard) {
    return guard->info->serial != 0;
}

/* The rest need the set to exist. guard_points is NULL for a set that keeps no points. Change the
 * set only through the functions below. */
eb_set *guard_points(const set_guard *guard);
const eb_moments *guard_moments(const set_guard *guard);

/* A bit for each set_form in which a body uses the set. If there are any, the set must not be
 * dropped, and each change also has to compute those shapes. */
unsigned guard_body_forms(const set_guard *guard);

/* The components are borrowed until the next use of the guard. */
eb_status guard_components(set_guard *guard, unsigned ddof, const eb_components **components);

/* A set caches one answer until it changes. key stands for what was asked, and is not 0. An answer
 * that would add much to the set's memory is not kept. */
void guard_remember(set_guard *guard, unsigned key, const buffer *answer);
bool guard_recall(const set_guard *guard, unsigned key, buffer *answer);

/* Apart from that answer, a set caches results that take long to compute, until it changes or
 * memory runs short. The caller releases both what it has kept and what it has found. */
void guard_keep_result(set_guard *guard, cached_result *result);
cached_result *guard_find_result(const set_guard *guard, const buffer *key);

/* Opens a listing of all points as they are now, which the caller closes. NULL with a fault. */
listing *guard_open_listing(set_guard *guard, fault *error);
/* Whether such a listing is open, so that the next change has to copy the set first. */
bool guard_is_listed(const set_guard *guard);

/* Changes. However many a guard makes, the version rises by one, and a new and empty set has
 * version 0. After a change fails, the guard must be released without keep. */
eb_status guard_create(set_guard *guard, set_settings settings);
void guard_drop(set_guard *guard);
/* In these two, change->removed counts the points that the window evicts. */
eb_status guard_configure(set_guard *guard, double cell_size, size_t window, eb_change *change);
eb_status guard_put(set_guard *guard, const double *points, const eb_id *ids, size_t count,
                    eb_change *change);
eb_status guard_remove(set_guard *guard, const eb_id *ids, size_t count, eb_missing missing,
                       eb_change *change);
void guard_clear(set_guard *guard);
/* These two are for sets that keep no points. The weight of part is a whole number. */
eb_status guard_subtract_points(set_guard *guard, const double *points, size_t count);
eb_status guard_merge(set_guard *guard, const eb_moments *part);

/* Worlds and lists */

/* Drops a world with all that is in it at once. Needs a call that may wait. */
bool store_drop_world(store_call *call, const char *world, fault *error);

/* The dimension of a committed set, or 0 if there is none. */
size_t store_dim_of(store *the_store, const char *world, const char *name);

typedef struct listed_name {
    char name[STORE_MAX_NAME + 1];
    set_info set;    /* of a set */
    mesh_info mesh;  /* of a mesh */
    uint64_t sets;   /* of a world */
    uint64_t points; /* of a world */
    uint64_t bodies; /* of a world */
    uint64_t meshes; /* of a world */
} listed_name;

typedef enum list_kind { LIST_WORLDS, LIST_SETS, LIST_MESHES } list_kind;

/* Copies out up to *count worlds, or committed sets or meshes of a world, starting at the
 * first name beyond after. Sets *count to how many there are. It holds up all other calls, so
 * *count should be small. */
bool store_list(store_call *call, list_kind kind, const char *world, const char *after,
                listed_name *names, size_t *count, fault *error);

#endif
