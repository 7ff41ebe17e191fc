#include "bodies/bodies_log.h"

#include "assertion.h"
#include "bodies/body_record.h"
#include "monitor.h"

enum {
    /* How far ahead each commit reserves tick numbers. Ticks can go on for that long, half an hour
     * at 60 Hz, while the disk takes nothing. */
    RESERVED_TICKS = 100000,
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

/* A snapshot has all poses, so those that have moved need no save of their own. */
static void forget_moved(eb_world *bodies) {
    eb_pose dropped[64];
    while (eb_world_take_moved(bodies, dropped, sizeof dropped / sizeof *dropped) > 0) {
    }
}

/* Copies what the commit needs, and leaves the bodies' gate. The copy is made in one go, so that
 * the disk has the poses of one tick. */
static void copy_from_memory(bodies_commit *commit, store_call *call, buffer *records) {
    bodies_state *state = commit->state;
    if (commit->is_snapshot) {
        record_all_bodies(records, state->bodies);
        forget_moved(state->bodies);
    } else if (commit->has_poses) {
        record_moved(records, state->bodies);
    }
    commit->row.count = (int64_t)eb_world_count(state->bodies);
    commit->row.tick = (int64_t)eb_world_last_tick(state->bodies);
    if (state->is_leaving) {
        record_handover(records, state->bodies);
    } else {
        commit->row.tick += RESERVED_TICKS;
    }
    monitor_leave_bodies(state, call);
}

void bodies_commit_begin(bodies_commit *commit, bodies_state *state, store_call *call,
                         bool with_poses, const buffer *change, int64_t more_bodies) {
    EB_ASSERT(call->has_writer_gate && call->has_bodies_gate);
    bool compacts = with_poses && (state->has_lost_poses || bodies_log_is_long(state));
    *commit = (bodies_commit){.state = state,
                              .has_poses = with_poses || state->lacks_change,
                              .is_snapshot = compacts || state->lacks_change,
                              .row = state->row};
    storage_bodies_row *row = &commit->row;
    buffer records = {0};
    copy_from_memory(commit, call, &records);
    if (change != NULL) {
        buffer_add(&records, change->data, change->size);
        if (change->failed) {
            records.failed = true;
        }
    }
    row->world = state->world->name;
    row->count += more_bodies;
    if (row->serial == 0) {
        row->serial = (int64_t)registry_new_serial();
    }
    record_seal(&records);
    size_t weight = 0;
    commit_job *job = job_for_bodies(state->world, row, &records, commit->is_snapshot, &weight);
    commit->log_weight = weight + (commit->is_snapshot ? 0 : state->log_weight);
    buffer_free(&records);
    commit->is_submitted = job != NULL;
    if (job != NULL) {
        monitor_submit_awaited(call->store, job, &commit->awaited, &commit->failure);
    }
}

bool bodies_commit_end(bodies_commit *commit, store_call *call, fault *error) {
    EB_ASSERT(call->has_writer_gate && !call->has_bodies_gate);
    bodies_state *state = commit->state;
    bool committed =
        commit->is_submitted ? monitor_await(&commit->awaited) : fail_no_memory(&commit->failure);
    if (!committed) {
        if (commit->has_poses) {
            state->has_lost_poses = true;
        }
        *error = commit->failure;
        return false;
    }
    state->row = commit->row;
    state->has_committed = true;
    state->log_weight = commit->log_weight;
    if (commit->is_snapshot) {
        state->has_lost_poses = false;
    }
    state->lacks_change = false;
    state->reserved = (uint64_t)commit->row.tick;
    return true;
}
