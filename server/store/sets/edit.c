/* Changing a set through its guard. Each change is made in memory, and written down as records for
 * the set's log. */
#include "assertion.h"
#include "log/record.h"
#include "memory_limit.h"
#include "monitor.h"

/* Up to here, the count of a set that keeps no points is exact in a double. */
#define MAX_COUNT EB_MAX_ID

/* Every change of the points gets them from here, so that open listings take their copy first. */
static eb_set *points_to_change(set_guard *guard) {
    listing_detach(&guard->entry->state.listed);
    return guard->entry->state.points;
}

/* Called after each real change. */
static void note_change(set_guard *guard) {
    set_state *state = &guard->entry->state;
    /* The version rises once for each guard. Creating the set has not raised it yet. */
    if (!guard->changed || state->info.version == 0) {
        state->info.version++;
    }
    state->info.stamp = registry_new_stamp();
    state->info.count = set_state_count(state);
    state->components_ddof = -1;
    state->answer_key = 0;
    result_list_clear(&state->results);
    guard->changed = true;
}

eb_status guard_create(set_guard *guard, set_settings settings) {
    EB_ASSERT(guard->entry != NULL && !guard_exists(guard));
    uint64_t serial = registry_new_serial();
    if (serial == 0) {
        return EB_NO_MEMORY;
    }
    eb_status status = set_state_create(&guard->entry->state, settings, serial);
    guard->changed = status == EB_OK;
    return status;
}

void guard_drop(set_guard *guard) {
    guard->dropped_serial = guard->info->serial;
    guard->changed = true;
    set_state_free(&guard->entry->state);
}

static eb_status apply_window(set_guard *guard, eb_change *change) {
    set_state *state = &guard->entry->state;
    size_t window = state->info.settings.window;
    if (window == 0 || state->info.count <= window) {
        return EB_OK;
    }
    change->removed = state->info.count - window;
    eb_status status = eb_set_keep_newest(points_to_change(guard), window, NULL);
    record_keep_newest(&guard->records, window);
    note_change(guard);
    return status;
}

eb_status guard_configure(set_guard *guard, double cell_size, size_t window, eb_change *change) {
    set_settings *settings = &guard->entry->state.info.settings;
    *change = (eb_change){.first_id = EB_NO_ID};
    if (settings->cell_size == cell_size && settings->window == window) {
        return EB_OK;
    }
    eb_status status = eb_grid_choose_size(guard->entry->state.points, cell_size);
    if (status != EB_OK) {
        return status;
    }
    settings->cell_size = cell_size;
    settings->window = window;
    note_change(guard);
    return apply_window(guard, change);
}

/* Lets the disk work on a long list of records while the tree is being built. */
static void send_ahead(set_guard *guard) {
    /* After a failed commit nothing is sent ahead, so that a second failure is reported. */
    if (guard->call->last_verdict == CALL_REPEAT) {
        return;
    }
    commit_job *job = job_for_sending_ahead(guard);
    if (job == NULL) {
        return;
    }
    note_change(guard);
    if (!monitor_send_ahead(guard->call->store, job)) {
        job_free(job);
    }
}

static eb_status put_points(set_guard *guard, const double *points, const eb_id *ids, size_t count,
                            eb_change *change) {
    eb_set *set = points_to_change(guard);
    record_put(&guard->records, eb_set_dim(set), points, ids, eb_set_next_id(set), count);
    if (guard->records.failed) {
        return EB_NO_MEMORY;
    }
    /* Withdrawing records costs a reload of the set. So they are sent ahead only if the change is
     * unlikely to fail, as it may for an id of the client's or for lack of memory. */
    if (ids == NULL && memory_used() + 4 * guard->records.size < memory_limit() / 2) {
        send_ahead(guard);
    }
    return eb_set_put(set, points, ids, count, change);
}

eb_status guard_put(set_guard *guard, const double *points, const eb_id *ids, size_t count,
                    eb_change *change) {
    set_state *state = &guard->entry->state;
    eb_status status = EB_TOO_LARGE;
    if (state->points != NULL) {
        status = put_points(guard, points, ids, count, change);
    } else if (count <= MAX_COUNT - state->info.count) {
        *change = (eb_change){.added = count, .first_id = EB_NO_ID};
        status = eb_moments_add(state->moments, points, count);
    }
    if (status != EB_OK || count == 0) {
        return status;
    }
    note_change(guard);
    return apply_window(guard, change);
}

eb_status guard_remove(set_guard *guard, const eb_id *ids, size_t count, eb_missing missing,
                       eb_change *change) {
    eb_status status = eb_set_remove(points_to_change(guard), ids, count, missing, change);
    if (status == EB_OK && change->removed > 0) {
        memory_purpose before = memory_switch(MEMORY_NEEDED); /* undoing would take more memory */
        record_remove(&guard->records, ids, count);
        memory_switch(before);
        note_change(guard);
    }
    return status;
}

void guard_clear(set_guard *guard) {
    set_state *state = &guard->entry->state;
    if (state->info.count == 0) {
        return;
    }
    if (state->points != NULL) {
        eb_set_clear(points_to_change(guard));
        guard->records.size = 0;
        guard->log_restarts = true;
    } else {
        eb_moments_clear(state->moments);
    }
    note_change(guard);
}

eb_status guard_subtract_points(set_guard *guard, const double *points, size_t count) {
    if (count == 0) {
        return EB_OK;
    }
    eb_status status = eb_moments_remove(guard->entry->state.moments, points, count);
    if (status == EB_OK) {
        note_change(guard);
    }
    return status;
}

eb_status guard_merge(set_guard *guard, const eb_moments *part) {
    set_state *state = &guard->entry->state;
    if (count_behind(part) > (double)(MAX_COUNT - state->info.count)) {
        return EB_TOO_LARGE;
    }
    eb_status status = eb_moments_merge(state->moments, part);
    if (status == EB_OK) {
        note_change(guard);
    }
    return status;
}
