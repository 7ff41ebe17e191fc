#include "bodies/bodies_writer.h"

#include "assertion.h"
#include "bodies/bodies.h"
#include "bodies/bodies_guard.h"
#include "bodies/follow.h"
#include "bodies/saver.h"

bodies_state *bodies_begin_writing(store_call *call, const char *world, fault *error) {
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

void bodies_end_writing(bodies_state *state, store_call *call) {
    store *the_store = call->store;
    if (state->needs_tidying && !call->has_bodies_gate) {
        bodies_enter_as_writer(state, call);
    }
    if (call->has_bodies_gate) {
        bodies_tidy(state, call);
    }
    if (state->lacks_change || state->has_lost_poses || bodies_log_is_long(state)) {
        saver_schedule(the_store, state);
    }
    call->guards--;
    monitor_leave_writer(state, call);
    monitor_release_bodies(the_store, state);
}

bool bodies_should_save(bodies_state *state, store_call *call, bool conflicts) {
    if (state->lacks_change) {
        return true;
    }
    /* If a save has not fitted on the disk it is left out, since a deletion alone still may fit. */
    return !state->has_lost_poses &&
           (saver_take_over(call->store, state) || conflicts || bodies_log_is_overlong(state));
}

bool bodies_commit_change(bodies_state *state, store_call *call, bodies_change *change,
                          fault *error) {
    bodies_commit commit;
    bodies_commit_begin(&commit, state, call, change);
    buffer_free(&change->records);
    return bodies_commit_end(&commit, call, error);
}

bool bodies_save_before_drop(bodies_state *state, store_call *call, uint64_t needed_save,
                             fault *error) {
    if (needed_save <= state->last_committed_save && !state->lacks_change) {
        monitor_leave_bodies(state, call);
        return true;
    }
    bodies_change save = {.with_save = true, .is_deletion = true, .is_optional = true};
    return bodies_commit_change(state, call, &save, error);
}

bool bodies_follow_set(store *the_store, const char *world, const char *name) {
    return monitor_is_followed(the_store, world, name);
}

bool bodies_let_go_of_set(store_call *call, const char *world, const char *name, fault *error) {
    bodies_state *state = bodies_begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    bodies_enter_as_writer(state, call);
    const followed_set *set = name_table_find(&state->followed, name);
    bool done = set == NULL || follow_is_used(set) ||
                bodies_save_before_drop(state, call, set->needed_save, error);
    state->needs_tidying = true;
    bodies_end_writing(state, call);
    return done;
}

bool bodies_reserve_ticks(store_call *call, const char *world, fault *error) {
    bodies_state *state = bodies_begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    bodies_change nothing = {.with_save = bodies_should_save(state, call, false)};
    bodies_enter_as_writer(state, call);
    bool done = bodies_commit_change(state, call, &nothing, error);
    bodies_end_writing(state, call);
    return done;
}

bool bodies_hand_over(store_call *call, const char *world, fault *error) {
    bodies_state *state = bodies_begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    bool done = true;
    state->is_leaving = true;
    if (state->has_committed) {
        bodies_enter_as_writer(state, call);
        done = bodies_commit_change(state, call, &(bodies_change){.with_save = true}, error);
    }
    bodies_end_writing(state, call);
    return done;
}
