#include "bodies/bodies_guard.h"

#include "assertion.h"
#include "bodies/bodies.h"
#include "bodies/follow.h"
#include "bodies/saver.h"

/* With fewer reserved tick numbers left, a save reserves more even if nothing has moved. */
enum { LOW_RESERVE_TICKS = 50000 };

static bool enter(bodies_state *state, store_call *call, gate_priority priority, fault *error) {
    size_t pending = 0;
    if (!monitor_enter_bodies(state, call, priority, &pending, error)) {
        return false;
    }
    /* Only as many as are pending now, or sets that change without a pause could keep the call
     * here. */
    follow_apply_boxes(state, call, pending);
    return true;
}

void bodies_enter_as_writer(bodies_state *state, store_call *call) {
    EB_ASSERT(call->has_writer_gate && call->may_wait && call->guards > 0);
    fault error;
    (void)enter(state, call, GATE_TICK, &error);
}

bool bodies_acquire(bodies_guard *guard, store_call *call, const char *world, fault *error) {
    EB_ASSERT(call->guards == 0);
    bodies_state *state = monitor_use_bodies(call, world, error);
    if (state == NULL) {
        return false;
    }
    if (!enter(state, call, gate_priority_of(call), error)) {
        monitor_release_bodies(call->store, state);
        return false;
    }
    *guard = (bodies_guard){state->bodies, call, state};
    return true;
}

void bodies_release(bodies_guard *guard) {
    monitor_leave_bodies(guard->state, guard->call);
    monitor_release_bodies(guard->call->store, guard->state);
    *guard = (bodies_guard){0};
}

body_source bodies_source_of(const eb_shape *shape) {
    return (body_source){followed_set_of(shape)->name, fit_of(shape)};
}

uint64_t bodies_points_in(const eb_shape *shape) {
    return followed_set_of(shape)->count;
}

bool bodies_has_reserved(const bodies_guard *guard, uint64_t tick) {
    return tick <= guard->state->reserved;
}

void bodies_note_tick(bodies_guard *guard) {
    guard->call->has_changed = true;
    if (eb_world_moved_count(guard->bodies) > 0 ||
        !bodies_has_reserved(guard, eb_world_last_tick(guard->bodies) + LOW_RESERVE_TICKS)) {
        saver_schedule(guard->call->store, guard->state);
    }
}

unsigned *bodies_slow_ticks(bodies_guard *guard) {
    return &guard->state->slow_ticks;
}
