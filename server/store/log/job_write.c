#include "log/job_write.h"

#include "assertion.h"
#include "json_out.h"
#include "log/record.h"

enum {
    /* Above this the covariance as text would cost more than the rest of the commit. */
    MAX_READABLE_DIM = 16
};

bool job_write_records(commit_job *job, storage *db, fault *error) {
    job_progress *written = &job->written;
    size_t slice_end = written->bytes + JOB_SLICE_BYTES;
    while (written->bytes < job->records.size && written->bytes < slice_end) {
        const record *entry = record_at(&job->records, written->bytes);
        storage_range remaining = job->numbers;
        remaining.first = written->next_number;
        if (!db->methods->put_record(db, remaining, entry, entry->size, error)) {
            return false;
        }
        written->bytes += entry->size;
        written->next_number++;
    }
    job->finished = written->bytes == job->records.size;
    EB_ASSERT(job->finished == (written->next_number == job->numbers.end));
    return true;
}

void job_mark(commit_job *job) {
    job->written_before = job->written;
}

void job_rewind(commit_job *job) {
    job->written = job->written_before;
    job->finished = false;
}

/* Writes the mean and the covariance as JSON, for people who read the database. The texts stay
 * empty if the set has no points, or if memory is short. */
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

static bool put_set_row(const commit_job *job, storage *db, fault *error) {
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

/* A world gets its row with its first set, mesh or bodies. While a job uses a world, only the
 * committer changes world->exists, so reading that needs no mutex here. */
static bool ensure_world_row(const world_entry *world, storage *db, fault *error) {
    return world->exists || db->methods->put_world(db, world->name, error);
}

bool job_write_row(const commit_job *job, storage *db, fault *error) {
    EB_ASSERT(job->finished && job_has_row(job));
    const world_entry *world = job->world;
    switch (job->kind) {
    case JOB_PUT_SET:
        return ensure_world_row(world, db, error) && put_set_row(job, db, error);
    case JOB_DROP_SET:
        return ensure_world_row(world, db, error) &&
               db->methods->drop_set(db, world->name, job->entry->name, error);
    case JOB_PUT_BODIES:
        return ensure_world_row(world, db, error) &&
               db->methods->put_bodies_row(db, &job->bodies_row, error);
    case JOB_PUT_MESH:
        return ensure_world_row(world, db, error) &&
               db->methods->put_mesh(db, &job->mesh_row, error);
    case JOB_DROP_MESH:
        return db->methods->drop_mesh(db, world->name, job->mesh_row.name, error);
    case JOB_DROP_WORLD:
        return db->methods->drop_world(db, world->name, error);
    case JOB_SEND_AHEAD:
    case JOB_WITHDRAW:
        break;
    }
    return true;
}
