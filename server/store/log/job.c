#include "log/job.h"

#include <stdlib.h>

#include "json_out.h"
#include "log/record.h"

enum {
    /* A job writes about this much in one transaction, so that small writes can pass a large one.
     */
    SLICE_BYTES = 2 << 20,
    /* A log this much over 1.5 times its set is folded. Each fold is then paid for by changes of
     * half its own size, and a tiny set is not folded at every write. */
    COMPACTION_SLACK_BYTES = 2048,
    /* Above this the covariance as text would cost more than the rest of the commit. */
    MAX_READABLE_DIM = 16
};

void litter_free(litter **list, litter *rest) {
    while (*list != rest) {
        litter *item = *list;
        *list = item->next;
        free(item);
    }
}

void job_free(commit_job *job) {
    if (job == NULL) {
        return;
    }
    buffer_free(&job->moments);
    free(job->boxes);
    buffer_free(&job->records);
    litter_free(&job->obsolete, NULL);
    litter_free(&job->partial, NULL);
    free(job);
}

static bool add_litter(const commit_job *job, litter **list, uint64_t serial, int64_t first,
                       int64_t end) {
    size_t size = strlen(job->world->name) + 1;
    litter *item = malloc(sizeof *item + size);
    if (item != NULL) {
        item->range = (storage_range){(int64_t)serial, first, end,
                                      .world = memcpy(item->world, job->world->name, size)};
        item->next = *list;
        *list = item;
    }
    return item != NULL;
}

static const record *record_at(const buffer *records, size_t offset) {
    return (const record *)(const void *)(records->data + offset);
}

static size_t weigh(const buffer *records, int64_t *count) {
    size_t weight = 0;
    *count = 0;
    for (size_t at = 0; at < records->size; at += record_at(records, at)->size) {
        weight += record_weight(record_at(records, at)->size);
        ++*count;
    }
    return weight;
}

/* Replaces the change by a snapshot of the whole set, if the log has grown too long for it. */
static void compact_if_due(set_guard *guard) {
    const set_state *state = &guard->entry->state;
    size_t live = state->info.count * (1 + state->info.settings.dim) * sizeof(double);
    int64_t count = 0;
    size_t weight = weigh(&guard->records, &count) + (guard->log_restarts ? 0 : state->log_weight);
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

static void take_records(commit_job *job, set_guard *guard) {
    set_state *state = &guard->entry->state;
    int64_t count = 0;
    job->records = guard->records;
    guard->records = (buffer){0};
    state->log_weight += weigh(&job->records, &count);
    job->to_fill = (storage_range){(int64_t)state->info.serial, state->log_end,
                                   state->log_end + count, .world = job->world->name};
    state->log_end += count;
}

static bool take_boxes(commit_job *job, const set_entry *entry) {
    unsigned fits = entry->followed_fits;
    job->boxes = fits != 0 ? malloc(sizeof *job->boxes) : NULL;
    return fits == 0 || (job->boxes != NULL &&
                         set_boxes_compute(job->boxes, entry->state.points, fits) == EB_OK);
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

static bool describe_change(commit_job *job, set_guard *guard) {
    set_state *state = &guard->entry->state;
    uint64_t serial = state->info.serial;
    /* A deletion that starts again may have failed because the disk had no room for the fold. */
    if (!job->adds_nothing || job->may_repeat) {
        compact_if_due(guard);
    }
    if (guard->log_restarts) {
        if (!add_litter(job, &job->obsolete, serial, state->log_start, state->log_end)) {
            return false;
        }
        state->log_start = state->log_end;
        state->log_weight = 0;
    }
    take_records(job, guard);
    job->info = state->info;
    job->next_id = state->points != NULL ? eb_set_next_id(state->points) : 0;
    job->log_start = state->log_start;
    job->log_end = state->log_end;
    record_moments(&job->moments, set_state_moments(state));
    int64_t first =
        guard->withdrawal != NULL ? guard->withdrawal->partial->range.first : job->to_fill.first;
    bool spans = guard->withdrawal != NULL || job->records.size > SLICE_BYTES;
    return !job->moments.failed &&
           (!spans || add_litter(job, &job->partial, serial, first, STORAGE_END));
}

static commit_job *new_job(set_entry *entry, world_entry *world, bool has_row) {
    commit_job *job = calloc(1, sizeof *job);
    if (job != NULL) {
        *job = (commit_job){.entry = entry, .world = world, .has_row = has_row};
    }
    return job;
}

commit_job *job_for_set(set_guard *guard) {
    commit_job *job =
        guard->records.failed ? NULL : new_job(guard->entry, guard->entry->world, true);
    if (job == NULL) {
        return NULL;
    }
    job->adds_nothing = !guard_exists(guard) || adds_nothing(guard);
    job->may_repeat = job->adds_nothing && guard->call->last_verdict != CALL_REPEAT;
    bool described = guard_exists(guard)
                         ? take_boxes(job, guard->entry) && describe_change(job, guard)
                         : add_litter(job, &job->obsolete, guard->dropped_serial, 0, STORAGE_END);
    if (!described) {
        job_free(job);
        return NULL;
    }
    return job;
}

static commit_job *staging_job(set_entry *entry) {
    commit_job *job = new_job(entry, entry->world, false);
    if (job != NULL && !add_litter(job, &job->partial, entry->state.info.serial,
                                   entry->state.log_end, STORAGE_END)) {
        job_free(job);
        return NULL;
    }
    return job;
}

commit_job *job_for_sending_ahead(set_guard *guard) {
    if (guard->records.failed || guard->records.size < SLICE_BYTES / 2 ||
        guard->withdrawal != NULL) {
        return NULL;
    }
    commit_job *job = staging_job(guard->entry);
    guard->withdrawal = job != NULL ? staging_job(guard->entry) : NULL;
    if (guard->withdrawal == NULL) {
        job_free(job);
        return NULL;
    }
    take_records(job, guard);
    return job;
}

commit_job *job_for_bodies(world_entry *world, storage_scene *row, buffer *records, bool restarts,
                           size_t *weight) {
    commit_job *job = records->failed || row->serial == 0 ? NULL : new_job(NULL, world, true);
    uint64_t serial = (uint64_t)row->serial;
    if (job == NULL ||
        (restarts && !add_litter(job, &job->obsolete, serial, row->log_start, row->log_end)) ||
        (records->size > SLICE_BYTES &&
         !add_litter(job, &job->partial, serial, row->log_end, STORAGE_END))) {
        job_free(job);
        return NULL;
    }
    int64_t count = 0;
    *weight = weigh(records, &count);
    /* Without records it only reserves tick numbers, as the first tick after a start must. */
    const storage_scene *stored = &world->bodies->row;
    job->adds_nothing = stored->serial != 0 && (row->count < stored->count || count == 0);
    job->records = *records;
    *records = (buffer){0};
    job->to_fill =
        (storage_range){row->serial, row->log_end, row->log_end + count, .world = world->name};
    row->log_start = restarts ? row->log_end : row->log_start;
    row->log_end += count;
    job->bodies_row = *row;
    return job;
}

commit_job *job_for_dropping_world(world_entry *world) {
    commit_job *job = new_job(NULL, world, true);
    if (job == NULL ||
        (world->bodies != NULL &&
         !add_litter(job, &job->obsolete, (uint64_t)world->bodies->row.serial, 0, STORAGE_END))) {
        job_free(job);
        return NULL;
    }
    job->adds_nothing = true;
    name_cursor at = {0};
    for (const set_entry *entry = NULL; (entry = name_table_next(&world->entries, &at)) != NULL;) {
        if (!add_litter(job, &job->obsolete, entry->committed.serial, 0, STORAGE_END)) {
            job_free(job);
            return NULL;
        }
    }
    return job;
}

bool job_write_records(commit_job *job, storage *db, fault *error) {
    size_t stop = job->written + SLICE_BYTES;
    while (job->written < job->records.size && job->written < stop) {
        const record *entry = record_at(&job->records, job->written);
        if (!db->methods->put_record(db, job->to_fill, entry, entry->size, error)) {
            return false;
        }
        job->written += entry->size;
        job->to_fill.first++;
    }
    job->finished = job->written == job->records.size;
    return true;
}

void job_mark(commit_job *job) {
    job->written_before = job->written;
    job->first_before = job->to_fill.first;
}

void job_rewind(commit_job *job) {
    job->written = job->written_before;
    job->to_fill.first = job->first_before;
    job->finished = false;
}

/* The mean and the covariance as JSON. They stay empty if there are none, or memory is short. */
static void write_readable(const commit_job *job, buffer *mean_text, buffer *covariance_text) {
    size_t dim = job->info.settings.dim;
    const record *saved = record_at(&job->moments, 0);
    double mean[EB_MAX_DIM];
    double covariance[MAX_READABLE_DIM * MAX_READABLE_DIM];
    eb_moments *moments = NULL;
    if (eb_moments_create(dim, &moments) == EB_OK &&
        eb_moments_load(moments, record_doubles(saved, 0), saved->count) == EB_OK &&
        eb_moments_summary(moments, mean, dim <= MAX_READABLE_DIM ? covariance : NULL) == EB_OK) {
        out_vector(mean_text, NULL, mean, dim);
        buffer_add_char(mean_text, '\0');
        if (dim <= MAX_READABLE_DIM) {
            out_matrix(covariance_text, NULL, covariance, dim, dim);
            buffer_add_char(covariance_text, '\0');
        }
    }
    eb_moments_destroy(moments);
}

static bool put_row(const commit_job *job, storage *db, fault *error) {
    buffer mean = {0};
    buffer covariance = {0};
    write_readable(job, &mean, &covariance);
    const set_settings *settings = &job->info.settings;
    storage_set row = {.world = job->world->name,
                       .name = job->entry->name,
                       .serial = (int64_t)job->info.serial,
                       .dim = (int64_t)settings->dim,
                       .keep_points = settings->keep_points,
                       .cell_size = settings->cell_size,
                       .window = (int64_t)settings->window,
                       .count = (int64_t)job->info.count,
                       .version = (int64_t)job->info.version,
                       .stamp = (int64_t)job->info.stamp,
                       .next_id = (int64_t)job->next_id,
                       .log_start = job->log_start,
                       .log_end = job->log_end,
                       .moments = job->moments.data,
                       .moments_size = job->moments.size,
                       .mean = mean.failed ? NULL : mean.data,
                       .covariance = covariance.failed ? NULL : covariance.data};
    bool written = db->methods->put_set(db, &row, error);
    buffer_free(&mean);
    buffer_free(&covariance);
    return written;
}

bool job_write_row(const commit_job *job, storage *db, fault *error) {
    const char *world = job->world->name;
    if (job->entry == NULL && job->bodies_row.serial == 0) {
        return db->methods->drop_world(db, world, error);
    }
    /* Only the committer changes exists, so it needs no lock to read it. */
    if (!job->world->exists && !db->methods->put_world(db, world, error)) {
        return false;
    }
    if (job->entry == NULL) {
        return db->methods->put_scene(db, &job->bodies_row, error);
    }
    return job->info.serial != 0 ? put_row(job, db, error)
                                 : db->methods->drop_set(db, world, job->entry->name, error);
}

void job_take_effect(const commit_job *job) {
    world_entry *world = job->world;
    if (job->entry == NULL) {
        world->exists = job->bodies_row.serial != 0;
        world->body_count = (uint64_t)job->bodies_row.count;
        return;
    }
    registry_commit(job->entry, &job->info);
    if (job->boxes != NULL) {
        bodies_state_post_boxes(world->bodies, job->entry->name, job->boxes);
    }
}
