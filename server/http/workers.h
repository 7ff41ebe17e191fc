/* A pool of threads for one class of requests, first come first served.
 *
 * Only a few tasks work at once, so that they leave the processors to other classes. A task gives
 * up its place among those few while it is blocked (see blocking.h), and for good once it has run
 * for a quantum, so that one long task does not keep short ones waiting. */
#ifndef SERVER_WORKERS_H
#define SERVER_WORKERS_H

#include <stdbool.h>
#include <stdint.h>

#include "task.h"

typedef struct workers workers;

typedef struct workers_options {
    size_t width; /* how many tasks may work at once within their quantum */
    size_t most;  /* how many may work at once, counting those past their quantum; up to 64 */
    int64_t quantum_milliseconds;
    int niceness; /* added to the process's nice value */
} workers_options;

/* Threads are started when they are first needed. Returns NULL if memory runs out. */
workers *workers_create(workers_options options);

/* Returns false if the pool has no thread and none can be started. */
bool workers_submit(workers *pool, task *work);

/* Finishes all tasks first. pool may be NULL. */
void workers_destroy(workers *pool);

#endif
