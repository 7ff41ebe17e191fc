#include "bodies/bodies_guard.h"

#include "bodies/bodies.h"
#include "bodies/follow.h"
#include "bodies/saver.h"

/* With fewer left, a save renews them even if nothing moves. */
enum { LOW_RESERVE_TICKS = 50000 };

bodies_state *scene_use(store_call *call, const char *name, fault *error) {
    store *the_store = call->store;
    mutex_lock(&the_store->lock);
    world_entry *world = NULL;
    if (registry_await_open(call, name, &world, error) && world == NULL) {
        world = registry_world(the_store, name, error);
    }
    if (world != NULL && world->bodies == NULL) {
        world->bodies = bodies_state_create(world, the_store->history, 0);
    }
    bodies_state *state = world != NULL ? world->bodies : NULL;
    if (state != NULL) {
        world->users++;
    } else if (world != NULL) {
        fail_no_memory(error);
        registry_forget_if_unused(the_store, world);
    }
    mutex_unlock(&the_store->lock);
    return state;
}

void scene_release(store *the_store, bodies_state *state) {
    mutex_lock(&the_store->lock);
    registry_release_world(the_store, state->world);
    mutex_unlock(&the_store->lock);
}

bool bodies_acquire(bodies_guard *guard, store_call *call, const char *world, fault *error) {
    bodies_state *state = scene_use(call, world, error);
    if (state == NULL) {
        return false;
    }
    if (!bodies_enter(state, call, error)) {
        scene_release(call->store, state);
        return false;
    }
    *guard = (bodies_guard){state->bodies, call, state};
    return true;
}

void bodies_release(bodies_guard *guard) {
    scene_leave(guard->call->store, &guard->state->gate);
    scene_release(guard->call->store, guard->state);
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
    store *the_store = guard->call->store;
    if (eb_world_moved_count(guard->bodies) > 0 ||
        !bodies_has_reserved(guard, eb_world_last_tick(guard->bodies) + LOW_RESERVE_TICKS)) {
        mutex_lock(&the_store->lock);
        saver_schedule(the_store, guard->state);
        mutex_unlock(&the_store->lock);
    }
}

unsigned *bodies_slow_ticks(bodies_guard *guard) {
    return &guard->state->slow_ticks;
}
