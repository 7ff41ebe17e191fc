/* The queue of jobs between requests and the committer, which the store's mutex protects. Requests
 * submit jobs and have their calls held on them. The committer takes all waiting jobs at once, and
 * ends them here after their transaction. */
#ifndef SERVER_LOG_COMMIT_QUEUE_H
#define SERVER_LOG_COMMIT_QUEUE_H

#include "log/job.h"

typedef struct commit_queue {
    job_list jobs;
    pthread_cond_t wake; /* for the committer */
    bool stopping;
} commit_queue;

/* For those who submit jobs. These need the store's mutex. */

/* Takes the job over. */
void commit_queue_submit(store *the_store, commit_job *job);

/* Withholds the call's verdict until the job has ended. */
void commit_queue_hold(commit_job *job, store_call *call);

/* Stands in for a request's call, for a thread that waits for a job itself. */
typedef struct awaited_call {
    store_call call;
    bool decided; /* under the store's mutex */
} awaited_call;

/* Takes the job over. If the job fails, the cause goes into failure. */
void commit_queue_submit_awaited(store *the_store, commit_job *job, awaited_call *awaited,
                                 fault *failure);

/* Waits for that job to end, and returns whether it was committed. */
bool commit_queue_await(awaited_call *awaited);

/* For the committer. Each of these takes the store's mutex. */

enum { WAIT_FOREVER = -1 };

/* Takes all jobs that are waiting. If there are none, it first waits up to so many microseconds for
 * a job or for a stop. */
job_list commit_queue_take(store *the_store, long patience, bool *is_stopping);

/* Makes commit_queue_take wait no more. */
void commit_queue_stop(store *the_store);

/* The next three return the jobs that have ended. The caller gives their calls a verdict and frees
 * them, but must not touch their entries and worlds, which may be gone. start is when the
 * transaction began, in monotonic nanoseconds. */

/* After a commit: publishes the finished jobs, and puts the others back at the queue's front. */
job_list commit_queue_end_committed(store *the_store, job_list jobs, int64_t start);

/* After a rollback: marks the jobs' sets as stale. The jobs that have been queued for those sets
 * meanwhile build on the lost changes, so they end too. */
job_list commit_queue_end_failed(store *the_store, job_list jobs, const fault *failure,
                                 int64_t start);

/* The same for jobs that never came to a transaction. */
job_list commit_queue_end_refused(store *the_store, job_list jobs);

#endif
