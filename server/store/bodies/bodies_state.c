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
    for (unsigned fit = 0; fit < STORE_FITS; fit++) {
        free(followed->pending_boxes[fit]);
    }
    free(followed);
}

void bodies_state_free(bodies_state *state) {
    if (state == NULL) {
        return;
    }
    name_table_free(&state->followed, followed_set_free);
    eb_world_destroy(state->bodies);
    free(state);
}

void bodies_state_post_boxes(bodies_state *state, const char *set, const set_boxes *boxes) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    followed_set *followed = name_table_find(&state->followed, set);
    if (followed == NULL) {
        return; /* the set has lost its last body meanwhile */
    }
    followed->pending_points = boxes->count;
    followed->pending_fits = 0;
    for (unsigned fit = 0; fit < STORE_FITS; fit++) {
        if ((boxes->fits >> fit & 1) != 0 && followed->pending_boxes[fit] != NULL) {
            *followed->pending_boxes[fit] = boxes->by_fit[fit];
            followed->pending_fits |= 1U << fit;
        }
    }
    if (!followed->is_pending) {
        TAILQ_INSERT_TAIL(&state->pending, followed, in_pending);
        state->pending_count++;
        followed->is_pending = true;
    }
}

void bodies_state_take_boxes(bodies_state *state, followed_set *set, set_boxes *boxes) {
    boxes->count = set->pending_points;
    boxes->fits = set->pending_fits;
    for (unsigned fit = 0; fit < STORE_FITS; fit++) {
        if ((boxes->fits >> fit & 1) != 0) {
            boxes->by_fit[fit] = *set->pending_boxes[fit];
        }
    }
    bodies_state_clear_boxes(state, set);
}

void bodies_state_clear_boxes(bodies_state *state, followed_set *set) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    if (set->is_pending) {
        EB_ASSERT(state->pending_count > 0);
        TAILQ_REMOVE(&state->pending, set, in_pending);
        state->pending_count--;
        set->is_pending = false;
    }
}
