#include "sets/set_state.h"

#include <stdlib.h>

eb_status set_state_create(set_state *state, set_settings settings, uint64_t serial) {
    eb_status status = settings.keep_points ? eb_set_create(settings.dim, &state->points)
                                            : eb_moments_create(settings.dim, &state->moments);
    if (status == EB_OK && settings.keep_points) {
        status = eb_grid_choose_size(state->points, settings.cell_size);
    }
    if (status != EB_OK) {
        set_state_free(state);
    } else {
        state->info = (set_info){.settings = settings, .serial = serial};
    }
    return status;
}

const eb_moments *set_state_moments(const set_state *state) {
    return state->points != NULL ? eb_set_moments(state->points) : state->moments;
}

uint64_t set_state_count(const set_state *state) {
    return state->points != NULL ? eb_set_count(state->points)
                                 : (uint64_t)count_behind(state->moments);
}

void set_state_free(set_state *state) {
    listing_detach(&state->listed);
    result_list_clear(&state->results);
    eb_set_destroy(state->points);
    eb_moments_destroy(state->moments);
    eb_components_destroy(state->components);
    if (state->answer != NULL) {
        buffer_free(state->answer);
        free(state->answer);
    }
    *state = (set_state){0};
}
