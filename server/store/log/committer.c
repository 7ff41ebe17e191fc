#include "log/committer.h"

#include <errno.h>
#include <stdlib.h>

#include "blocking.h"
#include "call.h"
#include "cluster/lease.h"
#include "deadline.h"
#include "log.h"

enum {
    /* After this much traffic the file is worth tidying at the next pause of this length. */
    UNTIDY_BYTES = 256 << 10,
    PAUSE_MICROSECONDS = 100000,
    /* How often the storage may try a chore that waits for something outside this process. */
    RETRY_MICROSECONDS = 1000000
};

typedef struct job_list {
    commit_job *first;
    commit_job *last;
} job_list;

typedef struct committer {
    store *store;
    pthread_t thread;
    /* Under the store's lock. */
    pthread_cond_t wake;
    job_list queue;
    bool stopping;

    litter *obsolete; /* cleared a little in each transaction */
    litter *partial;  /* cleared before anything else, since its numbers will be used again */
    size_t untidy_bytes;
    bool has_more_to_tidy;
    bool has_chores_waiting;
    bool failing; /* chores then wait for the next job, rather than spin */
} committer;

static void append(job_list *list, commit_job *job) {
    job->next = NULL;
    *(list->last != NULL ? &list->last->next : &list->first) = job;
    list->last = job;
}

static void move_litter(const commit_job *job, litter **from, litter **to) {
    while (*from != NULL) {
        litter *item = *from;
        *from = item->next;
        item->range.epoch = job->epoch;
        item->next = *to;
        *to = item;
    }
}

void committer_submit(store *the_store, commit_job *job) {
    if (job->entry != NULL) {
        job->entry->last_job = job;
        registry_use(job->entry);
    }
    append(&the_store->committer->queue, job);
    pthread_cond_signal(&the_store->committer->wake);
}

void committer_hold(commit_job *job, store_call *call) {
    atomic_fetch_add(&call->holds, 1);
    call->next = job->calls;
    job->calls = call;
}

static void wake_awaiter(store_call *call) {
    store *the_store = call->store;
    mutex_lock(&the_store->lock);
    ((awaited_call *)call)->decided = true;
    pthread_cond_broadcast(&the_store->changed);
    mutex_unlock(&the_store->lock);
}

void committer_submit_awaited(store *the_store, commit_job *job, awaited_call *awaited,
                              fault *failure) {
    *awaited = (awaited_call){
        .call = {
            .store = the_store, .on_verdict = wake_awaiter, .failure = failure, .wrote = true}};
    committer_hold(job, &awaited->call);
    committer_submit(the_store, job);
}

bool committer_await(awaited_call *awaited) {
    store *the_store = awaited->call.store;
    while (!awaited->decided) {
        blocking_wait(&the_store->changed, &the_store->lock);
    }
    return awaited->call.verdict == CALL_STANDS;
}

/* Writing */

/* Returns in *rest the first item that may not be empty yet. */
static bool discard(storage *db, litter *list, size_t *budget, litter **rest, fault *error) {
    for (*rest = list; *rest != NULL && *budget > 0;) {
        if (!db->methods->discard(db, (*rest)->range, budget, error)) {
            return false;
        }
        *rest = *budget > 0 ? (*rest)->next : *rest;
    }
    return true;
}

/* What a world has left behind under an earlier lease was swept at the next claim. And after a
 * commit whose outcome is unknown, what looks staged may be stored. */
static void forget_lost_litter(store *the_store, litter **list) {
    while (*list != NULL) {
        int64_t epoch = (*list)->range.epoch;
        if (epoch == 0 || epoch != lease_epoch(the_store, (*list)->world)) {
            litter_free(list, (*list)->next);
        } else {
            list = &(*list)->next;
        }
    }
}

static bool fence_jobs(storage *db, const commit_job *jobs, fault *error) {
    const world_entry *last = NULL;
    for (const commit_job *job = jobs; job != NULL && db->sharing != NULL; job = job->next) {
        if (job->world != last && !db->sharing->fence(db, job->world->name, job->epoch, error)) {
            return false;
        }
        last = job->world;
    }
    return true;
}

static bool write_jobs(committer *self, commit_job *jobs, fault *error) {
    storage *db = self->store->db;
    for (commit_job *job = jobs; job != NULL; job = job->next) {
        if (job->entry != NULL) {
            job->entry->is_behind = false;
        }
    }
    for (commit_job *job = jobs; job != NULL; job = job->next) {
        set_entry *entry = job->entry;
        if (entry != NULL && entry->is_behind) {
            continue;
        }
        size_t before = job->written;
        if (!job_write_records(job, db, error)) {
            return false;
        }
        self->untidy_bytes += job->written - before;
        if (entry != NULL) {
            entry->is_behind = !job->finished;
            entry->last_written = job->finished && job->has_row ? job : entry->last_written;
        }
    }
    /* A set's row is written once, however many of its jobs share the transaction. */
    for (commit_job *job = jobs; job != NULL; job = job->next) {
        bool is_last = job->finished && job->has_row &&
                       (job->entry == NULL || job->entry->last_written == job);
        if (is_last && !job_write_row(job, db, error)) {
            return false;
        }
    }
    return true;
}

static bool transact(committer *self, commit_job *jobs, fault *error) {
    storage *db = self->store->db;
    size_t unlimited = SIZE_MAX;
    size_t budget = STORAGE_DISCARD_BYTES;
    litter *rest = NULL;
    bool adds_nothing = true;
    for (commit_job *job = jobs; job != NULL; job = job->next) {
        adds_nothing = adds_nothing && job->adds_nothing;
        job_mark(job);
    }
    forget_lost_litter(self->store, &self->partial);
    mutex_lock(&self->store->storage_lock);
    db->may_use_reserve = adds_nothing;
    bool committed = db->methods->begin(db, error) && fence_jobs(db, jobs, error) &&
                     discard(db, self->partial, &unlimited, &rest, error) &&
                     discard(db, self->obsolete, &budget, &rest, error) &&
                     write_jobs(self, jobs, error) && db->methods->commit(db, error);
    if (!committed) {
        db->methods->rollback(db);
        fault_prefix(error, "the database could not be written");
    }
    bool has_lost_track = !committed && db->has_lost_track;
    mutex_unlock(&self->store->storage_lock);
    for (const commit_job *job = jobs; has_lost_track && job != NULL; job = job->next) {
        lease_lose(self->store, job->world->name);
    }
    if (committed) {
        self->untidy_bytes += (SIZE_MAX - unlimited) + (STORAGE_DISCARD_BYTES - budget);
        litter_free(&self->partial, NULL);
        litter_free(&self->obsolete, rest);
    }
    return committed;
}

static void tidy(committer *self, bool idle) {
    storage *db = self->store->db;
    mutex_lock(&self->store->storage_lock);
    bool more = db->methods->tidy(db, idle);
    self->has_chores_waiting = db->has_chores_waiting;
    mutex_unlock(&self->store->storage_lock);
    self->has_more_to_tidy = more;
    self->untidy_bytes = idle && !more ? 0 : self->untidy_bytes;
}

/* Ending jobs. The first three need the store's lock. */

static void end_job(committer *self, commit_job *job, job_list *ended) {
    if (job->entry != NULL) {
        job->entry->last_job = job->entry->last_job == job ? NULL : job->entry->last_job;
        registry_release(self->store, job->entry);
    }
    append(ended, job);
}

static void end_committed(committer *self, commit_job *jobs, job_list *ended) {
    job_list unfinished = {0};
    for (commit_job *job = jobs, *next = NULL; job != NULL; job = next) {
        next = job->next;
        if (!job->finished) {
            append(&unfinished, job);
            continue;
        }
        if (job->has_row) {
            job_take_effect(job);
        } else if (job->records.size == 0) {
            move_litter(job, &job->partial, &self->partial); /* a withdrawal */
        }
        move_litter(job, &job->obsolete, &self->obsolete);
        end_job(self, job, ended);
    }
    if (unfinished.first != NULL) {
        unfinished.last->next = self->queue.first;
        self->queue.first = unfinished.first;
        self->queue.last = self->queue.last != NULL ? self->queue.last : unfinished.last;
    }
}

/* Jobs that arrived meanwhile fail too, where they build on these. */
static void end_failed(committer *self, commit_job *jobs, job_list *ended) {
    job_list failed = {0};
    for (commit_job *job = jobs, *next = NULL; job != NULL; job = next) {
        next = job->next;
        if (job->entry != NULL) {
            job->entry->stale = true;
            job->entry->last_job = NULL;
        }
        append(&failed, job);
    }
    commit_job *later = self->queue.first;
    self->queue = (job_list){0};
    for (commit_job *job = later, *next = NULL; job != NULL; job = next) {
        next = job->next;
        append(job->entry != NULL && job->entry->last_job == NULL ? &failed : &self->queue, job);
    }
    for (commit_job *job = failed.first, *next = NULL; job != NULL; job = next) {
        next = job->next;
        move_litter(job, &job->partial, &self->partial);
        end_job(self, job, ended);
    }
}

/* failure is NULL after a commit. */
static void give_verdicts(commit_job *jobs, const fault *failure) {
    for (commit_job *job = jobs, *next_job = NULL; job != NULL; job = next_job) {
        next_job = job->next;
        /* A deletion may have failed only for the write that it builds on, or for its fold. */
        bool repeats = failure != NULL && failure->code == FAULT_NO_SPACE && job->may_repeat;
        for (store_call *call = job->calls; failure != NULL && call != NULL; call = call->next) {
            call->verdict = call->wrote && !repeats ? CALL_FAILED : CALL_REPEAT;
            *call->failure = *failure;
        }
        calls_release(job->calls);
        job_free(job);
    }
}

/* Needs the store's lock. failure is NULL after a commit. */
static void count_commit(store *the_store, const fault *failure, int64_t start) {
    the_store->commit_totals.commits += failure == NULL;
    the_store->commit_totals.failed_commits += failure != NULL;
    the_store->commit_totals.commit_seconds += (double)(monotonic_nanoseconds() - start) / 1e9;
    bool is_broken = failure != NULL && failure->code != FAULT_NO_SPACE;
    the_store->disk_failed_at = is_broken ? monotonic_milliseconds() : 0;
}

/* Needs the store's lock, and gives it up. failure is NULL after a commit. */
static void conclude(committer *self, commit_job *jobs, const fault *failure) {
    job_list ended = {0};
    (failure == NULL ? end_committed : end_failed)(self, jobs, &ended);
    pthread_cond_broadcast(&self->store->changed);
    mutex_unlock(&self->store->lock);
    give_verdicts(ended.first, failure);
}

/* Fails the jobs of worlds that are lost, and returns the others. */
static commit_job *sift_jobs(committer *self, commit_job *jobs) {
    job_list kept = {0};
    job_list lost = {0};
    for (commit_job *job = jobs, *next = NULL; job != NULL; job = next) {
        next = job->next;
        job->epoch = lease_epoch(self->store, job->world->name);
        append(job->epoch != 0 ? &kept : &lost, job);
    }
    if (lost.first != NULL) {
        mutex_lock(&self->store->lock);
        conclude(self, lost.first,
                 &(fault){FAULT_UNAVAILABLE,
                          "this node has to load the world again; nothing has changed"});
    }
    return kept.first;
}

/* failure is NULL after a commit. */
static void end_batch(committer *self, commit_job *jobs, const fault *failure, int64_t start) {
    if (failure != NULL) {
        log_line(LOG_ERROR, "%s", failure->detail);
    }
    /* Even so, what a failed job has staged gets one try at once: it may be what fills the disk. */
    self->failing = failure != NULL && jobs == NULL;
    mutex_lock(&self->store->lock);
    count_commit(self->store, failure, start);
    conclude(self, jobs, failure);
}

/* Sorts out the jobs that add nothing, and that build on no job that does. */
static void split_jobs(commit_job *jobs, job_list *deletions, job_list *others) {
    for (commit_job *job = jobs; job != NULL; job = job->next) {
        if (job->entry != NULL) {
            job->entry->is_behind = false;
        }
    }
    for (commit_job *job = jobs, *next = NULL; job != NULL; job = next) {
        next = job->next;
        bool goes_on = job->adds_nothing && (job->entry == NULL || !job->entry->is_behind);
        if (job->entry != NULL) {
            job->entry->is_behind = !goes_on;
        }
        job_rewind(job);
        append(goes_on ? deletions : others, job);
    }
}

/* A transaction has found the disk full. Its rollback has emptied the log, so the deletions among
 * its jobs get a second try, on their own and with the reserve. So does mere litter. */
static void rescue_deletions(committer *self, commit_job *jobs, const fault *failure,
                             int64_t start) {
    job_list deletions = {0};
    job_list others = {0};
    fault error;
    split_jobs(jobs, &deletions, &others);
    if (deletions.first == NULL && others.first != NULL) {
        end_batch(self, others.first, failure, start);
    } else if (transact(self, deletions.first, &error)) {
        end_batch(self, deletions.first, NULL, start);
        if (others.first != NULL) {
            end_batch(self, others.first, failure, monotonic_nanoseconds());
        }
    } else {
        if (deletions.last != NULL) {
            deletions.last->next = others.first;
        }
        end_batch(self, deletions.first, &error, start);
    }
}

static void commit_batch(committer *self, commit_job *jobs) {
    fault error;
    int64_t start = monotonic_nanoseconds();
    if (transact(self, jobs, &error)) {
        end_batch(self, jobs, NULL, start);
    } else if (error.code == FAULT_NO_SPACE && self->store->db->sharing == NULL) {
        rescue_deletions(self, jobs, &error, start);
    } else {
        end_batch(self, jobs, &error, start);
    }
}

/* The thread */

typedef enum task { TASK_COMMIT, TASK_TIDY, TASK_TIDY_AT_LEISURE, TASK_STOP } task;

/* Needs the store's lock. */
static task await_task(committer *self, bool at_leisure) {
    for (;;) {
        bool has_litter = self->obsolete != NULL || self->partial != NULL;
        if (self->queue.first != NULL || (has_litter && !self->failing)) {
            return TASK_COMMIT;
        }
        bool untidy = self->untidy_bytes >= UNTIDY_BYTES && !self->failing;
        if (untidy && (at_leisure || self->stopping)) {
            return TASK_TIDY_AT_LEISURE;
        }
        if (self->has_more_to_tidy) {
            return TASK_TIDY;
        }
        if (self->stopping) {
            return TASK_STOP;
        }
        if (!untidy && !self->has_chores_waiting) {
            pthread_cond_wait(&self->wake, &self->store->lock.native);
            continue;
        }
        struct timespec deadline = deadline_after(untidy ? PAUSE_MICROSECONDS : RETRY_MICROSECONDS);
        if (pthread_cond_timedwait(&self->wake, &self->store->lock.native, &deadline) ==
                ETIMEDOUT &&
            self->queue.first == NULL) {
            return TASK_TIDY_AT_LEISURE;
        }
    }
}

static void *run(void *context) {
    committer *self = context;
    for (task next = TASK_COMMIT; next != TASK_STOP;) {
        mutex_lock(&self->store->lock);
        next = await_task(self, next == TASK_TIDY_AT_LEISURE);
        commit_job *jobs = self->queue.first;
        self->queue = (job_list){0};
        mutex_unlock(&self->store->lock);
        if (next == TASK_COMMIT) {
            commit_batch(self, sift_jobs(self, jobs));
        }
        if (next != TASK_STOP) {
            tidy(self, next == TASK_TIDY_AT_LEISURE);
        }
    }
    return NULL;
}

bool committer_start(store *the_store, fault *error) {
    committer *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    self->store = the_store;
    /* The sweep at the start has freed pages, and the last process may have left some. */
    self->has_more_to_tidy = true;
    self->untidy_bytes = UNTIDY_BYTES;
    pthread_cond_init(&self->wake, NULL);
    int result = pthread_create(&self->thread, NULL, run, self);
    if (result != 0) {
        pthread_cond_destroy(&self->wake);
        free(self);
        return FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread: %s", strerror(result));
    }
    the_store->committer = self;
    return true;
}

void committer_stop(store *the_store) {
    committer *self = the_store->committer;
    mutex_lock(&the_store->lock);
    self->stopping = true;
    pthread_cond_signal(&self->wake);
    mutex_unlock(&the_store->lock);
    pthread_join(self->thread, NULL);
    litter_free(&self->obsolete, NULL);
    litter_free(&self->partial, NULL);
    pthread_cond_destroy(&self->wake);
    free(self);
    the_store->committer = NULL;
}
