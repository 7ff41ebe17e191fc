#include "sets/replay.h"

#include <math.h>

#include "memory_limit.h"

/* Consecutive puts that cannot repeat an id are gathered into one, so that the tree is built once
 * and in bulk. */
typedef struct replay {
    set_state *state;
    int64_t records; /* read so far */
    buffer scratch;
    buffer ids;
    buffer points;
    eb_id above_gathered; /* above every id that has been gathered */
    bool continued;       /* the last record said that the next goes on with its list */
} replay;

const record *replay_open(buffer *scratch, const void *bytes, size_t size, size_t dim,
                          fault *error) {
    const record *entry = record_open(scratch, bytes, size, dim);
    if (scratch->failed) {
        fail_no_memory(error);
    } else if (entry == NULL) {
        replay_damaged(error, "a record fails its checksum");
    }
    return entry;
}

static bool put_gathered(replay *run, fault *error) {
    if (run->ids.failed || run->points.failed) {
        return fail_no_memory(error);
    }
    size_t count = run->ids.size / sizeof(eb_id);
    run->ids.size = 0;
    run->points.size = 0;
    run->above_gathered = 0;
    return replay_applied(eb_set_put(run->state->points, (const double *)(void *)run->points.data,
                                     (const eb_id *)(void *)run->ids.data, count, NULL),
                          error);
}

static bool gather(replay *run, const record *entry, fault *error) {
    bool is_run = entry->kind == RECORD_PUT_RUN;
    /* The first record of a longer list says nothing about the ids in the others. */
    bool is_all_new = is_run && entry->continued == 0 && entry->words[0] >= run->above_gathered;
    bool joins = run->continued || is_all_new;
    /* A set that has only just fitted in memory must also fit while it is being loaded. */
    bool has_room = run->ids.size + run->points.size < memory_limit() / 64;
    if (!(joins && has_room) && !put_gathered(run, error)) {
        return false;
    }
    for (size_t i = 0; i < entry->count; i++) {
        eb_id id = is_run ? entry->words[0] + i : entry->words[i];
        if (id >= run->above_gathered) {
            run->above_gathered = id + 1;
        }
        buffer_add(&run->ids, &id, sizeof id);
    }
    buffer_add(&run->points, record_doubles(entry, is_run ? 1 : entry->count),
               entry->count * run->state->info.settings.dim * sizeof(double));
    run->continued = entry->continued != 0;
    return true;
}

static const record *open_record(replay *run, const void *bytes, size_t size, fault *error) {
    return replay_open(&run->scratch, bytes, size, run->state->info.settings.dim, error);
}

static bool apply_record(void *context, const void *bytes, size_t size, fault *error) {
    replay *run = context;
    eb_set *points = run->state->points;
    const record *entry = open_record(run, bytes, size, error);
    if (entry == NULL) {
        return false;
    }
    run->records++;
    run->state->log_weight += record_weight(size);
    switch (entry->kind) {
    case RECORD_PUT:
    case RECORD_PUT_RUN:
        return gather(run, entry, error);
    case RECORD_REMOVE:
        return put_gathered(run, error) &&
               replay_applied(
                   eb_set_remove(points, entry->words, entry->count, EB_MISSING_IGNORED, NULL),
                   error);
    case RECORD_KEEP_NEWEST:
        return put_gathered(run, error) &&
               replay_applied(eb_set_keep_newest(points, entry->count, NULL), error);
    default:
        return replay_damaged(error, "a record is out of place");
    }
}

static bool load_moments(replay *run, const storage_set *row, eb_moments *moments, fault *error) {
    const record *entry = open_record(run, row->moments, row->moments_size, error);
    if (entry == NULL) {
        return false;
    }
    if (entry->kind != RECORD_MOMENTS ||
        eb_moments_load(moments, record_doubles(entry, 0), entry->count) != EB_OK ||
        count_behind(moments) != (double)row->count) {
        return replay_damaged(error, "its statistics do not match its count");
    }
    return true;
}

static bool load_points(replay *run, storage *db, const storage_set *row, fault *error) {
    storage_range log = {row->serial, row->log_start, row->log_end, .world = row->world};
    eb_set_begin_restore(run->state->points);
    if (!db->methods->each_record(db, log, apply_record, run, error) || !put_gathered(run, error)) {
        return false;
    }
    if (run->records != row->log_end - row->log_start) {
        return replay_damaged(error, "records are missing");
    }
    eb_moments *moments = NULL;
    bool loaded = replay_applied(eb_moments_create((size_t)row->dim, &moments), error) &&
                  load_moments(run, row, moments, error) &&
                  (eb_set_restore(run->state->points, moments, (eb_id)row->next_id) == EB_OK ||
                   replay_damaged(error, "its statistics do not match its points"));
    eb_moments_destroy(moments);
    return loaded;
}

static bool is_plausible(const storage_set *row) {
    return row->serial > 0 && row->dim >= 1 && row->dim <= EB_MAX_DIM && row->cell_size >= 0 &&
           isfinite(row->cell_size) && row->window >= 0 && row->version >= 0 &&
           row->log_start >= 0 && row->log_start <= row->log_end;
}

bool replay_set(storage *db, const storage_set *row, set_state *state, fault *error) {
    set_settings settings = {(size_t)row->dim, row->keep_points, row->cell_size,
                             (size_t)row->window};
    replay run = {.state = state};
    bool loaded = (is_plausible(row) || replay_damaged(error, "its row is out of range")) &&
                  replay_applied(set_state_create(state, settings, (uint64_t)row->serial), error) &&
                  (row->keep_points ? load_points(&run, db, row, error)
                                    : load_moments(&run, row, state->moments, error));
    buffer_free(&run.scratch);
    buffer_free(&run.ids);
    buffer_free(&run.points);
    if (!loaded) {
        set_state_free(state);
        fault_prefix(error, "set \"%s\" of world \"%s\"", row->name, row->world);
        return false;
    }
    state->info.version = (uint64_t)row->version;
    state->info.count = (uint64_t)row->count;
    state->info.stamp = (uint64_t)row->stamp;
    state->log_start = row->log_start;
    state->log_end = row->log_end;
    return true;
}
