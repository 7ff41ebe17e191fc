/* Threads for requests that are slow or have to wait. One is started whenever none is free, since
 * many may be waiting for one busy set while other sets have work to do. */
#ifndef SERVER_WORKERS_H
#define SERVER_WORKERS_H

#include <stdbool.h>

#include "task.h"

typedef struct workers workers;

workers *workers_create(void);

/* False if there is no thread and none can be started. */
bool workers_submit(workers *pool, task *work);

/* Finishes all tasks first. */
void workers_destroy(workers *pool);

#endif
