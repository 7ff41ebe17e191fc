#include "monitor.h"

#include <stdlib.h>

#include "assertion.h"
#include "blocking.h"
#include "bodies/saver.h"
#include "call.h"

/* The whole store */

store_totals monitor_count(store *the_store) {
    mutex_lock(&the_store->lock);
    store_totals totals = registry_count(the_store);
    mutex_unlock(&the_store->lock);
    return totals;
}

int64_t monitor_disk_failed_at(store *the_store) {
    mutex_lock(&the_store->lock);
    int64_t failed_at = the_store->disk_failed_at;
    mutex_unlock(&the_store->lock);
    return failed_at;
}

size_t monitor_list(store *the_store, list_kind kind, const char *world, const char *after,
                    listed_name *names, size_t limit) {
    size_t count = 0;
    mutex_lock(&the_store->lock);
    if (kind == LIST_WORLDS) {
        count = registry_list_worlds(the_store, after, names, limit);
    } else if (kind == LIST_SETS) {
        count = registry_list_sets(the_store, world, after, names, limit);
    } else {
        count = registry_list_meshes(the_store, world, after, names, limit);
    }
    mutex_unlock(&the_store->lock);
    return count;
}

bool monitor_has_world(store *the_store, const char *name) {
    mutex_lock(&the_store->lock);
    bool found = name_table_find(&the_store->worlds, name) != NULL;
    mutex_unlock(&the_store->lock);
    return found;
}

size_t store_dim_of(store *the_store, const char *world, const char *name) {
    size_t dim = 0;
    mutex_lock(&the_store->lock);
    const world_entry *found = name_table_find(&the_store->worlds, world);
    const set_entry *entry = found != NULL ? name_table_find(&found->entries, name) : NULL;
    if (entry != NULL && entry->committed.serial != 0) {
        dim = entry->committed.settings.dim;
    }
    mutex_unlock(&the_store->lock);
    return dim;
}

/* Loading a world */

world_entry *monitor_begin_load(store *the_store, const char *name, fault *error) {
    mutex_lock(&the_store->lock);
    world_entry *world = registry_world(the_store, name, error);
    if (world != NULL) {
        world->users++;
    }
    mutex_unlock(&the_store->lock);
    return world;
}

set_entry *monitor_add_set(store *the_store, world_entry *world, const char *name, fault *error) {
    mutex_lock(&the_store->lock);
    set_entry *entry = registry_entry(world, name, error);
    mutex_unlock(&the_store->lock);
    return entry;
}

bodies_state *monitor_add_bodies(store *the_store, world_entry *world, uint64_t last_tick) {
    mutex_lock(&the_store->lock);
    if (world->bodies == NULL) {
        world->bodies = bodies_state_create(world, the_store->history, last_tick);
    }
    mutex_unlock(&the_store->lock);
    return world->bodies;
}

void monitor_publish_set(store *the_store, set_entry *entry) {
    mutex_lock(&the_store->lock);
    registry_commit(entry, &entry->state.info);
    mutex_unlock(&the_store->lock);
}

void monitor_end_load(store *the_store, world_entry *world, bool exists, uint64_t body_count,
                      bool is_loaded) {
    mutex_lock(&the_store->lock);
    if (exists) {
        world->exists = true;
    }
    world->body_count = body_count;
    if (is_loaded) {
        the_store->commit_totals.loads++;
    }
    registry_release_world(the_store, world);
    mutex_unlock(&the_store->lock);
}

/* Unloading and dropping a world */

static void unlink_world(store *the_store, world_entry *world) {
    EB_ASSERT(mutex_is_held(RANK_STORE) && world->users == 0);
    name_table_remove(&the_store->worlds, world->name);
    saver_forget(the_store, world->bodies);
}

world_entry *monitor_remove_world(store *the_store, const char *name) {
    mutex_lock(&the_store->lock);
    world_entry *world = registry_close_world(the_store, name);
    if (world != NULL) {
        unlink_world(the_store, world);
    }
    mutex_unlock(&the_store->lock);
    return world;
}

bool monitor_begin_drop(store *the_store, const char *name, world_entry **world, fault *error) {
    mutex_lock(&the_store->lock);
    /* In a shared database an empty world may exist, although loading it has left no entry. */
    bool can_close = the_store->cluster == NULL || registry_world(the_store, name, error) != NULL;
    *world = can_close ? registry_close_world(the_store, name) : NULL;
    mutex_unlock(&the_store->lock);
    return can_close;
}

bool monitor_end_drop(store *the_store, world_entry *world, commit_job *job, fault *error) {
    bool dropped = false;
    mutex_lock(&the_store->lock);
    if (job == NULL) {
        fail_no_memory(error);
    } else {
        awaited_call awaited;
        commit_queue_submit_awaited(the_store, job, &awaited, error);
        dropped = commit_queue_await(&awaited);
    }
    world->closed = false;
    if (dropped) {
        unlink_world(the_store, world);
        feed_end_world(the_store->events, world->name);
    } else {
        registry_forget_if_unused(the_store, world);
    }
    pthread_cond_broadcast(&the_store->changed);
    mutex_unlock(&the_store->lock);
    return dropped;
}

void monitor_submit_awaited(store *the_store, commit_job *job, awaited_call *awaited,
                            fault *failure) {
    mutex_lock(&the_store->lock);
    commit_queue_submit_awaited(the_store, job, awaited, failure);
    mutex_unlock(&the_store->lock);
}

bool monitor_await(awaited_call *awaited) {
    store *the_store = awaited->call.store;
    mutex_lock(&the_store->lock);
    bool committed = commit_queue_await(awaited);
    mutex_unlock(&the_store->lock);
    return committed;
}

/* Sets */

/* Whether entering a set's gate keeps to the order of gates: sets come first, those of one call are
 * in one world and in order of name, and a call that has several waits for their commits. */
static inline bool is_next_in_order(const store_call *call, const char *world, const char *name,
                                    unsigned flags) {
    if (call->has_writer_gate || call->has_bodies_gate) {
        return false;
    }
    const set_entry *last = call->last_set;
    return last == NULL || ((flags & GUARD_SETTLED) != 0 && strcmp(last->world->name, world) == 0 &&
                            strcmp(last->name, name) < 0);
}

bool monitor_enter_set(store_call *call, const char *world, const char *name, unsigned flags,
                       set_entry **entered, fault *error) {
    EB_ASSERT(is_next_in_order(call, world, name, flags));
    store *the_store = call->store;
    bool may_create = (flags & GUARD_MAY_CREATE) != 0;
    set_entry *entry = NULL;
    *entered = NULL;
    mutex_lock(&the_store->lock);
    bool done = registry_await_entry(call, world, name, may_create, &entry, error);
    if (entry != NULL) {
        registry_use(entry);
        done = gate_enter(&entry->gate, call, GATE_PLAIN, error);
        if (done) {
            call->last_set = entry;
            *entered = entry;
        } else {
            registry_release(the_store, entry);
        }
    }
    mutex_unlock(&the_store->lock);
    return done;
}

bool monitor_await_set(store_call *call, set_entry *entry, bool must_settle, bool *is_stale,
                       fault *error) {
    store *the_store = call->store;
    mutex_lock(&the_store->lock);
    while (call->may_wait && (must_settle || entry->stale) && entry->last_job != NULL) {
        blocking_wait(&the_store->changed, &the_store->lock);
    }
    *is_stale = entry->stale;
    bool is_unsettled = must_settle && entry->last_job != NULL;
    mutex_unlock(&the_store->lock);
    if (!call->may_wait && (*is_stale || is_unsettled)) {
        return fail_would_block(error);
    }
    return true;
}

void monitor_mark_fresh(store *the_store, set_entry *entry) {
    mutex_lock(&the_store->lock);
    EB_ASSERT(entry->stale && entry->last_job == NULL);
    entry->stale = false;
    mutex_unlock(&the_store->lock);
}

bool monitor_send_ahead(store *the_store, commit_job *job) {
    EB_ASSERT(job->kind == JOB_SEND_AHEAD);
    mutex_lock(&the_store->lock);
    bool is_taken = !job->entry->stale;
    if (is_taken) {
        commit_queue_submit(the_store, job);
    }
    mutex_unlock(&the_store->lock);
    return is_taken;
}

/* Returns the parked calls whose turn has come, for calls_release. */
static store_call *leave_entry(store_call *call, set_entry *entry) {
    if (call->last_set == entry) {
        call->last_set = NULL;
    }
    store_call *released = gate_leave(&entry->gate);
    registry_release(call->store, entry);
    return released;
}

void monitor_leave_set(store_call *call, set_entry *entry) {
    mutex_lock(&call->store->lock);
    store_call *released = leave_entry(call, entry);
    mutex_unlock(&call->store->lock);
    calls_release(released);
}

/* Submits *job, if there is one, and leaves NULL in its place. */
static void submit_if_any(store *the_store, commit_job **job) {
    if (*job != NULL) {
        commit_queue_submit(the_store, *job);
        *job = NULL;
    }
}

void monitor_end_guard(set_guard *guard, commit_job **job, bool restarts) {
    store_call *call = guard->call;
    store *the_store = call->store;
    set_entry *entry = guard->entry;
    mutex_lock(&the_store->lock);
    if (entry->stale) {
        /* A commit has failed while the guard was held, so the call has built on a lost change. */
        call->verdict = CALL_REPEAT;
        submit_if_any(the_store, &guard->withdrawal);
    } else if (*job != NULL) {
        call->wrote = true;
        call->has_changed = true;
        submit_if_any(the_store, job);
    } else {
        /* A change that is not kept is undone by loading the set again. */
        entry->stale = guard->changed;
        submit_if_any(the_store, &guard->withdrawal);
    }
    if (entry->last_job != NULL && !restarts) {
        commit_queue_hold(entry->last_job, call);
    }
    store_call *released = leave_entry(call, entry);
    mutex_unlock(&the_store->lock);
    calls_release(released);
}

/* Bodies */

bodies_state *monitor_use_bodies(store_call *call, const char *world, fault *error) {
    mutex_lock(&call->store->lock);
    bodies_state *state = registry_await_bodies(call, world, error);
    if (state != NULL) {
        state->world->users++;
    }
    mutex_unlock(&call->store->lock);
    return state;
}

void monitor_release_bodies(store *the_store, bodies_state *state) {
    mutex_lock(&the_store->lock);
    registry_release_world(the_store, state->world);
    mutex_unlock(&the_store->lock);
}

static void leave_gate(store *the_store, gate *held) {
    mutex_lock(&the_store->lock);
    store_call *released = gate_leave(held);
    mutex_unlock(&the_store->lock);
    calls_release(released);
}

void monitor_enter_meshes(bodies_state *state, store_call *call) {
    EB_ASSERT(call->may_wait && call->guards > 0);
    EB_ASSERT(call->last_set == NULL && !call->has_writer_gate && !call->has_bodies_gate);
    fault error;
    mutex_lock(&call->store->lock);
    (void)gate_enter(&state->meshes_gate, call, GATE_PLAIN, &error);
    mutex_unlock(&call->store->lock);
}

void monitor_leave_meshes(bodies_state *state, store_call *call) {
    leave_gate(call->store, &state->meshes_gate);
}

bool monitor_enter_writer(bodies_state *state, store_call *call, fault *error) {
    EB_ASSERT(!call->has_writer_gate && !call->has_bodies_gate);
    mutex_lock(&call->store->lock);
    bool entered = gate_enter(&state->writer, call, gate_priority_of(call), error);
    mutex_unlock(&call->store->lock);
    call->has_writer_gate = entered;
    return entered;
}

void monitor_leave_writer(bodies_state *state, store_call *call) {
    EB_ASSERT(call->has_writer_gate);
    call->has_writer_gate = false;
    leave_gate(call->store, &state->writer);
}

bool monitor_enter_bodies(bodies_state *state, store_call *call, gate_priority priority,
                          size_t *pending, fault *error) {
    EB_ASSERT(!call->has_bodies_gate);
    mutex_lock(&call->store->lock);
    bool entered = gate_enter(&state->gate, call, priority, error);
    *pending = state->pending_count;
    mutex_unlock(&call->store->lock);
    call->has_bodies_gate = entered;
    return entered;
}

void monitor_leave_bodies(bodies_state *state, store_call *call) {
    EB_ASSERT(call->has_bodies_gate);
    call->has_bodies_gate = false;
    leave_gate(call->store, &state->gate);
}

/* Sets that bodies follow */

bool monitor_is_followed(store *the_store, const char *world, const char *name) {
    mutex_lock(&the_store->lock);
    const bodies_state *state = registry_find_bodies(the_store, world);
    bool found = state != NULL && name_table_find(&state->followed, name) != NULL;
    mutex_unlock(&the_store->lock);
    return found;
}

followed_set *monitor_add_followed(store *the_store, bodies_state *state, const char *name) {
    mutex_lock(&the_store->lock);
    followed_set *set = name_table_make(&state->followed, sizeof *set, name);
    mutex_unlock(&the_store->lock);
    return set;
}

bool monitor_make_room_for_box(store *the_store, followed_set *set, set_form form) {
    if (set->pending_boxes[form] == NULL) {
        eb_obb *box = malloc(sizeof *box);
        mutex_lock(&the_store->lock);
        set->pending_boxes[form] = box;
        mutex_unlock(&the_store->lock);
    }
    return set->pending_boxes[form] != NULL;
}

void monitor_widen_followed(store *the_store, bodies_state *state, followed_set *set,
                            set_entry *entry, set_form form, set_shapes *shapes) {
    mutex_lock(&the_store->lock);
    set->entry = entry;
    entry->followed_forms |= (unsigned char)(1U << form);
    bodies_state_post_shapes(state, set->name, shapes);
    mutex_unlock(&the_store->lock);
}

void monitor_narrow_followed(store *the_store, bodies_state *state, followed_set *set,
                             unsigned forms) {
    mutex_lock(&the_store->lock);
    if (set->entry != NULL) {
        set->entry->followed_forms &= (unsigned char)forms;
    }
    if (forms == 0) {
        bodies_state_clear_pending(state, set);
        name_table_remove(&state->followed, set->name);
    }
    mutex_unlock(&the_store->lock);
}

followed_set *monitor_take_shapes(store *the_store, bodies_state *state, set_shapes *shapes) {
    mutex_lock(&the_store->lock);
    followed_set *set = TAILQ_FIRST(&state->pending);
    if (set != NULL) {
        bodies_state_take_shapes(state, set, shapes);
        /* A job that was under way when a form lost its last body still brings that form. */
        shapes->forms &= set->entry != NULL ? set->entry->followed_forms : 0U;
    }
    mutex_unlock(&the_store->lock);
    return set;
}

/* Meshes */

mesh_geometry *monitor_find_mesh(store *the_store, const char *world, const char *name) {
    mutex_lock(&the_store->lock);
    const bodies_state *state = registry_find_bodies(the_store, world);
    const mesh_entry *mesh = state != NULL ? name_table_find(&state->meshes, name) : NULL;
    mesh_geometry *geometry = mesh != NULL ? mesh_geometry_retain(mesh->geometry) : NULL;
    mutex_unlock(&the_store->lock);
    return geometry;
}

mesh_entry *monitor_add_mesh(store *the_store, bodies_state *state, const char *name) {
    mutex_lock(&the_store->lock);
    mesh_entry *mesh = name_table_make(&state->meshes, sizeof *mesh, name);
    mutex_unlock(&the_store->lock);
    return mesh;
}

mesh_geometry *monitor_publish_mesh(store *the_store, bodies_state *state, mesh_entry *mesh,
                                    mesh_geometry *geometry) {
    mutex_lock(&the_store->lock);
    mesh_geometry *earlier = mesh->geometry;
    mesh->geometry = geometry;
    if (earlier == NULL) {
        state->world->mesh_count++;
    }
    mutex_unlock(&the_store->lock);
    return earlier;
}

void monitor_remove_mesh(store *the_store, bodies_state *state, const mesh_entry *mesh) {
    mutex_lock(&the_store->lock);
    name_table_remove(&state->meshes, mesh->name);
    if (mesh->geometry != NULL) {
        state->world->mesh_count--;
    }
    mutex_unlock(&the_store->lock);
}
