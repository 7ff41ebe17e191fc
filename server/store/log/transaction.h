/* One database transaction of the committer. It deletes some litter, and writes a batch of jobs. */
#ifndef SERVER_LOG_TRANSACTION_H
#define SERVER_LOG_TRANSACTION_H

#include "log/job.h"

/* The housekeeping that the committer owes the database. */
typedef struct housekeeping {
    litter *obsolete; /* deleted a little in each transaction */
    litter *partial;  /* deleted before anything is written, since its numbers will be used again */
    size_t untidy_bytes; /* written or deleted since the database was last tidied in full */
} housekeeping;

/* Commits the jobs, which may be none, or else rolls back and returns false. A job with many
 * records is written only in part, and holds back the later jobs of its set. Such jobs are not
 * finished. */
bool transaction_run(store *the_store, commit_job *jobs, housekeeping *owed, fault *error);

/* Clears is_behind in the entries of the jobs' sets, before a pass over the jobs that uses it. */
void transaction_clear_behind(const commit_job *jobs);

#endif
