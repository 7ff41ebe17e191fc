#include "workers.h"

#include <pthread.h>
#include <stdlib.h>

/* OpenBLAS has buffers for 128 callers at a time, and the event loops are callers too. */
enum { MAX_WORKERS = 64 };

struct workers {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    task_queue queue;
    size_t unfinished; /* waiting or running */
    size_t count;
    bool stopping;
    pthread_t threads[MAX_WORKERS];
};

workers *workers_create(void) {
    workers *pool = calloc(1, sizeof *pool);
    if (pool != NULL) {
        pthread_mutex_init(&pool->lock, NULL);
        pthread_cond_init(&pool->wake, NULL);
    }
    return pool;
}

static void *serve(void *context) {
    workers *pool = context;
    pthread_mutex_lock(&pool->lock);
    while (pool->queue.first != NULL || !pool->stopping) {
        task *work = task_pop(&pool->queue);
        if (work == NULL) {
            pthread_cond_wait(&pool->wake, &pool->lock);
            continue;
        }
        pthread_mutex_unlock(&pool->lock);
        work->run(work);
        pthread_mutex_lock(&pool->lock);
        pool->unfinished--;
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

bool workers_submit(workers *pool, task *work) {
    pthread_mutex_lock(&pool->lock);
    if (pool->unfinished >= pool->count && pool->count < MAX_WORKERS &&
        pthread_create(&pool->threads[pool->count], NULL, serve, pool) == 0) {
        pool->count++;
    }
    bool accepted = pool->count > 0;
    if (accepted) {
        task_push(&pool->queue, work);
        pool->unfinished++;
    }
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->wake);
    return accepted;
}

void workers_destroy(workers *pool) {
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->count; i++) {
        pthread_join(pool->threads[i], NULL);
    }
    pthread_cond_destroy(&pool->wake);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
