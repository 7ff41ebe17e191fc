/* Mutexes with ranks, which make a lock hierarchy. A thread may only take a mutex of a higher rank
 * than all that it holds, so no two threads can wait for each other. Builds with assertions check
 * that at every lock. */
#ifndef SERVER_MUTEX_H
#define SERVER_MUTEX_H

#include <pthread.h>
#include <stdbool.h>

/* docs/threads.md says what the mutexes of each rank protect. */
typedef enum mutex_rank {
    RANK_BACKUP,
    RANK_DATABASE,
    RANK_STORE,
    RANK_CLUSTER,
    RANK_FEED,
    RANK_LISTING,
    RANK_MAILBOX,
    RANK_WORKERS,
    RANK_PROGRESS,
    RANK_RESULTS
} mutex_rank;

typedef struct mutex {
    pthread_mutex_t native; /* for waiting on a condition */
    mutex_rank rank;
} mutex;

static inline void mutex_init(mutex *self, mutex_rank rank) {
    pthread_mutex_init(&self->native, NULL);
    self->rank = rank;
}

static inline void mutex_destroy(mutex *self) {
    pthread_mutex_destroy(&self->native);
}

/* These are for assertions, and are defined only in builds that have them. They say whether this
 * thread holds a mutex of that rank, whether it holds that one and no other, and whether it holds
 * any. */
bool mutex_is_held(mutex_rank rank);
bool mutex_is_only_held(mutex_rank rank);
bool mutex_any_is_held(void);

#ifdef EB_ASSERTIONS
void mutex_lock(mutex *self);
void mutex_unlock(mutex *self);
#else
static inline void mutex_lock(mutex *self) {
    pthread_mutex_lock(&self->native);
}

static inline void mutex_unlock(mutex *self) {
    pthread_mutex_unlock(&self->native);
}
#endif

#endif
