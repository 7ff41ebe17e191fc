#include "log/transaction.h"

#include "assertion.h"
#include "cluster/lease.h"
#include "log/job_write.h"

/* Forgets the litter that was made under a lease which this node no longer holds. The next claim of
 * that world deletes it anyway. And after a commit whose outcome is unknown, records that look
 * partial may in fact belong to a committed row. */
static void forget_litter_of_lost_leases(store *the_store, litter **list) {
    while (*list != NULL) {
        int64_t epoch = (*list)->range.epoch;
        if (epoch == 0 || epoch != lease_epoch(the_store, (*list)->world)) {
            litter_free(list, (*list)->next);
        } else {
            list = &(*list)->next;
        }
    }
}

/* In a shared database, presents each world's epoch as a fencing token, so that the transaction
 * fails unless this node still holds all the leases. */
static bool fence_worlds(storage *db, const commit_job *jobs, fault *error) {
    if (db->sharing == NULL) {
        return true;
    }
    const world_entry *last = NULL;
    for (const commit_job *job = jobs; job != NULL; job = job->next) {
        EB_ASSERT(job->epoch != 0);
        if (job->world != last && !db->sharing->fence(db, job->world->name, job->epoch, error)) {
            return false;
        }
        last = job->world;
    }
    return true;
}

void transaction_clear_behind(const commit_job *jobs) {
    for (const commit_job *job = jobs; job != NULL; job = job->next) {
        if (job_is_for_set(job)) {
            job->entry->is_behind = false;
        }
    }
}

/* Writes a slice of each job's records. The jobs of one set must end in order, so those that come
 * after an unfinished one are skipped. */
static bool write_records(storage *db, commit_job *jobs, housekeeping *owed, fault *error) {
    transaction_clear_behind(jobs);
    for (commit_job *job = jobs; job != NULL; job = job->next) {
        if (job_is_for_set(job) && job->entry->is_behind) {
            continue;
        }
        if (!job_write_records(job, db, error)) {
            return false;
        }
        owed->untidy_bytes += job->written.bytes - job->written_before.bytes;
        if (!job_is_for_set(job)) {
            continue;
        }
        if (!job->finished) {
            job->entry->is_behind = true;
        } else if (job_has_row(job)) {
            job->entry->last_written = job;
        }
    }
    return true;
}

/* A set's row is written once, by the last of its finished jobs. */
static bool write_rows(storage *db, const commit_job *jobs, fault *error) {
    for (const commit_job *job = jobs; job != NULL; job = job->next) {
        if (!job->finished || !job_has_row(job)) {
            continue;
        }
        bool is_superseded = job_is_for_set(job) && job->entry->last_written != job;
        if (!is_superseded && !job_write_row(job, db, error)) {
            return false;
        }
    }
    return true;
}

/* Does everything from begin to commit. */
static bool write_and_commit(storage *db, commit_job *jobs, housekeeping *owed, fault *error) {
    EB_ASSERT(mutex_is_held(RANK_DATABASE));
    size_t partial_budget = SIZE_MAX;
    size_t obsolete_budget = STORAGE_DISCARD_BYTES;
    litter *partial_rest = NULL;
    litter *obsolete_rest = NULL;
    bool committed = db->methods->begin(db, error) && fence_worlds(db, jobs, error) &&
                     litter_discard(db, owed->partial, &partial_budget, &partial_rest, error) &&
                     litter_discard(db, owed->obsolete, &obsolete_budget, &obsolete_rest, error) &&
                     write_records(db, jobs, owed, error) && write_rows(db, jobs, error) &&
                     db->methods->commit(db, error);
    if (!committed) {
        return false;
    }
    EB_ASSERT(partial_rest == NULL);
    owed->untidy_bytes += (SIZE_MAX - partial_budget) + (STORAGE_DISCARD_BYTES - obsolete_budget);
    litter_free(&owed->partial, NULL);
    litter_free(&owed->obsolete, obsolete_rest);
    return true;
}

static bool all_add_nothing(const commit_job *jobs) {
    for (const commit_job *job = jobs; job != NULL; job = job->next) {
        if (!job->adds_nothing) {
            return false;
        }
    }
    return true;
}

bool transaction_run(store *the_store, commit_job *jobs, housekeeping *owed, fault *error) {
    storage *db = the_store->db;
    for (commit_job *job = jobs; job != NULL; job = job->next) {
        job_mark(job);
    }
    forget_litter_of_lost_leases(the_store, &owed->partial);

    mutex_lock(&the_store->storage_lock);
    db->may_use_reserve = all_add_nothing(jobs);
    bool committed = write_and_commit(db, jobs, owed, error);
    if (!committed) {
        db->methods->rollback(db);
        fault_prefix(error, "the database could not be written");
    }
    bool needs_reload = !committed && db->needs_reload;
    mutex_unlock(&the_store->storage_lock);

    if (needs_reload) {
        /* Memory may now differ from the database, so these worlds have to be loaded again. */
        for (const commit_job *job = jobs; job != NULL; job = job->next) {
            lease_lose(the_store, job->world->name);
        }
    }
    return committed;
}
