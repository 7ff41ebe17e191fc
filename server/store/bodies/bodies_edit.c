/* Adding, replacing and removing bodies, in three steps: check, commit, and only then change
 * memory. Only the holder of the writer's gate adds or removes bodies, so what it has checked stays
 * true while ticks go on. */
#include <inttypes.h>
#include <stdlib.h>

#include "assertion.h"
#include "bodies/bodies.h"
#include "bodies/bodies_guard.h"
#include "bodies/bodies_log.h"
#include "bodies/body_record.h"
#include "bodies/follow.h"
#include "bodies/saver.h"
#include "flaw.h"
#include "memory_limit.h"

/* The memory for one body, with the room that a world's arrays keep to grow. */
enum { BODY_BYTES = 512 };

/* Enters the writer's gate of a world's bodies. NULL with a fault. */
static bodies_state *begin_writing(store_call *call, const char *world, fault *error) {
    EB_ASSERT(call->may_wait && call->last_set == NULL);
    bodies_state *state = monitor_use_bodies(call, world, error);
    if (state == NULL) {
        return NULL;
    }
    if (!monitor_enter_writer(state, call, error)) {
        monitor_release_bodies(call->store, state);
        return NULL;
    }
    call->guards++;
    return state;
}

static void end_writing(bodies_state *state, store_call *call) {
    store *the_store = call->store;
    if (state->maybe_unused != NULL && !state->lacks_change) {
        bodies_enter_as_writer(state, call);
        follow_prune(state, the_store);
        monitor_leave_bodies(state, call);
    }
    if (state->lacks_change || state->has_lost_poses || bodies_log_is_long(state)) {
        saver_schedule(the_store, state);
    }
    call->guards--;
    monitor_leave_writer(state, call);
    monitor_release_bodies(the_store, state);
}

/* Commits the records of a change, and frees them. The unsaved poses go along if their save is
 * due. */
static bool commit_change(bodies_state *state, store_call *call, buffer *change,
                          int64_t more_bodies, fault *error) {
    /* If poses have not fitted on the disk they are left out, since a deletion alone still may
     * fit. */
    bool with_poses = !state->has_lost_poses &&
                      (saver_take_over(call->store, state) || bodies_log_is_overlong(state));
    bodies_commit commit;
    bodies_enter_as_writer(state, call);
    bodies_commit_begin(&commit, state, call, with_poses, change, more_bodies);
    buffer_free(change);
    return bodies_commit_end(&commit, call, error);
}

bool bodies_reserve_ticks(store_call *call, const char *world, fault *error) {
    bodies_state *state = begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    bool done = commit_change(state, call, &(buffer){0}, 0, error);
    end_writing(state, call);
    return done;
}

bool bodies_hand_over(store_call *call, const char *world, fault *error) {
    bodies_state *state = begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    bool done = true;
    state->is_leaving = true;
    if (state->has_committed) {
        bodies_commit commit;
        bodies_enter_as_writer(state, call);
        bodies_commit_begin(&commit, state, call, true, NULL, 0);
        done = bodies_commit_end(&commit, call, error);
    }
    end_writing(state, call);
    return done;
}

static bool check_followable(const set_guard *guard, const char *world, fault *error) {
    const set_settings *settings = &guard->info->settings;
    if (!guard_exists(guard)) {
        return FAIL(error, FAULT_NOT_FOUND, "world \"%s\" has no set \"%s\"", world, guard->name);
    }
    if (settings->dim != 2 && settings->dim != 3) {
        return FAIL(error, FAULT_INVALID, "a body needs dim 2 or 3, and set \"%s\" has dim %zu",
                    guard->name, settings->dim);
    }
    return settings->keep_points ||
           FAIL(error, FAULT_POINTS_NOT_KEPT,
                "a body needs the points, and set \"%s\" has keep_points: false", guard->name);
}

/* Starts following the source's set. That set may be busy for seconds, and its boxes may take as
 * long. So the writer's gate is left meanwhile, for other bodies and for saves; the order of gates
 * asks for that too. */
static bool begin_following(bodies_state *state, store_call *call, body_source source,
                            const eb_shape *shape, fault *error) {
    set_guard guard;
    set_boxes boxes;
    const char *world = state->world->name;
    monitor_leave_writer(state, call);
    bool is_guarded = guard_acquire(&guard, call, world, source.set, GUARD_SETTLED, error);
    bool found = is_guarded && check_followable(&guard, world, error) &&
                 succeeded(follow_compute_boxes(&boxes, guard.entry, source.fit), error);
    (void)monitor_enter_writer(state, call, error);
    if (found) {
        follow_begin(state, call->store, shape, guard.entry, &boxes);
    }
    return is_guarded && guard_release(&guard, found, error);
}

/* Finds the source's shape. If *shape is not NULL afterwards it has been pinned, even after a
 * failure. */
static bool find_shape(bodies_state *state, store_call *call, body_source source, eb_shape **shape,
                       fault *error) {
    *shape = follow_shape(state, call, source.set, source.fit);
    if (*shape == NULL) {
        return fail_no_memory(error);
    }
    followed_set_of(*shape)->pins++;
    return follow_is_live(*shape) || begin_following(state, call, source, *shape, error);
}

static void unpin_shapes(bodies_state *state, const eb_body *bodies, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (bodies[i].shape != NULL) {
            EB_ASSERT(followed_set_of(bodies[i].shape)->pins > 0);
            followed_set_of(bodies[i].shape)->pins--;
            follow_mark_maybe_unused(state, bodies[i].shape);
        }
    }
}

static bool check_put(bodies_state *state, store_call *call, eb_body *bodies,
                      const body_source *sources, size_t count, size_t *added, fault *error) {
    for (size_t i = 0; i < count; i++) {
        if (sources[i].set != NULL &&
            !find_shape(state, call, sources[i], &bodies[i].shape, error)) {
            fault_prefix_item(error, EB_LIST_BODIES, i, bodies[i].id);
            return false;
        }
    }
    eb_flaw flaw = {0};
    bodies_enter_as_writer(state, call);
    eb_status status = eb_world_check_put(state->bodies, bodies, count, &flaw);
    for (size_t i = 0; i < count && status == EB_OK; i++) {
        eb_body old = {0};
        if (eb_world_get(state->bodies, bodies[i].id, &old) != EB_OK) {
            ++*added;
        }
        follow_mark_maybe_unused(state, old.shape);
    }
    monitor_leave_bodies(state, call);
    return status == EB_OK ||
           fail_flaw(error, status, &flaw, flaw.list != NULL ? bodies[flaw.index].id : EB_NO_ID);
}

bool bodies_put(store_call *call, const char *world, eb_body *bodies, const body_source *sources,
                size_t count, size_t *added, fault *error) {
    *added = 0;
    if (count == 0) {
        return true;
    }
    bodies_state *state = begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    buffer change = {0};
    bool done = check_put(state, call, bodies, sources, count, added, error) &&
                (memory_can_grow(*added * BODY_BYTES) || fail_no_memory(error));
    if (done) {
        record_bodies(&change, bodies, count);
        done = commit_change(state, call, &change, (int64_t)*added, error);
    }
    if (done) {
        bodies_enter_as_writer(state, call);
        memory_purpose before = memory_switch(MEMORY_NEEDED); /* the change is on disk */
        done = succeeded(eb_world_put(state->bodies, bodies, count, NULL), error);
        memory_switch(before);
        monitor_leave_bodies(state, call);
        call->has_changed = true;
        state->lacks_change = !done;
        if (!done) {
            /* This commit is a snapshot of memory, which takes the change back. If it fails too,
             * the next commit does so. */
            (void)commit_change(state, call, &(buffer){0}, 0, &(fault){0});
        }
    }
    unpin_shapes(state, bodies, count);
    end_writing(state, call);
    return done;
}

static int compare_ids(const void *left, const void *right) {
    eb_id a = *(const eb_id *)left;
    eb_id b = *(const eb_id *)right;
    return (a > b) - (a < b);
}

/* Sorts the ids and removes repeats. Returns how many are left. */
static size_t drop_repeats(eb_id *ids, size_t count) {
    size_t kept = 0;
    if (count > 1) {
        qsort(ids, count, sizeof *ids, compare_ids);
    }
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || ids[kept - 1] != ids[i]) {
            ids[kept++] = ids[i];
        }
    }
    return kept;
}

/* Also appends the ids that exist to present. */
static bool check_remove(bodies_state *state, store_call *call, const eb_id *ids, size_t count,
                         eb_missing missing, buffer *present, fault *error) {
    eb_flaw flaw = {0};
    bodies_enter_as_writer(state, call);
    eb_status status = eb_world_check_remove(state->bodies, ids, count, missing, &flaw);
    for (size_t i = 0; i < count && status == EB_OK; i++) {
        eb_body old;
        if (eb_world_get(state->bodies, ids[i], &old) == EB_OK) {
            buffer_add(present, &ids[i], sizeof *ids);
            follow_mark_maybe_unused(state, old.shape);
        }
    }
    monitor_leave_bodies(state, call);
    if (status != EB_OK) {
        return fail_flaw(error, status, &flaw, ids[flaw.index]);
    }
    return !present->failed || fail_no_memory(error);
}

bool bodies_remove(store_call *call, const char *world, const eb_id *ids, size_t count,
                   eb_missing missing, size_t *removed, fault *error) {
    bodies_state *state = begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    buffer present = {0};
    bool done = check_remove(state, call, ids, count, missing, &present, error);
    eb_id *gone = (eb_id *)(void *)present.data;
    *removed = drop_repeats(gone, present.size / sizeof *gone);
    if (done && (*removed > 0 || state->lacks_change)) {
        buffer change = {0};
        record_remove(&change, gone, *removed);
        done = commit_change(state, call, &change, -(int64_t)*removed, error);
    }
    if (done) {
        bodies_enter_as_writer(state, call);
        (void)eb_world_remove(state->bodies, gone, *removed, EB_MISSING_IGNORED, NULL);
        monitor_leave_bodies(state, call);
        call->has_changed = true;
    }
    buffer_free(&present);
    end_writing(state, call);
    return done;
}
