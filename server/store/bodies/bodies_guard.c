#include "bodies/bodies_guard.h"

#include "bodies/bodies.h"
#include "bodies/follow.h"
#include "bodies/saver.h"

/* With fewer left, a save renews them even if nothing moves. */
enum { LOW_RESERVE_TICKS = 50000 };

scene *scene_use(store_call *call, const char *name, fault *error) {
    store *sets = call->store;
    mutex_lock(&sets->lock);
    world_entry *world = NULL;
    if (registry_await_open(call, name, &world, error) && world == NULL) {
        world = registry_world(sets, name, error);
    }
    if (world != NULL && world->scene == NULL) {
        world->scene = scene_create(world, sets->history, 0);
    }
    scene *stage = world != NULL ? world->scene : NULL;
    if (stage != NULL) {
        world->users++;
    } else if (world != NULL) {
        fail_no_memory(error);
        registry_forget_if_unused(sets, world);
    }
    mutex_unlock(&sets->lock);
    return stage;
}

void scene_release(store *sets, scene *stage) {
    mutex_lock(&sets->lock);
    registry_release_world(sets, stage->world);
    mutex_unlock(&sets->lock);
}

bool bodies_acquire(bodies_guard *guard, store_call *call, const char *world, fault *error) {
    scene *stage = scene_use(call, world, error);
    if (stage == NULL) {
        return false;
    }
    if (!scene_enter(stage, call, error)) {
        scene_release(call->store, stage);
        return false;
    }
    *guard = (bodies_guard){stage->bodies, call, stage};
    return true;
}

void bodies_release(bodies_guard *guard) {
    scene_leave(guard->call->store, &guard->scene->gate);
    scene_release(guard->call->store, guard->scene);
    *guard = (bodies_guard){0};
}

body_source bodies_source_of(const eb_shape *shape) {
    return (body_source){follower_of(shape)->name, fit_of(shape)};
}

uint64_t bodies_points_in(const eb_shape *shape) {
    return follower_of(shape)->count;
}

bool bodies_has_reserved(const bodies_guard *guard, uint64_t tick) {
    return tick <= guard->scene->reserved;
}

void bodies_note_tick(bodies_guard *guard) {
    store *sets = guard->call->store;
    if (eb_world_moved_count(guard->bodies) > 0 ||
        !bodies_has_reserved(guard, eb_world_last_tick(guard->bodies) + LOW_RESERVE_TICKS)) {
        mutex_lock(&sets->lock);
        saver_schedule(sets, guard->scene);
        mutex_unlock(&sets->lock);
    }
}

unsigned *bodies_slow_ticks(bodies_guard *guard) {
    return &guard->scene->slow_ticks;
}
