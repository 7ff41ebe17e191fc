/* Taking and returning leases, and holding calls until what they saw is committed. */
#include "blocking.h"
#include "call.h"
#include "cluster/lease.h"
#include "log/commit_queue.h"
#include "memory_limit.h"
#include "sets/replay.h"

/* Up to here components take microseconds, and are not worth their memory between requests. */
enum { MAX_UNCACHED_DIM = 8 };

static const set_info NO_SET = {0};

/* Needs the store's lock. Leaves *entry NULL if there is none and none is to be made. */
static bool find_entry(const store_call *call, const char *world_name, const char *name,
                       bool may_create, set_entry **entry, fault *error) {
    store *the_store = call->store;
    world_entry *world = NULL;
    if (!registry_await_open(call, world_name, &world, error)) {
        return false;
    }
    *entry = world != NULL ? name_table_find(&world->entries, name) : NULL;
    if (*entry != NULL || !may_create) {
        return true;
    }
    world = registry_world(the_store, world_name, error);
    *entry = world != NULL ? registry_entry(world, name, error) : NULL;
    if (*entry == NULL && world != NULL) {
        registry_forget_if_unused(the_store, world);
    }
    return *entry != NULL;
}

/* Needs the store's lock and the entry's gate, and gives up both. */
static void leave_entry(store *the_store, set_entry *entry) {
    store_call *released = gate_leave(&entry->gate);
    registry_release(the_store, entry);
    mutex_unlock(&the_store->lock);
    calls_release(released);
}

typedef struct reloading {
    storage *db;
    set_state *state;
} reloading;

static bool reload_row(void *context, const storage_set *row, fault *error) {
    const reloading *target = context;
    return replay_set(target->db, row, target->state, error);
}

static bool reload(store *the_store, set_entry *entry, fault *error) {
    reloading target = {the_store->db, &entry->state};
    set_state_free(&entry->state);
    memory_purpose before = memory_switch(MEMORY_NEEDED); /* it has fitted before */
    blocking_begin();
    mutex_lock(&the_store->storage_lock);
    blocking_end();
    bool loaded = the_store->db->methods->each_set(the_store->db, entry->world->name, entry->name,
                                                   reload_row, &target, error);
    mutex_unlock(&the_store->storage_lock);
    memory_switch(before);
    mutex_lock(&the_store->lock);
    entry->stale = !loaded;
    mutex_unlock(&the_store->lock);
    return loaded;
}

/* With the entry locked: makes its state fit to use, and if asked, committed. */
static bool make_usable(store_call *call, set_entry *entry, bool settled, fault *error) {
    store *the_store = call->store;
    mutex_lock(&the_store->lock);
    while (call->may_wait && (settled || entry->stale) && entry->last_job != NULL) {
        blocking_wait(&the_store->changed, &the_store->lock);
    }
    bool stale = entry->stale;
    bool unsettled = settled && entry->last_job != NULL;
    mutex_unlock(&the_store->lock);
    if (!call->may_wait && (stale || unsettled)) {
        return fail_would_block(error);
    }
    /* The commit that has spoilt it may yet happen, and only a new claim waits for that. */
    if (stale && lease_epoch(the_store, entry->world->name) == 0) {
        call->verdict = CALL_REPEAT;
        return FAIL(error, FAULT_UNAVAILABLE, "this node has to load the world again");
    }
    return !stale || reload(the_store, entry, error);
}

bool guard_acquire(set_guard *guard, store_call *call, const char *world, const char *name,
                   unsigned flags, fault *error) {
    store *the_store = call->store;
    *guard = (set_guard){.name = name, .info = &NO_SET, .call = call};
    set_entry *entry = NULL;
    mutex_lock(&the_store->lock);
    bool found = find_entry(call, world, name, flags & GUARD_MAY_CREATE, &entry, error);
    if (entry != NULL) {
        registry_use(entry);
        found = gate_enter(&entry->gate, call, GATE_PLAIN, error);
    }
    if (entry != NULL && !found) {
        registry_release(the_store, entry);
    }
    mutex_unlock(&the_store->lock);
    if (!found || entry == NULL) {
        return found;
    }
    /* A call that had to start again reads only what is committed, so it cannot starve. */
    bool settled = (flags & GUARD_SETTLED) != 0 || call->last_verdict == CALL_REPEAT;
    if (!make_usable(call, entry, settled, error)) {
        mutex_lock(&the_store->lock);
        leave_entry(the_store, entry);
        return false;
    }
    call->guards++;
    guard->entry = entry;
    guard->info = &entry->state.info;
    return true;
}

bool guard_release(set_guard *guard, bool keep, fault *error) {
    set_entry *entry = guard->entry;
    if (entry == NULL) {
        return keep;
    }
    store_call *call = guard->call;
    call->guards--;
    commit_job *job = keep && guard->changed ? job_for_set(guard) : NULL;
    if (keep && guard->changed && job == NULL) {
        keep = fail_no_memory(error);
    }
    buffer_free(&guard->records);
    if (entry->state.info.settings.dim <= MAX_UNCACHED_DIM) {
        eb_components_destroy(entry->state.components);
        entry->state.components = NULL;
    }
    if (memory_is_tight() && guard_points(guard) != NULL) {
        eb_set_shed(guard_points(guard));
    }

    mutex_lock(&call->store->lock);
    bool lost = entry->stale; /* a commit has failed under this lease */
    if (lost) {
        call->verdict = CALL_REPEAT;
    } else if (job != NULL) {
        call->wrote = true;
    } else if (guard->changed) {
        entry->stale = true;
    }
    commit_job **next = job != NULL && !lost ? &job : &guard->withdrawal;
    if (*next != NULL) {
        commit_queue_submit(call->store, *next);
        *next = NULL;
    }
    if (entry->last_job != NULL && (keep || error->code != FAULT_WOULD_BLOCK)) {
        commit_queue_hold(entry->last_job, call);
    }
    leave_entry(call->store, entry);

    job_free(job);
    job_free(guard->withdrawal);
    guard->entry = NULL;
    guard->info = &NO_SET;
    return keep;
}
