/* Shares work among the threads that the caller has lent; see eb_parallel_with. */
#ifndef EB_BASE_PARALLEL_H
#define EB_BASE_PARALLEL_H

#include <eigenbox/base.h>

/* Returns false if memory runs out, or at a checkpoint that is cancelled. Tasks may run in any
 * order and at once, so each writes only what is its own. */
typedef bool eb_task(void *context, size_t index);

/* Runs the task for each index below count. Once one has failed, no more are begun, and the result
 * is eb_why_abandoned's. Each task should take a millisecond or so. */
eb_status eb_run_tasks(size_t count, eb_task *task, void *context);

#endif
