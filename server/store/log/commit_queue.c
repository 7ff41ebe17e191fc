#include "log/commit_queue.h"

#include <errno.h>

#include "assertion.h"
#include "blocking.h"
#include "call.h"
#include "deadline.h"

void commit_queue_submit(store *the_store, commit_job *job) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    if (job_is_for_set(job)) {
        job->entry->last_job = job;
        registry_use(job->entry);
    }
    job_list_push(&the_store->commits->jobs, job);
    pthread_cond_signal(&the_store->commits->wake);
}

void commit_queue_hold(commit_job *job, store_call *call) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    call_hold(call);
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

void commit_queue_submit_awaited(store *the_store, commit_job *job, awaited_call *awaited,
                                 fault *failure) {
    *awaited = (awaited_call){
        .call = {
            .store = the_store, .on_verdict = wake_awaiter, .failure = failure, .wrote = true}};
    commit_queue_hold(job, &awaited->call);
    commit_queue_submit(the_store, job);
}

bool commit_queue_await(awaited_call *awaited) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    store *the_store = awaited->call.store;
    while (!awaited->decided) {
        blocking_wait(&the_store->changed, &the_store->lock);
    }
    return awaited->call.verdict == CALL_STANDS;
}

job_list commit_queue_take(store *the_store, long patience, bool *is_stopping) {
    commit_queue *queue = the_store->commits;
    mutex_lock(&the_store->lock);
    bool has_time = patience != 0;
    while (has_time && queue->jobs.first == NULL && !queue->stopping) {
        if (patience == WAIT_FOREVER) {
            pthread_cond_wait(&queue->wake, &the_store->lock.native);
        } else {
            struct timespec deadline = deadline_after(patience);
            int result = pthread_cond_timedwait(&queue->wake, &the_store->lock.native, &deadline);
            has_time = result != ETIMEDOUT;
        }
    }
    job_list taken = queue->jobs;
    queue->jobs = (job_list){0};
    *is_stopping = queue->stopping;
    mutex_unlock(&the_store->lock);
    return taken;
}

void commit_queue_stop(store *the_store) {
    mutex_lock(&the_store->lock);
    the_store->commits->stopping = true;
    pthread_cond_signal(&the_store->commits->wake);
    mutex_unlock(&the_store->lock);
}

/* Lets everyone see what a job has committed. */
static void publish(const commit_job *job) {
    world_entry *world = job->world;
    switch (job->kind) {
    case JOB_PUT_SET:
        registry_commit(job->entry, &job->info);
        if (job->shapes != NULL) {
            bodies_state_post_shapes(world->bodies, job->entry->name, job->shapes);
        }
        break;
    case JOB_DROP_SET:
        registry_commit(job->entry, &(set_info){0});
        break;
    case JOB_PUT_BODIES:
        world->exists = true;
        world->body_count = (uint64_t)job->bodies_row.count;
        break;
    case JOB_PUT_MESH:
        world->exists = true;
        break;
    case JOB_DROP_WORLD:
        world->exists = false;
        world->body_count = 0;
        break;
    case JOB_DROP_MESH:
    case JOB_SEND_AHEAD:
    case JOB_WITHDRAW:
        break;
    }
}

/* Lets go of the entries of jobs that have ended, and wakes those who wait for any job to end. */
static void release_entries(store *the_store, const commit_job *ended) {
    for (const commit_job *job = ended; job != NULL; job = job->next) {
        if (!job_is_for_set(job)) {
            continue;
        }
        if (job->entry->last_job == job) {
            job->entry->last_job = NULL;
        }
        registry_release(the_store, job->entry);
    }
    pthread_cond_broadcast(&the_store->changed);
}

static double seconds_since(int64_t start) {
    return (double)(monotonic_nanoseconds() - start) / 1e9;
}

job_list commit_queue_end_committed(store *the_store, job_list jobs, int64_t start) {
    job_list ended = {0};
    job_list unfinished = {0};
    mutex_lock(&the_store->lock);
    the_store->commit_totals.commits++;
    the_store->commit_totals.commit_seconds += seconds_since(start);
    the_store->disk_failed_at = 0;
    for (commit_job *job = NULL; (job = job_list_pop(&jobs)) != NULL;) {
        if (job->finished) {
            publish(job);
            job_list_push(&ended, job);
        } else {
            job_list_push(&unfinished, job);
        }
    }
    the_store->commits->jobs = job_list_join(unfinished, the_store->commits->jobs);
    release_entries(the_store, ended.first);
    mutex_unlock(&the_store->lock);
    return ended;
}

/* Returns the failed jobs, followed by the queued jobs that build on them. */
static job_list fail_with_dependents(store *the_store, job_list failed) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    for (const commit_job *job = failed.first; job != NULL; job = job->next) {
        if (job_is_for_set(job)) {
            job->entry->stale = true;
            job->entry->last_job = NULL;
        }
    }
    /* A set with a queued job has a last_job, unless the loop above has just cleared it. */
    job_list *queued = &the_store->commits->jobs;
    job_list kept = {0};
    for (commit_job *job = NULL; (job = job_list_pop(queued)) != NULL;) {
        bool builds_on_failed = job_is_for_set(job) && job->entry->last_job == NULL;
        job_list_push(builds_on_failed ? &failed : &kept, job);
    }
    *queued = kept;
    release_entries(the_store, failed.first);
    return failed;
}

job_list commit_queue_end_failed(store *the_store, job_list jobs, const fault *failure,
                                 int64_t start) {
    bool is_only_full = failure->code == FAULT_NO_SPACE;
    mutex_lock(&the_store->lock);
    the_store->commit_totals.failed_commits++;
    the_store->commit_totals.commit_seconds += seconds_since(start);
    the_store->disk_failed_at = is_only_full ? 0 : monotonic_milliseconds();
    job_list ended = fail_with_dependents(the_store, jobs);
    mutex_unlock(&the_store->lock);
    return ended;
}

job_list commit_queue_end_refused(store *the_store, job_list jobs) {
    mutex_lock(&the_store->lock);
    job_list ended = fail_with_dependents(the_store, jobs);
    mutex_unlock(&the_store->lock);
    return ended;
}
