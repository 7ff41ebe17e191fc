/* A thread reports when it waits for something other than the processor, so that its pool of
 * workers can let another thread work meanwhile. On a thread outside any pool, the reports do
 * nothing. */
#ifndef SERVER_BLOCKING_H
#define SERVER_BLOCKING_H

#include <pthread.h>
#include <stdbool.h>

#include "mutex.h"

/* Sets who hears this thread's reports. The observer may take a mutex of RANK_WORKERS. */
void blocking_observe(void (*observer)(void *context, bool is_blocked), void *context);

/* These two go around a wait. */
void blocking_begin(void);
void blocking_end(void);

/* As pthread_cond_wait, with those two reports. The thread must hold no other mutex. */
void blocking_wait(pthread_cond_t *condition, mutex *lock);

#endif
