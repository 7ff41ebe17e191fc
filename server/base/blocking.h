/* A thread says when it waits for something other than the processor, so that its pool can let
 * another thread work meanwhile. Outside a pool, these do nothing. */
#ifndef SERVER_BLOCKING_H
#define SERVER_BLOCKING_H

#include <pthread.h>
#include <stdbool.h>

#include "mutex.h"

/* For this thread. The observer may take a lock, which comes after all others. */
void blocking_observe(void (*observer)(void *context, bool is_blocked), void *context);

void blocking_begin(void);
void blocking_end(void);

/* As pthread_cond_wait, between those two. */
void blocking_wait(pthread_cond_t *condition, mutex *lock);

#endif
