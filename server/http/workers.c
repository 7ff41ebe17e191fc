#include "workers.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "assertion.h"
#include "blocking.h"
#include "deadline.h"
#include "mutex.h"

/* The most threads in a pool, counting those that are blocked. */
enum { MAX_THREADS = 64 };

typedef struct worker {
    workers *pool;
    pthread_t thread;
    bool is_working;     /* it has a task, and is not blocked */
    int64_t quantum_end; /* in monotonic milliseconds */
} worker;

struct workers {
    workers_options options;
    int nice_value;

    mutex lock;
    pthread_cond_t wake;
    task_queue queue;
    size_t idle;  /* threads without a task */
    size_t count; /* threads that have been started */
    bool stopping;
    worker threads[MAX_THREADS];
};

workers *workers_create(workers_options options) {
    EB_ASSERT(options.width > 0 && options.width <= options.most && options.most <= MAX_THREADS);
    workers *pool = calloc(1, sizeof *pool);
    if (pool != NULL) {
        pool->options = options;
        pool->nice_value = getpriority(PRIO_PROCESS, 0) + options.niceness;
        mutex_init(&pool->lock, RANK_WORKERS);
        pthread_cond_init(&pool->wake, NULL);
    }
    return pool;
}

static void *serve(void *context);

/* Wakes or starts a thread to look at the queue, unless the queue is empty. */
static void wake_or_start_thread(workers *pool) {
    EB_ASSERT(mutex_is_held(RANK_WORKERS));
    if (pool->queue.first == NULL) {
        return;
    }
    if (pool->idle > 0) {
        pthread_cond_signal(&pool->wake);
    } else if (pool->count < MAX_THREADS) {
        worker *fresh = &pool->threads[pool->count];
        fresh->pool = pool;
        if (pthread_create(&fresh->thread, NULL, serve, fresh) == 0) {
            pool->count++;
            pool->idle++;
        }
    }
}

static void note_blocking(void *context, bool is_blocked) {
    worker *self = context;
    mutex_lock(&self->pool->lock);
    self->is_working = !is_blocked;
    if (is_blocked) {
        wake_or_start_thread(self->pool);
    }
    mutex_unlock(&self->pool->lock);
}

/* Returns the milliseconds until the next task may start, or -1 if it must wait for another task to
 * end or block. */
static int64_t time_to_start(const workers *pool, int64_t now) {
    EB_ASSERT(mutex_is_held(RANK_WORKERS));
    size_t working = 0;
    size_t within_quantum = 0;
    int64_t soonest_end = INT64_MAX;
    for (const worker *other = pool->threads; other < pool->threads + pool->count; other++) {
        if (!other->is_working) {
            continue;
        }
        working++;
        if (other->quantum_end > now) {
            within_quantum++;
            if (other->quantum_end < soonest_end) {
                soonest_end = other->quantum_end;
            }
        }
    }
    if (working >= pool->options.most) {
        return -1;
    }
    return within_quantum < pool->options.width ? 0 : soonest_end - now;
}

/* The caller holds the pool's lock, which is released while the task runs. */
static void run_next(worker *self, int64_t now) {
    workers *pool = self->pool;
    EB_ASSERT(mutex_is_held(RANK_WORKERS));
    EB_ASSERT(pool->queue.first != NULL && pool->idle > 0);
    task *work = task_pop(&pool->queue);
    self->is_working = true;
    self->quantum_end = now + pool->options.quantum_milliseconds;
    pool->idle--;
    wake_or_start_thread(pool);
    mutex_unlock(&pool->lock);
    work->run(work);
    mutex_lock(&pool->lock);
    self->is_working = false;
    pool->idle++;
}

static void *serve(void *context) {
    worker *self = context;
    workers *pool = self->pool;
    /* On Linux each thread has a nice value of its own. */
    (void)setpriority(PRIO_PROCESS, (id_t)gettid(), pool->nice_value);
    blocking_observe(note_blocking, self);
    mutex_lock(&pool->lock);
    while (pool->queue.first != NULL || !pool->stopping) {
        int64_t now = monotonic_milliseconds();
        int64_t wait = pool->queue.first != NULL ? time_to_start(pool, now) : -1;
        if (wait == 0) {
            run_next(self, now);
        } else if (wait > 0) {
            struct timespec deadline = deadline_after(1000 * (long)wait);
            pthread_cond_timedwait(&pool->wake, &pool->lock.native, &deadline);
        } else {
            pthread_cond_wait(&pool->wake, &pool->lock.native);
        }
    }
    pthread_cond_broadcast(&pool->wake); /* other threads may still wait for the queue to move */
    mutex_unlock(&pool->lock);
    return NULL;
}

bool workers_submit(workers *pool, task *work) {
    mutex_lock(&pool->lock);
    task_push(&pool->queue, work);
    bool has_idle = pool->idle > 0;
    if (!has_idle) {
        wake_or_start_thread(pool);
    }
    bool accepted = pool->count > 0;
    if (!accepted) {
        task_pop(&pool->queue);
    }
    mutex_unlock(&pool->lock);
    /* Signal outside the lock, or the thread would wake only to wait for the lock. */
    if (has_idle) {
        pthread_cond_signal(&pool->wake);
    }
    return accepted;
}

void workers_destroy(workers *pool) {
    if (pool == NULL) {
        return;
    }
    mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->wake);
    /* The last tasks may still start threads. */
    for (size_t i = 0; i < pool->count; i++) {
        mutex_unlock(&pool->lock);
        pthread_join(pool->threads[i].thread, NULL);
        mutex_lock(&pool->lock);
    }
    mutex_unlock(&pool->lock);
    pthread_cond_destroy(&pool->wake);
    mutex_destroy(&pool->lock);
    free(pool);
}
