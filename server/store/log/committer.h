/* The thread that writes to storage. Each transaction takes every job that is waiting, so the
 * longer a commit takes, the more writes share the next one. */
#ifndef SERVER_LOG_COMMITTER_H
#define SERVER_LOG_COMMITTER_H

#include "log/job.h"

bool committer_start(store *the_store, fault *error);

/* Finishes all work first. */
void committer_stop(store *the_store);

/* Needs the store's lock. Takes the job over. */
void committer_submit(store *the_store, commit_job *job);

/* Needs the store's lock. Withholds the call's verdict until the job has ended. */
void committer_hold(commit_job *job, store_call *call);

/* For a thread that waits for a job itself. */
typedef struct awaited_call {
    store_call call;
    bool decided;
} awaited_call;

/* Both need the store's lock. The second returns whether the job was committed; if not, the cause
 * is in failure. */
void committer_submit_awaited(store *the_store, commit_job *job, awaited_call *awaited,
                              fault *failure);
bool committer_await(awaited_call *awaited);

#endif
