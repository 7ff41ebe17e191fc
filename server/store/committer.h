/* The thread that writes to storage. Each transaction takes every job that is waiting, so the
 * longer a commit takes, the more writes share the next one. */
#ifndef SERVER_COMMITTER_H
#define SERVER_COMMITTER_H

#include "job.h"

bool committer_start(store *sets, fault *error);

/* Finishes all work first. */
void committer_stop(store *sets);

/* Needs the store's lock. Takes the job over. */
void committer_submit(store *sets, commit_job *job);

/* Needs the store's lock. Withholds the call's verdict until the job has ended. */
void committer_hold(commit_job *job, store_call *call);

#endif
