#include "log/committer.h"

#include <stdlib.h>

#include "assertion.h"
#include "call.h"
#include "cluster/lease.h"
#include "deadline.h"
#include "log.h"
#include "log/commit_queue.h"
#include "log/job_write.h"
#include "log/transaction.h"

enum {
    /* After this much traffic the file is worth tidying at the next pause of this length. */
    UNTIDY_BYTES = 256 << 10,
    PAUSE_MICROSECONDS = 100000,
    /* How often the storage may try a chore that waits for something outside this process. */
    RETRY_MICROSECONDS = 1000000
};

typedef struct committer {
    store *store;
    pthread_t thread;
    commit_queue queue; /* under the store's mutex; all that follows is the thread's own */

    housekeeping owed;
    /* What the storage said when it last tidied. */
    bool has_more_to_tidy;
    bool has_chores_waiting;
    /* A transaction without jobs has failed. Housekeeping then waits for the next job, so that the
     * thread does not spin on a broken disk. */
    bool is_backing_off;
    /* That transaction found the disk full, where the litter's space matters most. The cause may
     * pass by itself, as another program's read does, so there is a new try after each pause. */
    bool is_short_of_room;
} committer;

/* Ending jobs */

/* Takes over the litter of committed jobs, and lets their calls go. */
static void release_committed(committer *self, job_list ended) {
    for (commit_job *job = NULL; (job = job_list_pop(&ended)) != NULL;) {
        if (job->kind == JOB_WITHDRAW) {
            litter_move(&job->partial, &self->owed.partial, job->epoch);
        }
        litter_move(&job->obsolete, &self->owed.obsolete, job->epoch);
        calls_release(job->calls);
        job_free(job);
    }
}

/* Takes over the litter of failed jobs. Their writers fail, and their readers start again. */
static void release_failed(committer *self, job_list ended, const fault *failure) {
    for (commit_job *job = NULL; (job = job_list_pop(&ended)) != NULL;) {
        litter_move(&job->partial, &self->owed.partial, job->epoch);
        /* On a full disk, a deletion may have failed only because of the write that it builds on,
         * or because of its snapshot. So its writer starts again too. */
        bool writer_repeats = failure->code == FAULT_NO_SPACE && job->may_repeat;
        for (store_call *call = job->calls; call != NULL; call = call->next) {
            call->verdict = call->wrote && !writer_repeats ? CALL_FAILED : CALL_REPEAT;
            *call->failure = *failure;
        }
        calls_release(job->calls);
        job_free(job);
    }
}

static void end_committed(committer *self, job_list jobs, int64_t start) {
    self->is_backing_off = false;
    self->is_short_of_room = false;
    release_committed(self, commit_queue_end_committed(self->store, jobs, start));
}

static void end_failed(committer *self, job_list jobs, const fault *failure, int64_t start) {
    bool is_short_of_room = jobs.first == NULL && failure->code == FAULT_NO_SPACE;
    bool is_known = is_short_of_room && self->is_short_of_room;
    if (!is_known) {
        log_line(LOG_ERROR, "%s", failure->detail);
    }
    self->is_short_of_room = is_short_of_room;
    /* The litter of failed jobs gets one try at once, since it may be what fills the disk. */
    self->is_backing_off = jobs.first == NULL;
    release_failed(self, commit_queue_end_failed(self->store, jobs, failure, start), failure);
}

/* Committing a batch */

/* Gives each job the epoch of its world's lease. Fails the jobs whose lease is lost, and returns
 * the others. */
static job_list refuse_lost_worlds(committer *self, job_list jobs) {
    job_list kept = {0};
    job_list lost = {0};
    for (commit_job *job = NULL; (job = job_list_pop(&jobs)) != NULL;) {
        job->epoch = lease_epoch(self->store, job->world->name);
        job_list_push(job->epoch != 0 ? &kept : &lost, job);
    }
    if (lost.first != NULL) {
        const fault failure = {FAULT_UNAVAILABLE,
                               "this node has to load the world again; nothing has changed"};
        release_failed(self, commit_queue_end_refused(self->store, lost), &failure);
    }
    return kept;
}

/* Rewinds the jobs after a rollback, and sorts them. The deletions are the jobs that add nothing,
 * and that build on no job that does. */
static void pick_deletions(job_list jobs, job_list *deletions, job_list *others) {
    transaction_clear_behind(jobs.first);
    for (commit_job *job = NULL; (job = job_list_pop(&jobs)) != NULL;) {
        job_rewind(job);
        bool builds_on_other = job_is_for_set(job) && job->entry->is_behind;
        if (job->adds_nothing && !builds_on_other) {
            job_list_push(deletions, job);
            continue;
        }
        if (job_is_for_set(job)) {
            job->entry->is_behind = true;
        }
        job_list_push(others, job);
    }
}

/* A transaction has found the disk full. Its rollback has emptied the write-ahead log, so the
 * deletions among its jobs get a second try, on their own and with the disk's reserve. So does a
 * transaction that had no jobs and only deleted litter. */
static void retry_deletions(committer *self, job_list jobs, const fault *failure, int64_t start) {
    job_list deletions = {0};
    job_list others = {0};
    pick_deletions(jobs, &deletions, &others);
    if (deletions.first == NULL && others.first != NULL) {
        end_failed(self, others, failure, start);
        return;
    }
    fault second_failure;
    if (!transaction_run(self->store, deletions.first, &self->owed, &second_failure)) {
        end_failed(self, job_list_join(deletions, others), &second_failure, start);
        return;
    }
    end_committed(self, deletions, start);
    if (others.first != NULL) {
        end_failed(self, others, failure, monotonic_nanoseconds());
    }
}

/* The group commit: one transaction, and so one sync of the disk, for the whole batch. */
static void commit_batch(committer *self, job_list batch) {
    job_list jobs = refuse_lost_worlds(self, batch);
    fault failure;
    int64_t start = monotonic_nanoseconds();
    if (transaction_run(self->store, jobs.first, &self->owed, &failure)) {
        end_committed(self, jobs, start);
    } else if (failure.code == FAULT_NO_SPACE && self->store->db->sharing == NULL) {
        retry_deletions(self, jobs, &failure, start);
    } else {
        end_failed(self, jobs, &failure, start);
    }
}

/* The thread */

typedef enum committer_step {
    STEP_COMMIT,    /* a transaction, and a little tidying */
    STEP_TIDY,      /* a little tidying alone */
    STEP_TIDY_IDLE, /* tidying that may be slow, since no write is waiting or likely */
    STEP_STOP
} committer_step;

static bool has_litter_to_delete(const committer *self) {
    return !self->is_backing_off && (self->owed.obsolete != NULL || self->owed.partial != NULL);
}

static bool is_untidy(const committer *self) {
    return !self->is_backing_off && self->owed.untidy_bytes >= UNTIDY_BYTES;
}

/* How many microseconds to wait for a job before turning to housekeeping. */
static long patience_for_jobs(const committer *self, bool was_idle) {
    if (has_litter_to_delete(self) || self->has_more_to_tidy) {
        return 0;
    }
    if (is_untidy(self)) {
        return was_idle ? 0 : PAUSE_MICROSECONDS;
    }
    return self->has_chores_waiting || self->is_short_of_room ? RETRY_MICROSECONDS : WAIT_FOREVER;
}

/* Waits until there is something to do. With STEP_COMMIT, *batch has the jobs, if any. */
static committer_step await_step(committer *self, bool was_idle, job_list *batch) {
    bool is_stopping = false;
    *batch = commit_queue_take(self->store, patience_for_jobs(self, was_idle), &is_stopping);
    if (batch->first != NULL || has_litter_to_delete(self)) {
        return STEP_COMMIT;
    }
    if (is_untidy(self) && (was_idle || is_stopping)) {
        return STEP_TIDY_IDLE;
    }
    if (self->has_more_to_tidy) {
        return STEP_TIDY;
    }
    if (is_stopping) {
        return STEP_STOP;
    }
    return STEP_TIDY_IDLE; /* the wait has run out, so the writes have paused */
}

static void tidy(committer *self, bool is_idle) {
    storage *db = self->store->db;
    mutex_lock(&self->store->storage_lock);
    self->has_more_to_tidy = db->methods->tidy(db, is_idle);
    self->has_chores_waiting = db->has_chores_waiting;
    mutex_unlock(&self->store->storage_lock);
    if (!is_idle || self->has_more_to_tidy) {
        return;
    }
    if (self->is_short_of_room) {
        self->is_backing_off = false;
    }
    if (!has_litter_to_delete(self)) {
        self->owed.untidy_bytes = 0;
    }
}

static void *run(void *context) {
    committer *self = context;
    bool is_idle = false;
    for (;;) {
        job_list batch = {0};
        committer_step step = await_step(self, is_idle, &batch);
        if (step == STEP_STOP) {
            return NULL;
        }
        if (step == STEP_COMMIT) {
            commit_batch(self, batch);
        }
        is_idle = step == STEP_TIDY_IDLE;
        tidy(self, is_idle);
    }
}

static void free_committer(committer *self) {
    self->store->committer = NULL;
    self->store->commits = NULL;
    litter_free(&self->owed.obsolete, NULL);
    litter_free(&self->owed.partial, NULL);
    pthread_cond_destroy(&self->queue.wake);
    free(self);
}

bool committer_start(store *the_store, fault *error) {
    committer *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    self->store = the_store;
    /* Deleting litter at start-up has freed pages, and the last process may have left some. */
    self->has_more_to_tidy = true;
    self->owed.untidy_bytes = UNTIDY_BYTES;
    pthread_cond_init(&self->queue.wake, NULL);
    the_store->committer = self;
    the_store->commits = &self->queue;
    int result = pthread_create(&self->thread, NULL, run, self);
    if (result != 0) {
        free_committer(self);
        return FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread: %s", strerror(result));
    }
    return true;
}

void committer_stop(store *the_store) {
    committer *self = the_store->committer;
    commit_queue_stop(the_store);
    pthread_join(self->thread, NULL);
    EB_ASSERT(self->queue.jobs.first == NULL);
    free_committer(self);
}
