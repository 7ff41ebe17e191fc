#include "bodies/bodies_state.h"

#include <stdlib.h>

bodies_state *bodies_state_create(struct world_entry *world, size_t history, uint64_t last_tick) {
    eb_world_options options = eb_world_defaults();
    options.history = history;
    options.last_tick = last_tick;
    bodies_state *made = calloc(1, sizeof *made);
    if (made == NULL || eb_world_create(&options, &made->bodies) != EB_OK) {
        free(made);
        return NULL;
    }
    made->world = world;
    TAILQ_INIT(&made->pending);
    made->reserved = last_tick;
    return made;
}

void bodies_state_free(bodies_state *state) {
    if (state == NULL) {
        return;
    }
    name_table_free(&state->followed, free);
    eb_world_destroy(state->bodies);
    free(state);
}

void bodies_state_post_boxes(bodies_state *state, const char *set, const set_boxes *boxes) {
    followed_set *listener = name_table_find(&state->followed, set);
    if (listener == NULL) {
        return; /* its last body has gone meanwhile */
    }
    listener->pending_boxes = *boxes;
    if (!listener->is_pending) {
        TAILQ_INSERT_TAIL(&state->pending, listener, in_pending);
        state->pending_count++;
        listener->is_pending = true;
    }
}
