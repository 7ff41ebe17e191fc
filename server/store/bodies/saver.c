/* One thread keeps several saves under way, and waits for none of them alone. A scene that is busy
 * therefore delays no other, and a scene's gate is never kept for a saver that awaits the disk. */
#include "bodies/saver.h"

#include <stdlib.h>

#include "bodies/bodies_log.h"
#include "bodies/follow.h"
#include "deadline.h"
#include "log.h"

enum {
    /* The other half of the promised second is for the disk. */
    DELAY_MILLISECONDS = 500,
    /* For a scene whose writer was busy. */
    RETRY_MILLISECONDS = 20,
    /* Saves that are under way, and so may share a commit. Their scenes' writers wait for it. */
    MAX_SAVES = 32
};

/* It holds its scene's writer gate. */
typedef struct save {
    scene *stage; /* NULL in a free slot */
    gate_waiter waiter;
    bool has_begun; /* otherwise it is in line at the scene's gate */
    scene_commit commit;
} save;

typedef struct saver {
    store *sets;
    pthread_t thread;
    store_call call;
    save saves[MAX_SAVES];
    size_t save_count;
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

/* The rest of the thread's functions need the store's lock. */

/* Takes the writer's gate of a scene that is due. If there is none, *wait is the milliseconds until
 * there may be, or -1. */
static scene *take_due(saver *self, int64_t *wait) {
    int64_t now = monotonic_milliseconds();
    /* One that is nearly due comes along, rather than have a commit of its own. */
    int64_t horizon = now + (self->save_count > 0 ? DELAY_MILLISECONDS / 5 : 0);
    scene *stage = TAILQ_FIRST(&self->queue);
    *wait = -1;
    for (; stage != NULL; stage = TAILQ_NEXT(stage, in_queue)) {
        if (stage->save_due > horizon && !self->stopping) {
            *wait = *wait < 0 ? stage->save_due - horizon : *wait;
            return NULL;
        }
        if (!stage->world->closed && gate_try(&stage->writer, &(gate_waiter){.rank = RANK_SAVE})) {
            saver_forget(self->sets, stage);
            stage->world->users++;
            return stage;
        }
        *wait = RETRY_MILLISECONDS;
    }
    return NULL;
}

static void line_up(saver *self, scene *stage) {
    save *slot = self->saves;
    while (slot->stage != NULL) {
        slot++;
    }
    slot->stage = stage;
    slot->has_begun = false;
    slot->waiter = (gate_waiter){.rank = RANK_SAVE, .wake = &self->sets->changed};
    gate_line_up(&stage->gate, &slot->waiter);
    self->save_count++;
}

/* It has the scene's gate. */
static void begin(saver *self, save *slot) {
    mutex_unlock(&self->sets->lock);
    scene_commit_begin(&slot->commit, slot->stage, &self->call, true, NULL, 0);
    mutex_lock(&self->sets->lock);
    slot->has_begun = true;
}

static void finish(saver *self, save *slot) {
    scene *stage = slot->stage;
    fault error;
    mutex_unlock(&self->sets->lock);
    bool saved = scene_commit_end(&slot->commit, &self->call, &error);
    if (saved && stage->suspects != NULL) {
        scene_enter_surely(stage, &self->call);
        follow_sweep(stage, self->sets);
        scene_leave(self->sets, &stage->gate);
    }
    scene_leave(self->sets, &stage->writer);
    mutex_lock(&self->sets->lock);
    if (!saved && self->stopping) {
        log_line(LOG_ERROR, "the last poses of world \"%s\" are lost", stage->world->name);
    } else if (!saved) {
        saver_schedule(self->sets, stage);
    }
    registry_release_world(self->sets, stage->world);
    slot->stage = NULL;
    self->save_count--;
}

/* Takes one save a step further, and returns whether any could be. */
static bool advance(saver *self) {
    for (save *slot = self->saves; slot < self->saves + MAX_SAVES; slot++) {
        if (slot->stage == NULL) {
            continue;
        }
        if (!slot->has_begun && gate_try(&slot->stage->gate, &slot->waiter)) {
            begin(self, slot);
            return true;
        }
        if (slot->has_begun && scene_commit_has_ended(&slot->commit)) {
            finish(self, slot);
            return true;
        }
    }
    return false;
}

static void rest(saver *self, int64_t milliseconds) {
    pthread_cond_t *wake = &self->wake;
    /* Commits and gates announce themselves on the store's condition, and a scene that is newly
     * scheduled does not. */
    if (self->save_count > 0) {
        wake = &self->sets->changed;
        milliseconds = RETRY_MILLISECONDS;
    }
    if (milliseconds < 0) {
        pthread_cond_wait(wake, &self->sets->lock.native);
    } else {
        struct timespec deadline = deadline_after(1000 * (long)milliseconds);
        pthread_cond_timedwait(wake, &self->sets->lock.native, &deadline);
    }
}

static void *run(void *context) {
    saver *self = context;
    mutex_lock(&self->sets->lock);
    while (!self->stopping || !TAILQ_EMPTY(&self->queue) || self->save_count > 0) {
        if (advance(self)) {
            continue;
        }
        int64_t wait = -1;
        scene *due = self->save_count < MAX_SAVES ? take_due(self, &wait) : NULL;
        if (due != NULL) {
            line_up(self, due);
        } else {
            rest(self, wait);
        }
    }
    mutex_unlock(&self->sets->lock);
    return NULL;
}

bool saver_start(store *sets, fault *error) {
    saver *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    self->sets = sets;
    self->call = (store_call){.store = sets, .may_wait = true, .guards = 1};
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
    mutex_lock(&sets->lock);
    self->stopping = true;
    pthread_cond_signal(&self->wake);
    mutex_unlock(&sets->lock);
    pthread_join(self->thread, NULL);
    pthread_cond_destroy(&self->wake);
    free(self);
    sets->saver = NULL;
}
