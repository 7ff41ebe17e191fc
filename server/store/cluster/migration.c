#include "cluster/migration.h"

#include <stdlib.h>

#include "bodies/bodies.h"
#include "call.h"
#include "deadline.h"
#include "log.h"
#include "memory_limit.h"
#include "world_load.h"

enum {
    MOVERS = 4,
    /* A claim is repeated after a quarter of the wait so far, within these. */
    SOONEST_MILLISECONDS = 2,
    LATEST_MILLISECONDS = 200,
    /* Beyond the lease itself: for an owner that is finishing a long request. */
    PATIENCE_MILLISECONDS = 25000,
    /* In all, at a stop: as long as a slow client gets. */
    DRAINING_PATIENCE_MILLISECONDS = 8000
};

typedef struct mover {
    cluster *owner;
    storage *db;
    pthread_t thread;
} mover;

typedef struct movers {
    size_t count;
    mover all[MOVERS];
} movers;

/* Both moves and the cleaning are called with the cluster's lock, and give it up meanwhile. */

static void send_away(mover *self, tenure *held) {
    cluster *owner = self->owner;
    bool is_reachable = owner->absence.code == FAULT_NONE;
    int64_t epoch = held->epoch > held->wished_epoch ? held->epoch : held->wished_epoch;
    fault error;
    held->is_wanted = true;
    mutex_unlock(&owner->lock);
    store_call call = {.store = owner->sets, .may_wait = true, .guards = 1};
    if (is_reachable && tenure_epoch(owner->sets, held->name) != 0 &&
        !bodies_hand_over(&call, held->name, &error)) {
        log_line(LOG_WARNING, "world \"%s\" leaves without its last tick: %s", held->name,
                 error.detail);
    }
    world_unload(owner->sets, held->name);
    if (tenure_is_reachable(owner, &error)) {
        /* Should this fail, whoever wants the world asks again. */
        (void)self->db->sharing->release(self->db, held->name, epoch, &error);
    }
    log_line(LOG_DEBUG, "world \"%s\" has left", held->name);
    mutex_lock(&owner->lock);
    held->epoch = 0;
    held->wished_epoch = 0;
    held->is_wanted = false;
}

/* Leaves the epoch 0 while another node has the world. */
static bool claim_and_load(mover *self, const char *world, int64_t *epoch, fault *error) {
    if (memory_is_full(0)) {
        return FAIL(error, FAULT_UNAVAILABLE,
                    "this node's worlds fill its --max-memory, until some are idle");
    }
    if (!self->db->sharing->claim(self->db, world, epoch, error)) {
        return false;
    }
    if (*epoch != 0 && !world_load(self->owner->sets, self->db, world, error)) {
        log_line(LOG_ERROR, "%s", error->detail);
        world_unload(self->owner->sets, world);
        (void)self->db->sharing->release(self->db, world, *epoch, &(fault){0});
        return false;
    }
    return true;
}

static void bring(mover *self, tenure *held, store_call **released) {
    cluster *owner = self->owner;
    uint64_t term = owner->term;
    int64_t epoch = 0;
    fault error;
    mutex_unlock(&owner->lock);
    bool has_answer = claim_and_load(self, held->name, &epoch, &error);
    mutex_lock(&owner->sets->lock);
    bool exists = name_table_find(&owner->sets->worlds, held->name) != NULL;
    mutex_unlock(&owner->sets->lock);
    mutex_lock(&owner->lock);
    int64_t now = lease_clock();
    int64_t waited = now - held->waited_since;
    int64_t patience = owner->is_draining ? DRAINING_PATIENCE_MILLISECONDS
                                          : owner->lease_milliseconds + PATIENCE_MILLISECONDS;
    if (has_answer && epoch != 0) {
        held->may_exist = exists;
        held->epoch = epoch;
        held->term = term;
        held->is_lost = false;
        held->used_at = now;
    } else if (has_answer && waited < patience) {
        int64_t pause = waited / 4 < LATEST_MILLISECONDS ? waited / 4 : LATEST_MILLISECONDS;
        held->due = now + (pause > SOONEST_MILLISECONDS ? pause : SOONEST_MILLISECONDS);
    } else {
        if (has_answer) {
            fault_set(&error, FAULT_UNAVAILABLE, "another node is still busy with this world");
        }
        tenure_end_wait(held, &error, released);
    }
}

/* One step, so that this mover is soon free again. After a failure the keeper asks afresh. */
static void clean_up(mover *self) {
    cluster *owner = self->owner;
    bool has_more = false;
    fault error;
    owner->is_cleaning = true;
    mutex_unlock(&owner->lock);
    if (!self->db->sharing->clean_up(self->db, &has_more, &error)) {
        log_line(LOG_WARNING, "cannot clean up the database: %s", error.detail);
    }
    mutex_lock(&owner->lock);
    owner->is_cleaning = false;
    owner->has_litter = has_more;
}

/* Needs the cluster's lock. NULL once there will be no more. */
static tenure *await_move(mover *self) {
    cluster *owner = self->owner;
    for (;;) {
        int64_t now = lease_clock();
        int64_t soonest = INT64_MAX;
        for (tenure *held = TAILQ_FIRST(&owner->moves); held != NULL;
             held = TAILQ_NEXT(held, in_queue)) {
            if (held->due <= now) {
                TAILQ_REMOVE(&owner->moves, held, in_queue);
                return held;
            }
            soonest = held->due < soonest ? held->due : soonest;
        }
        if (owner->has_litter && !owner->is_cleaning && !owner->is_stopping) {
            /* Another mover must look after the moves that fall due meanwhile. */
            pthread_cond_signal(&owner->has_moves);
            clean_up(self);
        } else if (soonest != INT64_MAX) {
            struct timespec deadline = deadline_after(1000 * (long)(soonest - now));
            pthread_cond_timedwait(&owner->has_moves, &owner->lock.native, &deadline);
        } else if (owner->is_stopping) {
            return NULL;
        } else {
            pthread_cond_wait(&owner->has_moves, &owner->lock.native);
        }
    }
}

static void *run(void *context) {
    mover *self = context;
    cluster *owner = self->owner;
    mutex_lock(&owner->lock);
    for (tenure *held = NULL; (held = await_move(self)) != NULL;) {
        store_call *released = NULL;
        if (held->epoch != 0 || held->is_wanted) {
            send_away(self, held);
        } else if (held->waiting != NULL) {
            bring(self, held, &released);
        }
        held->is_moving = false;
        held->is_wanted |= owner->is_stopping && held->epoch != 0;
        tenure_review(owner, held, &released);
        mutex_unlock(&owner->lock);
        calls_release(released);
        mutex_lock(&owner->lock);
    }
    mutex_unlock(&owner->lock);
    return NULL;
}

bool movers_start(cluster *owner, fault *error) {
    storage *db = owner->sets->db;
    movers *crew = owner->movers = calloc(1, sizeof *crew);
    while (crew != NULL && crew->count < MOVERS) {
        mover *next = &crew->all[crew->count];
        *next = (mover){owner, db->sharing->another(db, 0), .thread = 0};
        if (next->db == NULL) {
            break;
        }
        if (pthread_create(&next->thread, NULL, run, next) != 0) {
            next->db->methods->close(next->db);
            return FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread");
        }
        crew->count++;
    }
    return (crew != NULL && crew->count == MOVERS) || fail_no_memory(error);
}

void movers_stop(cluster *owner) {
    movers *crew = owner->movers;
    store_call *none = NULL;
    mutex_lock(&owner->lock);
    owner->is_stopping = true;
    for (tenure *next = name_table_after(&owner->tenures, ""); next != NULL;) {
        tenure *held = next;
        next = name_table_after(&owner->tenures, held->name); /* the review may free this one */
        held->is_wanted |= held->epoch != 0;
        tenure_review(owner, held, &none);
    }
    pthread_cond_broadcast(&owner->has_moves);
    mutex_unlock(&owner->lock);
    for (size_t i = 0; crew != NULL && i < crew->count; i++) {
        pthread_join(crew->all[i].thread, NULL);
        crew->all[i].db->methods->close(crew->all[i].db);
    }
    free(crew);
    owner->movers = NULL;
}
