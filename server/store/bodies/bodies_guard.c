#include "bodies/bodies_guard.h"

#include "assertion.h"
#include "bodies/bodies.h"
#include "bodies/bodies_log.h"
#include "bodies/bodies_writer.h"
#include "bodies/follow.h"
#include "bodies/sources.h"

static bool enter(bodies_state *state, store_call *call, gate_priority priority, fault *error) {
    size_t pending = 0;
    if (!monitor_enter_bodies(state, call, priority, &pending, error)) {
        return false;
    }
    /* Only as many as are pending now, or sets that change without a pause could keep the call
     * here. */
    follow_apply_shapes(state, call, pending);
    return true;
}

void bodies_enter_as_writer(bodies_state *state, store_call *call) {
    EB_ASSERT(call->may_wait && call->guards > 0);
    fault error;
    (void)enter(state, call, GATE_TICK, &error);
    if (call->has_writer_gate) {
        bodies_note_last_save(state);
    }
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
    *guard = (bodies_guard){.bodies = state->bodies, .call = call, .state = state};
    return true;
}

/* The slow way to the shapes of added bodies, on which the guard also has the writer's gate. */
static bool acquire_as_writer(bodies_guard *guard, store_call *call, const char *world,
                              const sourced_bodies *added, fault *error) {
    if (!call->may_wait) {
        return fail_would_block(error);
    }
    bodies_state *state = bodies_begin_writing(call, world, error);
    if (state == NULL) {
        return false;
    }
    bool found = sources_pin_sets(state, call, added, error);
    bodies_enter_as_writer(state, call);
    *guard = (bodies_guard){state->bodies, call, state, .pinned = added};
    if (found && sources_find_meshes(state, added, error)) {
        return true;
    }
    bodies_release(guard);
    return false;
}

bool bodies_acquire_to_add(bodies_guard *guard, store_call *call, const char *world,
                           const sourced_bodies *added, fault *error) {
    if (!bodies_acquire(guard, call, world, error)) {
        return false;
    }
    if (sources_find_at_once(guard->state, added)) {
        return true;
    }
    bodies_release(guard);
    return acquire_as_writer(guard, call, world, added, error);
}

void bodies_release(bodies_guard *guard) {
    if (guard->pinned != NULL) {
        sources_unpin_sets(guard->state, guard->pinned);
        bodies_end_writing(guard->state, guard->call);
    } else {
        monitor_leave_bodies(guard->state, guard->call);
        monitor_release_bodies(guard->call->store, guard->state);
    }
    *guard = (bodies_guard){0};
}

body_source bodies_source_of(const eb_shape *shape) {
    if (shape == NULL) {
        return (body_source){SOURCE_NONE, 0, NULL};
    }
    if (followed_set_of(shape) == NULL) {
        return (body_source){SOURCE_MESH, 0, mesh_entry_of(shape)->name};
    }
    return (body_source){SOURCE_SET, form_of(shape), followed_set_of(shape)->name};
}

uint64_t bodies_points_in(const eb_shape *shape) {
    return followed_set_of(shape)->count;
}

bool bodies_has_reserved(const bodies_guard *guard, uint64_t tick) {
    return tick <= guard->state->reserved;
}

unsigned *bodies_slow_ticks(bodies_guard *guard) {
    return &guard->state->slow_ticks;
}
