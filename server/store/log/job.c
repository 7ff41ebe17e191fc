#include "log/job.h"

#include <stdlib.h>

#include "assertion.h"
#include "log/record.h"

enum {
    /* A log is compacted into a snapshot once it is this much over 1.5 times the size of its set.
     * Each compaction is then paid for by changes of half its own size, and a tiny set is not
     * compacted at every write. */
    COMPACTION_SLACK_BYTES = 2048
};

void job_free(commit_job *job) {
    if (job == NULL) {
        return;
    }
    buffer_free(&job->moments);
    if (job->shapes != NULL) {
        set_shapes_release(job->shapes);
        free(job->shapes);
    }
    buffer_free(&job->records);
    litter_free(&job->obsolete, NULL);
    litter_free(&job->partial, NULL);
    free(job);
}

/* Returns the sum of record_weight over the records, and counts them. */
static size_t weigh(const buffer *records, int64_t *count) {
    size_t weight = 0;
    *count = 0;
    for (size_t at = 0; at < records->size; at += record_at(records, at)->size) {
        weight += record_weight(record_at(records, at)->size);
        ++*count;
    }
    return weight;
}

/* Replaces the guard's records by a snapshot of the whole set, if the log has grown too long. */
static void compact_if_due(set_guard *guard) {
    const set_state *state = &guard->entry->state;
    size_t live = state->info.count * (1 + state->info.settings.dim) * sizeof(double);
    int64_t count = 0;
    size_t weight = weigh(&guard->records, &count);
    if (!guard->log_restarts) {
        weight += state->log_weight;
    }
    if (state->points == NULL || weight <= live + live / 2 + COMPACTION_SLACK_BYTES) {
        return;
    }
    buffer snapshot = {0};
    record_snapshot(&snapshot, state->points);
    if (snapshot.failed) {
        buffer_free(&snapshot); /* the next write tries again */
        return;
    }
    buffer_free(&guard->records);
    guard->records = snapshot;
    guard->log_restarts = true;
}

/* Whether the change adds no points, to a set that was there before. */
static bool adds_nothing(const set_guard *guard) {
    const buffer *records = &guard->records;
    for (size_t at = 0; at < records->size; at += record_at(records, at)->size) {
        uint16_t kind = record_at(records, at)->kind;
        if (kind == RECORD_PUT || kind == RECORD_PUT_RUN) {
            return false;
        }
    }
    return guard->withdrawal == NULL && guard->info->version > 1;
}

static commit_job *new_job(job_kind kind, world_entry *world, set_entry *entry) {
    commit_job *job = calloc(1, sizeof *job);
    if (job != NULL) {
        *job = (commit_job){.kind = kind, .world = world, .entry = entry};
        EB_ASSERT(job_is_for_set(job) == (entry != NULL));
    }
    return job;
}

static bool add_obsolete(commit_job *job, uint64_t serial, int64_t first, int64_t end) {
    return litter_add(&job->obsolete, job->world->name, serial, first, end);
}

static bool add_partial(commit_job *job, uint64_t serial, int64_t first) {
    return litter_add(&job->partial, job->world->name, serial, first, STORAGE_END);
}

/* Takes over the records, and numbers them from first on. Returns their weight. */
static size_t take_records(commit_job *job, buffer *records, uint64_t serial, int64_t first) {
    int64_t count = 0;
    size_t weight = weigh(records, &count);
    job->records = *records;
    *records = (buffer){0};
    job->numbers =
        (storage_range){(int64_t)serial, first, first + count, .world = job->world->name};
    job->written.next_number = first;
    return weight;
}

static void append_to_set_log(commit_job *job, set_guard *guard) {
    set_state *state = &guard->entry->state;
    state->log_weight += take_records(job, &guard->records, state->info.serial, state->log_end);
    state->log_end = job->numbers.end;
}

/* Computes the shapes that bodies have of the set, which the bodies get with the commit. */
static bool take_shapes(commit_job *job, const set_entry *entry) {
    unsigned forms = entry->followed_forms;
    if (forms == 0) {
        return true;
    }
    job->shapes = malloc(sizeof *job->shapes);
    return job->shapes != NULL &&
           set_shapes_compute(job->shapes, entry->state.points, forms) == EB_OK;
}

/* Fills in a JOB_PUT_SET. */
static bool describe_change(commit_job *job, set_guard *guard) {
    set_state *state = &guard->entry->state;
    uint64_t serial = state->info.serial;
    /* A deletion's first attempt may have failed because the disk had no room for the snapshot. */
    bool is_repeated_deletion = job->adds_nothing && !job->may_repeat;
    if (!is_repeated_deletion) {
        compact_if_due(guard);
    }
    if (guard->log_restarts) {
        if (!add_obsolete(job, serial, state->log_start, state->log_end)) {
            return false;
        }
        state->log_start = state->log_end;
        state->log_weight = 0;
    }
    append_to_set_log(job, guard);
    job->info = state->info;
    job->next_id = state->points != NULL ? eb_set_next_id(state->points) : 0;
    job->log_start = state->log_start;
    job->log_end = state->log_end;
    record_moments(&job->moments, set_state_moments(state));
    if (job->moments.failed) {
        return false;
    }
    if (guard->withdrawal != NULL) {
        /* Should this job fail, the records that were sent ahead are litter too. */
        return add_partial(job, serial, guard->withdrawal->partial->range.first);
    }
    return job->records.size <= JOB_SLICE_BYTES || add_partial(job, serial, job->numbers.first);
}

commit_job *job_for_set(set_guard *guard) {
    EB_ASSERT(guard->changed);
    if (guard->records.failed) {
        return NULL;
    }
    job_kind kind = guard_exists(guard) ? JOB_PUT_SET : JOB_DROP_SET;
    commit_job *job = new_job(kind, guard->entry->world, guard->entry);
    if (job == NULL) {
        return NULL;
    }
    job->adds_nothing = kind == JOB_DROP_SET || adds_nothing(guard);
    job->may_repeat = job->adds_nothing && guard->call->last_verdict != CALL_REPEAT;
    bool described = kind == JOB_DROP_SET
                         ? add_obsolete(job, guard->dropped_serial, 0, STORAGE_END)
                         : take_shapes(job, guard->entry) && describe_change(job, guard);
    if (!described) {
        job_free(job);
        return NULL;
    }
    return job;
}

/* A JOB_SEND_AHEAD or a JOB_WITHDRAW, for the records beyond the present end of the set's log. */
static commit_job *new_job_beyond_log(job_kind kind, set_entry *entry) {
    commit_job *job = new_job(kind, entry->world, entry);
    if (job != NULL && !add_partial(job, entry->state.info.serial, entry->state.log_end)) {
        job_free(job);
        return NULL;
    }
    return job;
}

commit_job *job_for_sending_ahead(set_guard *guard) {
    if (guard->records.failed || guard->records.size < JOB_SLICE_BYTES / 2 ||
        guard->withdrawal != NULL) {
        return NULL;
    }
    commit_job *job = new_job_beyond_log(JOB_SEND_AHEAD, guard->entry);
    if (job == NULL) {
        return NULL;
    }
    guard->withdrawal = new_job_beyond_log(JOB_WITHDRAW, guard->entry);
    if (guard->withdrawal == NULL) {
        job_free(job);
        return NULL;
    }
    append_to_set_log(job, guard);
    return job;
}

/* Makes a job for the log of a world's bodies or of a mesh. It takes over the records, and moves
 * *log to where it will be after the commit. */
static commit_job *new_job_for_log(job_kind kind, world_entry *world, storage_range *log,
                                   buffer *records, bool restarts, size_t *weight) {
    uint64_t serial = (uint64_t)log->serial;
    if (records->failed || serial == 0) {
        return NULL;
    }
    commit_job *job = new_job(kind, world, NULL);
    bool spans_transactions = records->size > JOB_SLICE_BYTES;
    if (job == NULL || (restarts && !add_obsolete(job, serial, log->first, log->end)) ||
        (spans_transactions && !add_partial(job, serial, log->end))) {
        job_free(job);
        return NULL;
    }
    *weight = take_records(job, records, serial, log->end);
    if (restarts) {
        log->first = job->numbers.first;
    }
    log->end = job->numbers.end;
    return job;
}

commit_job *job_for_bodies(world_entry *world, storage_bodies_row *row, buffer *records,
                           bool restarts, size_t *weight) {
    storage_range log = {row->serial, row->log_start, row->log_end, .world = world->name};
    commit_job *job = new_job_for_log(JOB_PUT_BODIES, world, &log, records, restarts, weight);
    if (job != NULL) {
        row->log_start = log.first;
        row->log_end = log.end;
        job->bodies_row = *row;
    }
    return job;
}

commit_job *job_for_mesh(world_entry *world, storage_mesh *row, buffer *records) {
    storage_range log = {row->serial, row->log_start, row->log_end, .world = world->name};
    size_t weight = 0;
    commit_job *job = new_job_for_log(JOB_PUT_MESH, world, &log, records, true, &weight);
    if (job != NULL) {
        row->log_start = log.first;
        row->log_end = log.end;
        job->mesh_row = *row;
    }
    return job;
}

commit_job *job_for_dropping_mesh(world_entry *world, const storage_mesh *row) {
    commit_job *job = new_job(JOB_DROP_MESH, world, NULL);
    if (job == NULL || !add_obsolete(job, (uint64_t)row->serial, 0, STORAGE_END)) {
        job_free(job);
        return NULL;
    }
    job->mesh_row = *row;
    job->adds_nothing = true;
    return job;
}

static bool add_bodies_and_meshes(commit_job *job, const bodies_state *state) {
    name_cursor at = {0};
    for (const mesh_entry *mesh = NULL; (mesh = name_table_next(&state->meshes, &at)) != NULL;) {
        if (!add_obsolete(job, mesh->serial, 0, STORAGE_END)) {
            return false;
        }
    }
    return add_obsolete(job, (uint64_t)state->row.serial, 0, STORAGE_END);
}

/* Makes all of the world's records obsolete. */
static bool add_whole_world(commit_job *job, const world_entry *world) {
    if (world->bodies != NULL && !add_bodies_and_meshes(job, world->bodies)) {
        return false;
    }
    name_cursor at = {0};
    for (const set_entry *entry = NULL; (entry = name_table_next(&world->entries, &at)) != NULL;) {
        if (!add_obsolete(job, entry->committed.serial, 0, STORAGE_END)) {
            return false;
        }
    }
    return true;
}

commit_job *job_for_dropping_world(world_entry *world) {
    EB_ASSERT(world->closed && world->users == 0);
    commit_job *job = new_job(JOB_DROP_WORLD, world, NULL);
    if (job == NULL || !add_whole_world(job, world)) {
        job_free(job);
        return NULL;
    }
    job->adds_nothing = true;
    return job;
}

void job_list_push(job_list *list, commit_job *job) {
    job->next = NULL;
    *list = job_list_join(*list, (job_list){job, job});
}

commit_job *job_list_pop(job_list *list) {
    commit_job *job = list->first;
    if (job != NULL) {
        list->first = job->next;
    }
    if (list->first == NULL) {
        list->last = NULL;
    }
    return job;
}

job_list job_list_join(job_list front, job_list back) {
    if (front.first == NULL) {
        return back;
    }
    if (back.first == NULL) {
        return front;
    }
    front.last->next = back.first;
    return (job_list){front.first, back.last};
}
