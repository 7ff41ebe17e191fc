#include "saver.h"

#include <stdlib.h>

#include "deadline.h"
#include "follow.h"
#include "log.h"
#include "scene_log.h"

enum {
    /* The other half of the promised second is for the disk. */
    DELAY_MILLISECONDS = 500,
    /* For a scene whose writer was busy. */
    RETRY_MILLISECONDS = 20,
    /* Scenes that share a commit. Their writers wait for it. */
    BATCH = 32
};

typedef struct saver {
    store *sets;
    pthread_t thread;
    /* Under the store's lock. */
    pthread_cond_t wake;
    struct scene_queue queue; /* by the time that they are due */
    bool stopping;
} saver;

void saver_schedule(store *sets, scene *stage) {
    saver *self = sets->saver;
    if (stage->save_due != 0 || self->stopping) {
        return;
    }
    if (TAILQ_EMPTY(&self->queue)) {
        pthread_cond_signal(&self->wake);
    }
    stage->save_due = monotonic_milliseconds() + DELAY_MILLISECONDS;
    TAILQ_INSERT_TAIL(&self->queue, stage, in_queue);
}

void saver_forget(store *sets, scene *stage) {
    if (stage != NULL && stage->save_due != 0) {
        TAILQ_REMOVE(&sets->saver->queue, stage, in_queue);
        stage->save_due = 0;
    }
}

bool saver_hand_over(store *sets, scene *stage) {
    bool is_due = stage->save_due != 0 && stage->save_due <= monotonic_milliseconds();
    if (is_due) {
        saver_forget(sets, stage);
    }
    return is_due;
}

/* Needs the store's lock. Takes the writers' gates of scenes that are due, and returns how many.
 * *wait is how long there is nothing else to do, or -1. */
static size_t take_due(saver *self, scene **batch, int64_t *wait) {
    int64_t now = monotonic_milliseconds();
    size_t count = 0;
    *wait = -1;
    scene *stage = TAILQ_FIRST(&self->queue);
    for (scene *next = NULL; stage != NULL && count < BATCH; stage = next) {
        next = TAILQ_NEXT(stage, in_queue);
        /* One that is nearly due comes along, rather than have a commit of its own. */
        int64_t early = stage->save_due - now - (count > 0 ? DELAY_MILLISECONDS / 5 : 0);
        if (early > 0 && !self->stopping) {
            *wait = *wait < 0 ? early : *wait;
            break;
        }
        if (stage->world->closed || pthread_mutex_trylock(&stage->writer.lock) != 0) {
            *wait = RETRY_MILLISECONDS;
            continue;
        }
        saver_forget(self->sets, stage);
        stage->world->users++;
        batch[count++] = stage;
    }
    return count;
}

/* Needs the store's lock. A scene that was busy goes behind the others that are due. */
static void put_back(saver *self, scene *stage) {
    saver_forget(self->sets, stage);
    stage->save_due = monotonic_milliseconds();
    scene *later = TAILQ_FIRST(&self->queue);
    while (later != NULL && later->save_due <= stage->save_due) {
        later = TAILQ_NEXT(later, in_queue);
    }
    if (later != NULL) {
        TAILQ_INSERT_BEFORE(later, stage, in_queue);
    } else {
        TAILQ_INSERT_TAIL(&self->queue, stage, in_queue);
    }
}

/* commit is NULL where the scene was busy. */
static void finish(saver *self, scene *stage, scene_commit *commit, store_call *call) {
    fault error;
    bool saved = commit != NULL && scene_commit_end(commit, call, &error);
    if (saved && stage->suspects != NULL) {
        scene_enter_surely(stage, call);
        follow_sweep(stage, self->sets);
        scene_leave(self->sets, &stage->gate);
    }
    scene_leave(self->sets, &stage->writer);
    pthread_mutex_lock(&self->sets->lock);
    if (commit == NULL) {
        put_back(self, stage);
    } else if (!saved && self->stopping) {
        log_line(LOG_ERROR, "the last poses of world \"%s\" are lost", stage->world->name);
    } else if (!saved) {
        saver_schedule(self->sets, stage);
    }
    registry_release_world(self->sets, stage->world);
    pthread_mutex_unlock(&self->sets->lock);
}

static void save(saver *self, scene **batch, size_t count) {
    store_call call = {.sets = self->sets, .may_wait = true, .leases = 1};
    scene_commit commits[BATCH];
    size_t begun = 0;
    for (size_t i = 0; i < count; i++) {
        if (scene_enter_soon(batch[i], self->sets)) {
            scene_commit_begin(&commits[begun++], batch[i], &call, true, NULL, 0);
        } else {
            finish(self, batch[i], NULL, &call);
        }
    }
    for (size_t i = 0; i < begun; i++) {
        finish(self, commits[i].stage, &commits[i], &call);
    }
}

static void *run(void *context) {
    saver *self = context;
    pthread_mutex_t *lock = &self->sets->lock;
    pthread_mutex_lock(lock);
    while (!self->stopping || !TAILQ_EMPTY(&self->queue)) {
        scene *batch[BATCH];
        int64_t wait = 0;
        size_t count = take_due(self, batch, &wait);
        if (count > 0) {
            pthread_mutex_unlock(lock);
            save(self, batch, count);
            pthread_mutex_lock(lock);
        } else if (wait >= 0) {
            struct timespec deadline = deadline_after(1000 * (long)wait);
            pthread_cond_timedwait(&self->wake, lock, &deadline);
        } else {
            pthread_cond_wait(&self->wake, lock);
        }
    }
    pthread_mutex_unlock(lock);
    return NULL;
}

bool saver_start(store *sets, fault *error) {
    saver *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    self->sets = sets;
    TAILQ_INIT(&self->queue);
    pthread_cond_init(&self->wake, NULL);
    sets->saver = self;
    int result = pthread_create(&self->thread, NULL, run, self);
    if (result != 0) {
        pthread_cond_destroy(&self->wake);
        free(self);
        sets->saver = NULL;
    }
    return result == 0 ||
           FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread: %s", strerror(result));
}

void saver_stop(store *sets) {
    saver *self = sets->saver;
    pthread_mutex_lock(&sets->lock);
    self->stopping = true;
    pthread_cond_signal(&self->wake);
    pthread_mutex_unlock(&sets->lock);
    pthread_join(self->thread, NULL);
    pthread_cond_destroy(&self->wake);
    free(self);
    sets->saver = NULL;
}
