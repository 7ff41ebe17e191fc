/* Acquiring and releasing the guard of a set. Acquiring also loads a stale set again, and releasing
 * turns the guard's changes into a job for the committer. */
#include "assertion.h"
#include "blocking.h"
#include "cluster/lease.h"
#include "memory_limit.h"
#include "monitor.h"
#include "sets/replay.h"

/* Up to this dimension, components take microseconds and are not worth keeping between requests. */
enum { MAX_UNCACHED_DIM = 8 };

static const set_info NO_SET = {0};

typedef struct reloading {
    storage *db;
    set_state *state;
} reloading;

static bool reload_row(void *context, const storage_set *row, fault *error) {
    const reloading *target = context;
    return replay_set(target->db, row, target->state, error);
}

/* Replaces a stale set by what the database has. After a failure the set stays stale. */
static bool reload(store *the_store, set_entry *entry, fault *error) {
    storage *db = the_store->db;
    reloading target = {db, &entry->state};
    set_state_free(&entry->state);
    memory_purpose before = memory_switch(MEMORY_NEEDED); /* the set has fitted before */
    blocking_begin();
    mutex_lock(&the_store->storage_lock);
    blocking_end();
    bool loaded =
        db->methods->each_set(db, entry->world->name, entry->name, reload_row, &target, error);
    mutex_unlock(&the_store->storage_lock);
    memory_switch(before);
    if (loaded) {
        monitor_mark_fresh(the_store, entry);
    }
    return loaded;
}

/* Inside the entry's gate: sees to it that the set is not stale, and if it must settle, that all
 * its changes are committed. */
static bool make_usable(store_call *call, set_entry *entry, bool must_settle, fault *error) {
    bool is_stale = false;
    if (!monitor_await_set(call, entry, must_settle, &is_stale, error)) {
        return false;
    }
    if (!is_stale) {
        return true;
    }
    /* Once the lease is lost, the commit that seemed to fail may yet happen. Only a new claim of
     * the world waits for its outcome, so loading this set alone would not be safe. */
    if (lease_epoch(call->store, entry->world->name) == 0) {
        call->verdict = CALL_REPEAT;
        return FAIL(error, FAULT_UNAVAILABLE, "this node has to load the world again");
    }
    return reload(call->store, entry, error);
}

bool guard_acquire(set_guard *guard, store_call *call, const char *world, const char *name,
                   unsigned flags, fault *error) {
    *guard = (set_guard){.name = name, .info = &NO_SET, .call = call};
    set_entry *entry = NULL;
    if (!monitor_enter_set(call, world, name, flags, &entry, error)) {
        return false;
    }
    if (entry == NULL) {
        return true; /* the guard says that there is no such set */
    }
    /* A call that has had to repeat reads only what is committed, so that it cannot starve. */
    bool must_settle = (flags & GUARD_SETTLED) != 0 || call->last_verdict == CALL_REPEAT;
    if (!make_usable(call, entry, must_settle, error)) {
        monitor_leave_set(call, entry);
        return false;
    }
    call->guards++;
    guard->entry = entry;
    guard->info = &entry->state.info;
    return true;
}

/* Frees what a set can compute again, where that is quick or memory is short. */
static void shed_caches(set_entry *entry) {
    set_state *state = &entry->state;
    if (state->info.settings.dim <= MAX_UNCACHED_DIM) {
        eb_components_destroy(state->components);
        state->components = NULL;
    }
    /* Bodies keep a collider alive anyway, and the next one could share nothing with it. */
    bool has_colliders = entry->followed_forms >> BOX_FORMS != 0;
    if (memory_is_tight() && !has_colliders && state->points != NULL) {
        eb_set_shed(state->points);
    }
}

bool guard_release(set_guard *guard, bool keep, fault *error) {
    if (guard->entry == NULL) {
        return keep;
    }
    bool restarts = !keep && error->code == FAULT_WOULD_BLOCK;
    /* A request must decide to restart on a worker before it changes anything. */
    EB_ASSERT(!(restarts && guard->changed));
    EB_ASSERT(guard->call->guards > 0);
    guard->call->guards--;

    commit_job *job = NULL;
    if (keep && guard->changed) {
        job = job_for_set(guard);
        keep = job != NULL || fail_no_memory(error);
    }
    buffer_free(&guard->records);
    shed_caches(guard->entry);
    monitor_end_guard(guard, &job, restarts);

    job_free(job);
    job_free(guard->withdrawal);
    guard->entry = NULL;
    guard->info = &NO_SET;
    return keep;
}
