/* The committer is the one thread that writes changes to storage. It does group commit: each
 * transaction takes every job that is waiting, so the longer a commit takes, the more writes share
 * the next one. Each round has these steps:
 *
 *   1. Take all waiting jobs as one batch (commit_queue.h).
 *   2. Refuse the jobs of worlds whose lease this node has lost.
 *   3. Write the others in one transaction (transaction.h).
 *   4. Publish their changes; or after a failure, mark their sets as stale (commit_queue.h).
 *   5. Give the held calls their verdicts, which lets the replies go.
 *   6. Let the storage tidy up a little. */
#ifndef SERVER_LOG_COMMITTER_H
#define SERVER_LOG_COMMITTER_H

#include "store.h"

bool committer_start(store *the_store, fault *error);

/* Finishes all jobs first. */
void committer_stop(store *the_store);

#endif
