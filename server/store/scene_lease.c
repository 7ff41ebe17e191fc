#include "scene_lease.h"

#include "follow.h"
#include "saver.h"
#include "scene.h"

/* With fewer left, a save renews them even if nothing moves. */
enum { LOW_RESERVE_TICKS = 50000 };

scene *scene_use(store_call *call, const char *name, fault *error) {
    store *sets = call->sets;
    pthread_mutex_lock(&sets->lock);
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
    pthread_mutex_unlock(&sets->lock);
    return stage;
}

void scene_release(store *sets, scene *stage) {
    pthread_mutex_lock(&sets->lock);
    registry_release_world(sets, stage->world);
    pthread_mutex_unlock(&sets->lock);
}

bool scene_take(scene_lease *lease, store_call *call, const char *world, fault *error) {
    scene *stage = scene_use(call, world, error);
    if (stage == NULL) {
        return false;
    }
    if (!scene_enter(stage, call, error)) {
        scene_release(call->sets, stage);
        return false;
    }
    *lease = (scene_lease){stage->bodies, call, stage};
    return true;
}

void scene_return(scene_lease *lease) {
    scene_leave(lease->call->sets, &lease->scene->gate);
    scene_release(lease->call->sets, lease->scene);
    *lease = (scene_lease){0};
}

shape_source scene_source_of(const eb_shape *shape) {
    return (shape_source){follower_of(shape)->name, fit_of(shape)};
}

uint64_t scene_points_in(const eb_shape *shape) {
    return follower_of(shape)->count;
}

bool scene_has_reserved(const scene_lease *lease, uint64_t tick) {
    return tick <= lease->scene->reserved;
}

void scene_note_tick(scene_lease *lease) {
    store *sets = lease->call->sets;
    if (eb_world_moved_count(lease->bodies) > 0 ||
        !scene_has_reserved(lease, eb_world_last_tick(lease->bodies) + LOW_RESERVE_TICKS)) {
        pthread_mutex_lock(&sets->lock);
        saver_schedule(sets, lease->scene);
        pthread_mutex_unlock(&sets->lock);
    }
}

unsigned *scene_slow_ticks(scene_lease *lease) {
    return &lease->scene->slow_ticks;
}
