/* Carries out --copy-from: copies the worlds of an SQLite file into a shared database, row by row
 * and in one transaction. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "storage.h"

typedef struct copying {
    storage *from;
    storage *to;
    storage_range range; /* the records of the present log that have yet to be copied */
    storage_totals *totals;
} copying;

static bool copy_record(void *context, const void *bytes, size_t size, fault *error) {
    copying *job = context;
    bool done = job->to->methods->put_record(job->to, job->range, bytes, size, error);
    job->range.first++;
    return done;
}

static bool copy_log(copying *job, storage_range log, fault *error) {
    job->range = log;
    if (!job->from->methods->each_record(job->from, log, copy_record, job, error)) {
        return false;
    }
    return job->range.first == log.end ||
           FAIL(error, FAULT_INTERNAL, "the file is damaged: records of world \"%s\" are missing",
                log.world);
}

static bool copy_set(void *context, const storage_set *set, fault *error) {
    copying *job = context;
    job->totals->sets++;
    job->totals->points += set->count;
    return job->to->methods->put_set(job->to, set, error) &&
           copy_log(job,
                    (storage_range){set->serial, set->log_start, set->log_end, .world = set->world},
                    error);
}

static bool copy_mesh(void *context, const storage_mesh *mesh, fault *error) {
    copying *job = context;
    storage_range log = {mesh->serial, mesh->log_start, mesh->log_end, .world = mesh->world};
    job->totals->meshes++;
    return job->to->methods->put_mesh(job->to, mesh, error) && copy_log(job, log, error);
}

static bool copy_world(void *context, const char *world, fault *error) {
    copying *job = context;
    storage_bodies_row row;
    if (!job->to->sharing->reserve(job->to, world, error) ||
        !job->to->methods->put_world(job->to, world, error) ||
        !job->from->methods->each_set(job->from, world, NULL, copy_set, job, error) ||
        !job->from->methods->each_mesh(job->from, world, copy_mesh, job, error) ||
        !job->from->methods->get_bodies_row(job->from, world, &row, error)) {
        return false;
    }
    job->totals->bodies += row.count;
    if (row.serial == 0) {
        return true;
    }
    storage_range log = {row.serial, row.log_start, row.log_end, .world = world};
    return job->to->methods->put_bodies_row(job->to, &row, error) && copy_log(job, log, error);
}

bool storage_copy(const char *file, const char *location, storage_totals *totals, fault *error) {
    /* These checks come first, since opening a path that does not exist would create a file. */
    if (strstr(location, "://") == NULL || strstr(file, "://") != NULL) {
        return FAIL(error, FAULT_INVALID,
                    "--copy-from takes a file, and needs --db postgres://...");
    }
    if (access(file, F_OK) != 0) {
        return FAIL(error, FAULT_INVALID, "cannot open %s: %s", file, strerror(errno));
    }
    copying job = {.from = storage_open(file, SYNC_FULL, error), .totals = totals};
    if (job.from != NULL) {
        job.to = storage_open(location, SYNC_FULL, error);
    }
    bool has_litter = false; /* ignored: the nodes clean up when they run */
    bool copied = job.to != NULL && job.to->sharing->reap(job.to, &has_litter, error) &&
                  job.to->methods->begin(job.to, error) &&
                  job.from->methods->each_world(job.from, copy_world, &job, error) &&
                  job.to->methods->commit(job.to, error);
    if (job.to != NULL) {
        job.to->methods->close(job.to);
    }
    if (job.from != NULL) {
        job.from->methods->close(job.from);
    }
    if (!copied) {
        fault_prefix(error, "cannot copy");
    }
    return copied;
}
