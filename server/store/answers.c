/* Reading through a lease, and what a set remembers between changes. */
#include <stdlib.h>

#include "registry.h"

eb_set *lease_points(const set_lease *lease) {
    return lease->entry->state.points;
}

unsigned lease_body_fits(const set_lease *lease) {
    return lease->entry->followed_fits;
}

const eb_moments *lease_moments(const set_lease *lease) {
    return set_state_moments(&lease->entry->state);
}

eb_status lease_components(set_lease *lease, unsigned ddof, const eb_components **components) {
    set_state *state = &lease->entry->state;
    eb_status status = EB_OK;
    if (state->components == NULL) {
        state->components_ddof = -1;
        status = eb_components_create(state->info.settings.dim, &state->components);
    }
    if (status == EB_OK && state->components_ddof != (int)ddof) {
        status = eb_components_compute(state->components, set_state_moments(state), ddof);
        state->components_ddof = status == EB_OK ? (int)ddof : -1;
    }
    *components = state->components;
    return status;
}

void lease_remember(set_lease *lease, unsigned key, const buffer *answer) {
    set_state *state = &lease->entry->state;
    /* An eighth of the coordinates. */
    if (answer->failed || state->points == NULL ||
        answer->size > state->info.count * state->info.settings.dim) {
        return;
    }
    state->answer = state->answer != NULL ? state->answer : calloc(1, sizeof(buffer));
    if (state->answer != NULL) {
        state->answer->size = 0;
        state->answer->failed = false;
        buffer_add(state->answer, answer->data, answer->size);
        state->answer_key = state->answer->failed ? 0 : key;
    }
}

bool lease_recall(const set_lease *lease, unsigned key, buffer *answer) {
    const set_state *state = &lease->entry->state;
    if (state->answer_key == key) {
        buffer_add(answer, state->answer->data, state->answer->size);
    }
    return state->answer_key == key;
}

listing *lease_open_listing(set_lease *lease, fault *error) {
    return listing_open(&lease->entry->state.listed, lease_points(lease), error);
}

bool lease_is_listed(const set_lease *lease) {
    return listing_has_readers(lease->entry->state.listed);
}
