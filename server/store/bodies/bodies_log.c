#include "bodies/bodies_log.h"

#include "bodies/body_record.h"
#include "bodies/follow.h"

enum {
    /* Half an hour at 60 Hz, for which ticks go on while the disk takes nothing. */
    RESERVED_TICKS = 100000,
    /* So that a tiny scene is not written whole at every save. */
    FOLD_SLACK_BYTES = 8192
};

static size_t longest_log(const scene *stage) {
    return 3 * (size_t)stage->row.count * sizeof(stored_body) + FOLD_SLACK_BYTES;
}

bool scene_log_is_long(const scene *stage) {
    return stage->log_weight > longest_log(stage);
}

bool scene_log_is_overlong(const scene *stage) {
    return stage->log_weight > 4 * longest_log(stage);
}

/* The copy is made in one go, so the disk has the poses of one tick. */
static void copy_from_memory(scene_commit *commit, store_call *call, buffer *records) {
    scene *stage = commit->stage;
    if (commit->is_snapshot) {
        eb_pose dropped[64];
        record_all_bodies(records, stage->bodies);
        while (eb_world_take_moved(stage->bodies, dropped, sizeof dropped / sizeof *dropped) > 0) {
        }
    } else if (commit->has_poses) {
        record_moved(records, stage->bodies);
    }
    commit->row.count = (int64_t)eb_world_count(stage->bodies);
    commit->row.tick =
        (int64_t)eb_world_last_tick(stage->bodies) + (stage->is_leaving ? 0 : RESERVED_TICKS);
    if (stage->is_leaving) {
        record_handover(records, stage->bodies);
    }
    scene_leave(call->store, &stage->gate);
}

void scene_commit_begin(scene_commit *commit, scene *stage, store_call *call, bool with_poses,
                        const buffer *change, int64_t more_bodies) {
    bool folds = with_poses && (stage->has_lost_poses || scene_log_is_long(stage));
    *commit = (scene_commit){.stage = stage,
                             .has_poses = with_poses || stage->lacks_change,
                             .is_snapshot = folds || stage->lacks_change,
                             .row = stage->row};
    storage_scene *row = &commit->row;
    buffer records = {0};
    copy_from_memory(commit, call, &records);
    if (change != NULL) {
        buffer_add(&records, change->data, change->size);
        records.failed |= change->failed;
    }
    row->world = stage->world->name;
    row->count += more_bodies;
    row->serial = row->serial != 0 ? row->serial : (int64_t)registry_new_serial();
    record_seal(&records);
    size_t weight = 0;
    commit_job *job = job_for_scene(stage->world, row, &records, commit->is_snapshot, &weight);
    commit->log_weight = weight + (commit->is_snapshot ? 0 : stage->log_weight);
    buffer_free(&records);
    commit->is_submitted = job != NULL;
    if (job != NULL) {
        mutex_lock(&call->store->lock);
        committer_submit_awaited(call->store, job, &commit->awaited, &commit->failure);
        mutex_unlock(&call->store->lock);
    }
}

bool scene_commit_end(scene_commit *commit, store_call *call, fault *error) {
    scene *stage = commit->stage;
    mutex_lock(&call->store->lock);
    bool committed =
        commit->is_submitted ? committer_await(&commit->awaited) : fail_no_memory(&commit->failure);
    mutex_unlock(&call->store->lock);
    if (!committed) {
        stage->has_lost_poses |= commit->has_poses;
        *error = commit->failure;
        return false;
    }
    stage->row = commit->row;
    stage->has_committed = true;
    stage->log_weight = commit->log_weight;
    stage->has_lost_poses &= !commit->is_snapshot;
    stage->lacks_change = false;
    stage->reserved = (uint64_t)commit->row.tick;
    return true;
}
