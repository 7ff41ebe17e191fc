/* The one thread keeps several saves under way, and never waits for one of them alone. So a busy
 * world delays no other, and no world's ticks wait for a saver that is waiting for the disk. */
#include "bodies/saver.h"

#include <stdlib.h>

#include "assertion.h"
#include "bodies/bodies_guard.h"
#include "bodies/bodies_log.h"
#include "deadline.h"
#include "log.h"

enum {
    /* Ticks are promised to be on disk within a second. The other half of it is for the disk. */
    DELAY_MILLISECONDS = 500,
    /* How soon to look again at bodies whose writer was busy. */
    RETRY_MILLISECONDS = 20,
    /* Saves that may be under way at once, and so may share a commit. Their bodies' writers wait
     * meanwhile. */
    MAX_SAVES = 32
};

typedef enum save_step {
    SAVE_COPYING, /* it is in line at the bodies' own gate */
    SAVE_COMMITTING,
    SAVE_TIDYING /* it is in line there again, if the commit has left something to free */
} save_step;

/* A save that is under way. It holds the writer's gate of its bodies throughout. */
typedef struct save {
    bodies_state *state; /* NULL in a free slot */
    store_call call;
    gate_waiter waiter;
    save_step step;
    bool has_failed;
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
    buffer colliders;        /* pointers to those that are to be released */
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

void saver_release_collider(store *the_store, eb_collider *collider) {
    saver *self = the_store->saver; /* NULL while a file is being loaded */
    bool is_queued = false;
    if (self != NULL && collider != NULL) {
        mutex_lock(&the_store->lock);
        size_t before = self->colliders.size;
        buffer_add(&self->colliders, (const void *)&collider, sizeof(eb_collider *));
        is_queued = self->colliders.size > before;
        pthread_cond_signal(&self->wake);
        mutex_unlock(&the_store->lock);
    }
    if (!is_queued) {
        eb_collider_release(collider);
    }
}

/* The thread holds the store's mutex in all that follows, except where it lets go of it. */

static void release_colliders(saver *self) {
    buffer taken = self->colliders;
    eb_collider *const *colliders = (eb_collider *const *)(void *)taken.data;
    self->colliders = (buffer){0};
    mutex_unlock(&self->store->lock);
    for (size_t i = 0; i < taken.size / sizeof(eb_collider *); i++) {
        eb_collider_release(colliders[i]);
    }
    buffer_free(&taken);
    mutex_lock(&self->store->lock);
}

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

static void line_up(saver *self, save *slot, save_step step) {
    slot->step = step;
    slot->waiter = (gate_waiter){.priority = GATE_SAVE, .wake = &self->store->changed};
    gate_line_up(&slot->state->gate, &slot->waiter);
}

/* Gives a slot to bodies that take_due has returned, and puts it in line at the bodies' own
 * gate. */
static void start(saver *self, bodies_state *state) {
    EB_ASSERT(self->save_count < MAX_SAVES);
    save *slot = self->saves;
    while (slot->state != NULL) {
        slot++;
    }
    slot->state = state;
    slot->call =
        (store_call){.store = self->store, .may_wait = true, .guards = 1, .has_writer_gate = true};
    line_up(self, slot, SAVE_COPYING);
    self->save_count++;
}

/* Copies what has changed and submits it, once the save has entered the bodies' own gate. */
static void copy(saver *self, save *slot) {
    const bodies_change change = {.with_save = true, .is_optional = true};
    slot->call.has_bodies_gate = true;
    mutex_unlock(&self->store->lock);
    bodies_commit_begin(&slot->commit, slot->state, &slot->call, &change);
    mutex_lock(&self->store->lock);
    slot->step = SAVE_COMMITTING;
}

/* Leaves the writer's gate, and after a failure schedules another save. A save that has to tidy has
 * entered the bodies' own gate. */
static void finish(saver *self, save *slot) {
    bodies_state *state = slot->state;
    mutex_unlock(&self->store->lock);
    if (slot->step == SAVE_TIDYING) {
        slot->call.has_bodies_gate = true;
        bodies_tidy(state, &slot->call);
    }
    monitor_leave_writer(state, &slot->call);
    mutex_lock(&self->store->lock);
    if (slot->has_failed && self->stopping) {
        log_line(LOG_ERROR, "the last poses of world \"%s\" are lost", state->world->name);
    } else if (slot->has_failed) {
        schedule(self, state);
    }
    registry_release_world(self->store, state->world);
    slot->state = NULL;
    self->save_count--;
}

static void end_commit(saver *self, save *slot) {
    fault error;
    mutex_unlock(&self->store->lock);
    slot->has_failed = !bodies_commit_end(&slot->commit, &slot->call, &error);
    mutex_lock(&self->store->lock);
    if (slot->state->needs_tidying) {
        line_up(self, slot, SAVE_TIDYING);
    } else {
        finish(self, slot);
    }
}

/* Takes one save a step further. Returns false if all of them have to wait. */
static bool advance(saver *self) {
    for (save *slot = self->saves; slot < self->saves + MAX_SAVES; slot++) {
        bool can_go_on = slot->state != NULL && (slot->step == SAVE_COMMITTING
                                                     ? bodies_commit_has_ended(&slot->commit)
                                                     : gate_try(&slot->state->gate, &slot->waiter));
        if (!can_go_on) {
            continue;
        }
        if (slot->step == SAVE_COPYING) {
            copy(self, slot);
        } else if (slot->step == SAVE_COMMITTING) {
            end_commit(self, slot);
        } else {
            finish(self, slot);
        }
        return true;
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
    while (!self->stopping || !TAILQ_EMPTY(&self->queue) || self->save_count > 0 ||
           self->colliders.size > 0) {
        if (advance(self)) {
            continue;
        }
        int64_t wait = WAIT_FOREVER;
        bodies_state *due = self->save_count < MAX_SAVES ? take_due(self, &wait) : NULL;
        if (due != NULL) {
            start(self, due);
        } else if (self->colliders.size > 0 || self->colliders.failed) {
            release_colliders(self);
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
    buffer_free(&self->colliders);
    pthread_cond_destroy(&self->wake);
    free(self);
    the_store->saver = NULL;
}
