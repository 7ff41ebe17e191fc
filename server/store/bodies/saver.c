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
    bodies_state *state; /* NULL in a free slot */
    gate_waiter waiter;
    bool has_begun; /* otherwise it is in line at the scene's gate */
    bodies_commit commit;
} save;

typedef struct saver {
    store *store;
    pthread_t thread;
    store_call call;
    save saves[MAX_SAVES];
    size_t save_count;
    /* Under the store's lock. */
    pthread_cond_t wake;
    struct save_queue queue; /* by the time that they are due */
    bool stopping;
} saver;

void saver_schedule(store *the_store, bodies_state *state) {
    saver *self = the_store->saver;
    if (state->save_due != 0 || self->stopping) {
        return;
    }
    if (TAILQ_EMPTY(&self->queue)) {
        pthread_cond_signal(&self->wake);
    }
    state->save_due = monotonic_milliseconds() + DELAY_MILLISECONDS;
    TAILQ_INSERT_TAIL(&self->queue, state, in_queue);
}

void saver_forget(store *the_store, bodies_state *state) {
    if (state != NULL && state->save_due != 0) {
        TAILQ_REMOVE(&the_store->saver->queue, state, in_queue);
        state->save_due = 0;
    }
}

bool saver_take_over(store *the_store, bodies_state *state) {
    bool is_due = state->save_due != 0 && state->save_due <= monotonic_milliseconds();
    if (is_due) {
        saver_forget(the_store, state);
    }
    return is_due;
}

/* The rest of the thread's functions need the store's lock. */

/* Takes the writer's gate of a scene that is due. If there is none, *wait is the milliseconds until
 * there may be, or -1. */
static bodies_state *take_due(saver *self, int64_t *wait) {
    int64_t now = monotonic_milliseconds();
    /* One that is nearly due comes along, rather than have a commit of its own. */
    int64_t horizon = now + (self->save_count > 0 ? DELAY_MILLISECONDS / 5 : 0);
    bodies_state *state = TAILQ_FIRST(&self->queue);
    *wait = -1;
    for (; state != NULL; state = TAILQ_NEXT(state, in_queue)) {
        if (state->save_due > horizon && !self->stopping) {
            *wait = *wait < 0 ? state->save_due - horizon : *wait;
            return NULL;
        }
        if (!state->world->closed &&
            gate_try(&state->writer, &(gate_waiter){.priority = GATE_SAVE})) {
            saver_forget(self->store, state);
            state->world->users++;
            return state;
        }
        *wait = RETRY_MILLISECONDS;
    }
    return NULL;
}

static void line_up(saver *self, bodies_state *state) {
    save *slot = self->saves;
    while (slot->state != NULL) {
        slot++;
    }
    slot->state = state;
    slot->has_begun = false;
    slot->waiter = (gate_waiter){.priority = GATE_SAVE, .wake = &self->store->changed};
    gate_line_up(&state->gate, &slot->waiter);
    self->save_count++;
}

/* It has the scene's gate. */
static void begin(saver *self, save *slot) {
    mutex_unlock(&self->store->lock);
    bodies_commit_begin(&slot->commit, slot->state, &self->call, true, NULL, 0);
    mutex_lock(&self->store->lock);
    slot->has_begun = true;
}

static void finish(saver *self, save *slot) {
    bodies_state *state = slot->state;
    fault error;
    mutex_unlock(&self->store->lock);
    bool saved = bodies_commit_end(&slot->commit, &self->call, &error);
    if (saved && state->maybe_unused != NULL) {
        bodies_enter_as_writer(state, &self->call);
        follow_prune(state, self->store);
        scene_leave(self->store, &state->gate);
    }
    scene_leave(self->store, &state->writer);
    mutex_lock(&self->store->lock);
    if (!saved && self->stopping) {
        log_line(LOG_ERROR, "the last poses of world \"%s\" are lost", state->world->name);
    } else if (!saved) {
        saver_schedule(self->store, state);
    }
    registry_release_world(self->store, state->world);
    slot->state = NULL;
    self->save_count--;
}

/* Takes one save a step further, and returns whether any could be. */
static bool advance(saver *self) {
    for (save *slot = self->saves; slot < self->saves + MAX_SAVES; slot++) {
        if (slot->state == NULL) {
            continue;
        }
        if (!slot->has_begun && gate_try(&slot->state->gate, &slot->waiter)) {
            begin(self, slot);
            return true;
        }
        if (slot->has_begun && bodies_commit_has_ended(&slot->commit)) {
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
        wake = &self->store->changed;
        milliseconds = RETRY_MILLISECONDS;
    }
    if (milliseconds < 0) {
        pthread_cond_wait(wake, &self->store->lock.native);
    } else {
        struct timespec deadline = deadline_after(1000 * (long)milliseconds);
        pthread_cond_timedwait(wake, &self->store->lock.native, &deadline);
    }
}

static void *run(void *context) {
    saver *self = context;
    mutex_lock(&self->store->lock);
    while (!self->stopping || !TAILQ_EMPTY(&self->queue) || self->save_count > 0) {
        if (advance(self)) {
            continue;
        }
        int64_t wait = -1;
        bodies_state *due = self->save_count < MAX_SAVES ? take_due(self, &wait) : NULL;
        if (due != NULL) {
            line_up(self, due);
        } else {
            rest(self, wait);
        }
    }
    mutex_unlock(&self->store->lock);
    return NULL;
}

bool saver_start(store *the_store, fault *error) {
    saver *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    self->store = the_store;
    self->call = (store_call){.store = the_store, .may_wait = true, .guards = 1};
    TAILQ_INIT(&self->queue);
    pthread_cond_init(&self->wake, NULL);
    the_store->saver = self;
    int result = pthread_create(&self->thread, NULL, run, self);
    if (result != 0) {
        pthread_cond_destroy(&self->wake);
        free(self);
        the_store->saver = NULL;
    }
    return result == 0 ||
           FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread: %s", strerror(result));
}

void saver_stop(store *the_store) {
    saver *self = the_store->saver;
    mutex_lock(&the_store->lock);
    self->stopping = true;
    pthread_cond_signal(&self->wake);
    mutex_unlock(&the_store->lock);
    pthread_join(self->thread, NULL);
    pthread_cond_destroy(&self->wake);
    free(self);
    the_store->saver = NULL;
}
