/* Reading a set through its guard, and what the set caches between changes. */
#include <stdlib.h>

#include "assertion.h"
#include "registry.h"

eb_set *guard_points(const set_guard *guard) {
    return guard->entry->state.points;
}

unsigned guard_body_forms(const set_guard *guard) {
    return guard->entry->followed_forms;
}

const eb_moments *guard_moments(const set_guard *guard) {
    return set_state_moments(&guard->entry->state);
}

eb_status guard_components(set_guard *guard, unsigned ddof, const eb_components **components) {
    set_state *state = &guard->entry->state;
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

void guard_remember(set_guard *guard, unsigned key, const buffer *answer) {
    EB_ASSERT(key != 0);
    set_state *state = &guard->entry->state;
    /* An answer may take an eighth of the memory of the coordinates, which is a byte for each. */
    if (answer->failed || state->points == NULL ||
        answer->size > state->info.count * state->info.settings.dim) {
        return;
    }
    if (state->answer == NULL) {
        state->answer = calloc(1, sizeof(buffer));
    }
    if (state->answer != NULL) {
        state->answer->size = 0;
        state->answer->failed = false;
        buffer_add(state->answer, answer->data, answer->size);
        state->answer_key = state->answer->failed ? 0 : key;
    }
}

bool guard_recall(const set_guard *guard, unsigned key, buffer *answer) {
    EB_ASSERT(key != 0);
    const set_state *state = &guard->entry->state;
    if (state->answer_key == key) {
        buffer_add(answer, state->answer->data, state->answer->size);
    }
    return state->answer_key == key;
}

void guard_keep_result(set_guard *guard, cached_result *result) {
    result_list_keep(&guard->entry->state.results, result);
}

cached_result *guard_find_result(const set_guard *guard, const buffer *key) {
    return result_list_find(guard->entry->state.results, key);
}

listing *guard_open_listing(set_guard *guard, fault *error) {
    return listing_open(&guard->entry->state.listed, guard_points(guard), error);
}

bool guard_is_listed(const set_guard *guard) {
    return listing_has_readers(guard->entry->state.listed);
}
