#include "bodies/bodies_state.h"

#include <stdlib.h>

#include "assertion.h"
#include "mutex.h"

bodies_state *bodies_state_create(struct world_entry *world, size_t history, uint64_t last_tick) {
    eb_world_options options = eb_world_defaults();
    options.history = history;
    options.last_tick = last_tick;
    bodies_state *state = calloc(1, sizeof *state);
    if (state == NULL || eb_world_create(&options, &state->bodies) != EB_OK) {
        free(state);
        return NULL;
    }
    state->world = world;
    TAILQ_INIT(&state->pending);
    state->reserved = last_tick;
    return state;
}

void followed_set_free(void *set) {
    followed_set *followed = set;
    for (set_form form = 0; form < BOX_FORMS; form++) {
        free(followed->pending_boxes[form]);
    }
    for (size_t i = 0; i < COLLIDER_FORMS; i++) {
        eb_collider_release(followed->pending_colliders[i]);
    }
    free(followed);
}

void mesh_entry_free(void *mesh) {
    mesh_geometry_release(((mesh_entry *)mesh)->geometry);
    free(mesh);
}

void bodies_state_free(bodies_state *state) {
    if (state == NULL) {
        return;
    }
    name_table_free(&state->followed, followed_set_free);
    name_table_free(&state->meshes, mesh_entry_free);
    dirty_ids_free(&state->dirty);
    eb_world_destroy(state->bodies);
    free(state);
}

static void swap_colliders(followed_set *set, set_shapes *shapes) {
    for (size_t i = 0; i < COLLIDER_FORMS; i++) {
        eb_collider *pending = set->pending_colliders[i];
        set->pending_colliders[i] = shapes->colliders[i];
        shapes->colliders[i] = pending;
    }
}

void bodies_state_post_shapes(bodies_state *state, const char *set, set_shapes *shapes) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    followed_set *followed = name_table_find(&state->followed, set);
    if (followed == NULL) {
        return; /* the set has lost its last body meanwhile */
    }
    followed->pending_points = shapes->count;
    followed->pending_forms = shapes->forms;
    for (set_form form = 0; form < BOX_FORMS; form++) {
        if (followed->pending_boxes[form] == NULL) {
            followed->pending_forms &= ~(1U << form);
        } else if ((shapes->forms >> form & 1) != 0) {
            *followed->pending_boxes[form] = shapes->boxes[form];
        }
    }
    swap_colliders(followed, shapes);
    if (!followed->is_pending) {
        TAILQ_INSERT_TAIL(&state->pending, followed, in_pending);
        state->pending_count++;
        followed->is_pending = true;
    }
}

void bodies_state_take_shapes(bodies_state *state, followed_set *set, set_shapes *shapes) {
    *shapes = (set_shapes){.forms = set->pending_forms, .count = set->pending_points};
    for (set_form form = 0; form < BOX_FORMS; form++) {
        if ((shapes->forms >> form & 1) != 0) {
            shapes->boxes[form] = *set->pending_boxes[form];
        }
    }
    swap_colliders(set, shapes);
    bodies_state_clear_pending(state, set);
}

void bodies_state_clear_pending(bodies_state *state, followed_set *set) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    if (set->is_pending) {
        EB_ASSERT(state->pending_count > 0);
        TAILQ_REMOVE(&state->pending, set, in_pending);
        state->pending_count--;
        set->is_pending = false;
    }
}
