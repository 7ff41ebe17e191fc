#include "bodies/sources.h"

#include "assertion.h"
#include "bodies/follow.h"
#include "meshes/meshes.h"
#include "monitor.h"

/* The shape of a mesh that is committed and is not being dropped, or NULL. */
static eb_shape *find_mesh(const bodies_state *state, const char *name) {
    const mesh_entry *mesh = name_table_find(&state->meshes, name);
    if (mesh == NULL || mesh->is_being_dropped || eb_shape_collider(mesh->owner.shape) == NULL) {
        return NULL;
    }
    return mesh->owner.shape;
}

bool sources_find_at_once(const bodies_state *state, const sourced_bodies *list) {
    for (size_t i = 0; i < list->count; i++) {
        const body_source *source = &list->sources[i];
        if (source->kind == SOURCE_NONE) {
            continue;
        }
        list->bodies[i].shape = source->kind == SOURCE_MESH
                                    ? find_mesh(state, source->name)
                                    : follow_find_live(state, source->name, source->form);
        if (list->bodies[i].shape == NULL) {
            return false;
        }
    }
    return true;
}

bool sources_find_meshes(const bodies_state *state, const sourced_bodies *list, fault *error) {
    for (size_t i = 0; i < list->count; i++) {
        const body_source *source = &list->sources[i];
        if (source->kind != SOURCE_MESH) {
            continue;
        }
        list->bodies[i].shape = find_mesh(state, source->name);
        if (list->bodies[i].shape == NULL) {
            fail_no_mesh(error, state->world->name, source->name);
            return fail_in_item(error, list->list_name, i, list->bodies[i].id);
        }
    }
    return true;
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

/* Starts following the source's set. That set may be busy for seconds, and its shapes may take as
 * long. So the writer's gate is left meanwhile, for other bodies and for saves; the order of gates
 * asks for that too. */
static bool begin_following(bodies_state *state, store_call *call, const body_source *source,
                            const eb_shape *shape, fault *error) {
    set_guard guard;
    set_shapes shapes = {0};
    const char *world = state->world->name;
    monitor_leave_writer(state, call);
    bool is_guarded = guard_acquire(&guard, call, world, source->name, GUARD_SETTLED, error);
    bool found = is_guarded && check_followable(&guard, world, error) &&
                 succeeded(follow_compute_shapes(&shapes, guard.entry, source->form), error);
    (void)monitor_enter_writer(state, call, error);
    if (found) {
        follow_begin(state, call->store, shape, guard.entry, &shapes);
    }
    set_shapes_release(&shapes);
    return is_guarded && guard_release(&guard, found, error);
}

/* If *shape is not NULL afterwards it has been pinned, even after a failure. */
static bool pin_set(bodies_state *state, store_call *call, const body_source *source,
                    eb_shape **shape, fault *error) {
    *shape = follow_shape(state, call, source->name, source->form);
    if (*shape == NULL) {
        return fail_no_memory(error);
    }
    followed_set_of(*shape)->pins++;
    return follow_has_begun(*shape) || begin_following(state, call, source, *shape, error);
}

bool sources_pin_sets(bodies_state *state, store_call *call, const sourced_bodies *list,
                      fault *error) {
    /* An earlier attempt may have left shapes, which sources_unpin_sets would take for pinned. */
    for (size_t i = 0; i < list->count; i++) {
        list->bodies[i].shape = NULL;
    }
    for (size_t i = 0; i < list->count; i++) {
        if (list->sources[i].kind == SOURCE_SET &&
            !pin_set(state, call, &list->sources[i], &list->bodies[i].shape, error)) {
            return fail_in_item(error, list->list_name, i, list->bodies[i].id);
        }
    }
    return true;
}

void sources_unpin_sets(bodies_state *state, const sourced_bodies *list) {
    for (size_t i = 0; i < list->count; i++) {
        const eb_shape *shape = list->bodies[i].shape;
        if (list->sources[i].kind == SOURCE_SET && shape != NULL) {
            EB_ASSERT(followed_set_of(shape)->pins > 0);
            followed_set_of(shape)->pins--;
            follow_mark_maybe_unused(state, shape);
        }
    }
}
