#include "bodies/bodies_log.h"

#include "assertion.h"
#include "bodies/body_record.h"
#include "bodies/follow.h"
#include "monitor.h"

enum {
    /* How far ahead each commit reserves tick numbers. Ticks can go on for that long, half an hour
     * at 60 Hz, while the disk takes nothing. */
    RESERVED_TICKS = 100000,
    LOW_RESERVE_TICKS = RESERVED_TICKS / 2,
    /* So that a world of a few bodies is not written whole at every save. */
    COMPACTION_SLACK_BYTES = 8192
};

static size_t longest_log(const bodies_state *state) {
    return 3 * (size_t)state->row.count * sizeof(stored_body) + COMPACTION_SLACK_BYTES;
}

bool bodies_log_is_long(const bodies_state *state) {
    return state->log_weight > longest_log(state);
}

bool bodies_log_is_overlong(const bodies_state *state) {
    return state->log_weight > 4 * longest_log(state);
}

bool bodies_is_low_on_ticks(const bodies_state *state) {
    return eb_world_last_tick(state->bodies) + LOW_RESERVE_TICKS > state->reserved;
}

/* A snapshot has all poses, so those that have moved need no save of their own. */
static void forget_moved(eb_world *bodies) {
    eb_pose dropped[64];
    while (eb_world_take_moved(bodies, dropped, sizeof dropped / sizeof *dropped) > 0) {
    }
}

/* The copy is made in one go, so that the disk has the world of one tick. */
static void record_save(bodies_state *state, bool is_snapshot, buffer *records) {
    buffer present = {0};
    buffer gone = {0};
    bodies_note_last_save(state);
    dirty_ids_begin_save(&state->dirty, state->bodies, &present, &gone);
    state->last_begun_save++;
    if (state->dirty.cells != NULL || state->maybe_unused != NULL) {
        state->needs_tidying = true;
    }
    if (is_snapshot) {
        record_all_bodies(records, state->bodies);
        forget_moved(state->bodies);
    } else if (present.failed || gone.failed) {
        records->failed = true;
    } else {
        record_remove(records, (const eb_id *)(void *)gone.data, gone.size / sizeof(eb_id));
        record_some_bodies(records, state->bodies, (const eb_id *)(void *)present.data,
                           present.size / sizeof(eb_id));
        record_moved(records, state->bodies);
    }
    buffer_free(&present);
    buffer_free(&gone);
}

/* Copies what the commit needs, and leaves the bodies' gate. */
static void copy_from_memory(bodies_commit *commit, store_call *call, bool is_optional,
                             buffer *records) {
    bodies_state *state = commit->state;
    if (commit->has_save) {
        record_save(state, commit->is_snapshot, records);
        commit->row.count = (int64_t)eb_world_count(state->bodies);
    }
    commit->row.tick = (int64_t)eb_world_last_tick(state->bodies);
    if (state->is_leaving) {
        record_handover(records, state->bodies);
    } else {
        commit->row.tick += RESERVED_TICKS;
    }
    commit->is_needless = is_optional && records->size == 0 && !records->failed &&
                          !commit->is_snapshot && !bodies_is_low_on_ticks(state);
    monitor_leave_bodies(state, call);
}

static void submit(bodies_commit *commit, store_call *call, buffer *records, bool is_deletion) {
    const bodies_state *state = commit->state;
    storage_bodies_row *row = &commit->row;
    /* A job without records only reserves tick numbers, as the first tick after a start must. */
    bool adds_nothing = row->serial != 0 && (is_deletion || records->size == 0);
    row->world = state->world->name;
    if (row->serial == 0) {
        row->serial = (int64_t)registry_new_serial();
    }
    record_seal(records);
    size_t weight = 0;
    commit_job *job = job_for_bodies(state->world, row, records, commit->is_snapshot, &weight);
    commit->log_weight = weight + (commit->is_snapshot ? 0 : state->log_weight);
    commit->is_submitted = job != NULL;
    if (job != NULL) {
        job->adds_nothing = adds_nothing;
        monitor_submit_awaited(call->store, job, &commit->awaited, &commit->failure);
    }
}

void bodies_commit_begin(bodies_commit *commit, bodies_state *state, store_call *call,
                         const bodies_change *change) {
    EB_ASSERT(call->has_writer_gate && call->has_bodies_gate);
    EB_ASSERT(change->with_save || !state->lacks_change);
    EB_ASSERT(!change->is_optional || change->records.size == 0);
    bool needs_snapshot = state->lacks_change || state->has_lost_poses || bodies_log_is_long(state);
    *commit = (bodies_commit){.state = state,
                              .has_save = change->with_save,
                              .is_snapshot = change->with_save && needs_snapshot,
                              .row = state->row};
    buffer records = {0};
    copy_from_memory(commit, call, change->is_optional, &records);
    buffer_add(&records, change->records.data, change->records.size);
    if (change->records.failed) {
        records.failed = true;
    }
    commit->row.count += change->more_bodies;
    if (!commit->is_needless) {
        /* Taking back a change that memory lacks counts as a deletion. */
        bool takes_back = state->lacks_change && change->records.size == 0;
        submit(commit, call, &records, change->is_deletion || takes_back);
    }
    buffer_free(&records);
}

bool bodies_commit_end(bodies_commit *commit, store_call *call, fault *error) {
    EB_ASSERT(call->has_writer_gate && !call->has_bodies_gate);
    bodies_state *state = commit->state;
    if (commit->is_needless) {
        state->last_committed_save = state->last_begun_save;
        return true;
    }
    bool committed =
        commit->is_submitted ? monitor_await(&commit->awaited) : fail_no_memory(&commit->failure);
    if (!committed) {
        if (commit->has_save) {
            state->has_lost_poses = true;
        }
        *error = commit->failure;
        return false;
    }
    state->row = commit->row;
    state->has_committed = true;
    state->log_weight = commit->log_weight;
    if (commit->has_save) {
        state->last_committed_save = state->last_begun_save;
        state->has_lost_poses = false;
    }
    state->lacks_change = false;
    state->reserved = (uint64_t)commit->row.tick;
    return true;
}

void bodies_tidy(bodies_state *state, store_call *call) {
    EB_ASSERT(call->has_writer_gate && call->has_bodies_gate);
    bodies_note_last_save(state);
    /* While memory lacks a change, the disk may have bodies of any marked set. */
    if (!state->lacks_change) {
        follow_prune(state, call->store);
    }
    state->needs_tidying = false;
    monitor_leave_bodies(state, call);
}
