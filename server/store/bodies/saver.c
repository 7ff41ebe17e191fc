/* The one thread keeps several saves under way, and never waits for one of them alone. So a busy
 * world delays no other, and no world's ticks wait for a saver that is waiting for the disk. */
#include "bodies/saver.h"

#include <stdlib.h>

#include "assertion.h"
#include "bodies/bodies_guard.h"
#include "bodies/bodies_log.h"
#include "bodies/follow.h"
#include "deadline.h"
#include "log.h"

enum {
    /* Poses are promised to be on disk within a second. The other half of it is for the disk. */
    DELAY_MILLISECONDS = 500,
    /* How soon to look again at bodies whose writer was busy. */
    RETRY_MILLISECONDS = 20,
    /* Saves that may be under way at once, and so may share a commit. Their bodies' writers wait
     * meanwhile. */
    MAX_SAVES = 32
};

/* A save that is under way. It holds the writer's gate of its bodies throughout. */
typedef struct save {
    bodies_state *state; /* NULL in a free slot */
    store_call call;
    gate_waiter waiter;
    bool has_begun; /* otherwise it is in line at the bodies' own gate */
    bodies_commit commit;
} save;

typedef struct saver {
    store *store;
    pthread_t thread;
    save saves[MAX_SAVES];
    size_t save_count;
    /* Under the store's mutex. */
    pthread_cond_t wake;
    struct save_queue queue; /* by the time that they are due */
    bool stopping;
} saver;

static void schedule(saver *self, bodies_state *state) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    if (state->save_due != 0 || self->stopping) {
        return;
    }
    if (TAILQ_EMPTY(&self->queue)) {
        pthread_cond_signal(&self->wake);
    }
    state->save_due = monotonic_milliseconds() + DELAY_MILLISECONDS;
    TAILQ_INSERT_TAIL(&self->queue, state, in_queue);
}

void saver_schedule(store *the_store, bodies_state *state) {
    mutex_lock(&the_store->lock);
    schedule(the_store->saver, state);
    mutex_unlock(&the_store->lock);
}

void saver_forget(store *the_store, bodies_state *state) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    if (state != NULL && state->save_due != 0) {
        TAILQ_REMOVE(&the_store->saver->queue, state, in_queue);
        state->save_due = 0;
    }
}

bool saver_take_over(store *the_store, bodies_state *state) {
    mutex_lock(&the_store->lock);
    bool is_due = state->save_due != 0 && state->save_due <= monotonic_milliseconds();
    if (is_due) {
        saver_forget(the_store, state);
    }
    mutex_unlock(&the_store->lock);
    return is_due;
}

/* The thread holds the store's mutex in all that follows, except where it lets go of it. */

/* Finds bodies whose save is due, and takes their writer's gate. If there are none, it returns NULL
 * and sets *wait to the milliseconds until there may be, or to WAIT_FOREVER. */
static bodies_state *take_due(saver *self, int64_t *wait) {
    int64_t horizon = monotonic_milliseconds();
    if (self->save_count > 0) {
        /* A save that is nearly due comes along, rather than have a commit of its own. */
        horizon += DELAY_MILLISECONDS / 5;
    }
    *wait = WAIT_FOREVER;
    for (bodies_state *state = TAILQ_FIRST(&self->queue); state != NULL;
         state = TAILQ_NEXT(state, in_queue)) {
        if (state->save_due > horizon && !self->stopping) {
            if (*wait == WAIT_FOREVER) {
                *wait = state->save_due - horizon;
            }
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

/* Gives a slot to bodies that take_due has returned, and puts it in line at the bodies' own
 * gate. */
static void line_up(saver *self, bodies_state *state) {
    EB_ASSERT(self->save_count < MAX_SAVES);
    save *slot = self->saves;
    while (slot->state != NULL) {
        slot++;
    }
    slot->state = state;
    slot->call =
        (store_call){.store = self->store, .may_wait = true, .guards = 1, .has_writer_gate = true};
    slot->has_begun = false;
    slot->waiter = (gate_waiter){.priority = GATE_SAVE, .wake = &self->store->changed};
    gate_line_up(&state->gate, &slot->waiter);
    self->save_count++;
}

/* Copies the poses and submits them, once the save has entered the bodies' own gate. */
static void begin(saver *self, save *slot) {
    slot->call.has_bodies_gate = true;
    mutex_unlock(&self->store->lock);
    bodies_commit_begin(&slot->commit, slot->state, &slot->call, true, NULL, 0);
    mutex_lock(&self->store->lock);
    slot->has_begun = true;
}

/* Once a save's commit has ended: leaves the writer's gate, and after a failure schedules another
 * save. */
static void finish(saver *self, save *slot) {
    bodies_state *state = slot->state;
    fault error;
    mutex_unlock(&self->store->lock);
    bool saved = bodies_commit_end(&slot->commit, &slot->call, &error);
    if (saved && state->maybe_unused != NULL) {
        bodies_enter_as_writer(state, &slot->call);
        follow_prune(state, self->store);
        monitor_leave_bodies(state, &slot->call);
    }
    monitor_leave_writer(state, &slot->call);
    mutex_lock(&self->store->lock);
    if (!saved && self->stopping) {
        log_line(LOG_ERROR, "the last poses of world \"%s\" are lost", state->world->name);
    } else if (!saved) {
        schedule(self, state);
    }
    registry_release_world(self->store, state->world);
    slot->state = NULL;
    self->save_count--;
}

/* Takes one save a step further. Returns false if all of them have to wait. */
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
    /* Saves that are under way wait for commits and gates, which signal the store's condition. A
     * newly scheduled save does not signal that one, so the wait has to be short. */
    if (self->save_count > 0) {
        wake = &self->store->changed;
        milliseconds = RETRY_MILLISECONDS;
    }
    if (milliseconds == WAIT_FOREVER) {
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
        int64_t wait = WAIT_FOREVER;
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
