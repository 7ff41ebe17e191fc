#include "cluster/migration.h"

#include <stdlib.h>

#include "assertion.h"
#include "bodies/bodies.h"
#include "call.h"
#include "deadline.h"
#include "log.h"
#include "memory_limit.h"
#include "monitor.h"
#include "world_load.h"

enum {
    MIGRATION_THREADS = 4,
    /* A claim is repeated after a quarter of the wait so far, within these bounds. */
    SOONEST_MILLISECONDS = 2,
    LATEST_MILLISECONDS = 200,
    /* How long to keep claiming, beyond the time of a lease: the world's node may be finishing a
     * long request. */
    PATIENCE_MILLISECONDS = 25000,
    /* How long to keep claiming in all during a stop, which is as long as a slow client gets. */
    DRAINING_PATIENCE_MILLISECONDS = 8000
};

typedef struct migration_thread {
    cluster *node;
    storage *db;
    pthread_t thread;
} migration_thread;

typedef struct migration_pool {
    size_t count;
    migration_thread all[MIGRATION_THREADS];
} migration_pool;

/* send_away, bring and clean_up are called with the cluster's mutex, and let go of it meanwhile. */

static void send_away(migration_thread *self, world_lease *lease) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER) && lease->is_migrating && lease->calls_inside == 0);
    cluster *node = self->node;
    bool is_reachable = node->outage.code == FAULT_NONE;
    int64_t epoch = lease->epoch > lease->wished_epoch ? lease->epoch : lease->wished_epoch;
    fault error;
    lease->is_wanted = true;
    mutex_unlock(&node->lock);
    store_call call = {.store = node->store, .may_wait = true, .guards = 1};
    if (is_reachable && lease_epoch(node->store, lease->name) != 0 &&
        !bodies_hand_over(&call, lease->name, &error)) {
        log_line(LOG_WARNING, "world \"%s\" leaves without its last tick: %s", lease->name,
                 error.detail);
    }
    world_unload(node->store, lease->name);
    if (lease_can_renew(node, &error)) {
        /* Should this fail, whoever wants the world asks again. */
        (void)self->db->sharing->release(self->db, lease->name, epoch, &error);
    }
    log_line(LOG_DEBUG, "world \"%s\" has left", lease->name);
    mutex_lock(&node->lock);
    lease->epoch = 0;
    lease->wished_epoch = 0;
    lease->is_wanted = false;
}

/* Succeeds with *epoch 0 while another node has the world. */
static bool claim_and_load(migration_thread *self, const char *world, int64_t *epoch,
                           fault *error) {
    if (memory_is_full(0)) {
        return FAIL(error, FAULT_UNAVAILABLE,
                    "this node's worlds fill its --max-memory, until some are idle");
    }
    if (!self->db->sharing->claim(self->db, world, epoch, error)) {
        return false;
    }
    if (*epoch != 0 && !world_load(self->node->store, self->db, world, error)) {
        log_line(LOG_ERROR, "%s", error->detail);
        world_unload(self->node->store, world);
        (void)self->db->sharing->release(self->db, world, *epoch, &(fault){0});
        return false;
    }
    return true;
}

static int64_t pause_before_next_claim(int64_t waited) {
    int64_t pause = waited / 4;
    if (pause < SOONEST_MILLISECONDS) {
        return SOONEST_MILLISECONDS;
    }
    return pause < LATEST_MILLISECONDS ? pause : LATEST_MILLISECONDS;
}

static void bring(migration_thread *self, world_lease *lease, store_call **released) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER) && lease->is_migrating && lease->epoch == 0);
    cluster *node = self->node;
    uint64_t term = node->term;
    int64_t epoch = 0;
    fault error;
    mutex_unlock(&node->lock);
    bool has_answer = claim_and_load(self, lease->name, &epoch, &error);
    bool exists = monitor_has_world(node->store, lease->name);
    mutex_lock(&node->lock);
    int64_t now = lease_clock();
    int64_t waited = now - lease->waited_since;
    int64_t patience = node->is_draining ? DRAINING_PATIENCE_MILLISECONDS
                                         : node->lease_milliseconds + PATIENCE_MILLISECONDS;
    if (has_answer && epoch != 0) {
        lease->may_exist = exists;
        lease->epoch = epoch;
        lease->term = term;
        lease->is_lost = false;
        lease->used_at = now;
    } else if (has_answer && waited < patience) {
        lease->due = now + pause_before_next_claim(waited);
    } else {
        if (has_answer) {
            fault_set(&error, FAULT_UNAVAILABLE, "another node is still busy with this world");
        }
        lease_end_wait(lease, &error, released);
    }
}

/* Takes only one step, so that this thread is soon free again. After a failure the heartbeat asks
 * afresh. */
static void clean_up(migration_thread *self) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER) && !self->node->is_cleaning);
    cluster *node = self->node;
    bool has_more = false;
    fault error;
    node->is_cleaning = true;
    mutex_unlock(&node->lock);
    if (!self->db->sharing->clean_up(self->db, &has_more, &error)) {
        log_line(LOG_WARNING, "cannot clean up the database: %s", error.detail);
    }
    mutex_lock(&node->lock);
    node->is_cleaning = false;
    node->has_litter = has_more;
}

/* Waits for a migration to fall due, and cleans up meanwhile. NULL once there will be no more.
 * Needs the cluster's mutex. */
static world_lease *await_migration(migration_thread *self) {
    EB_ASSERT(mutex_is_held(RANK_CLUSTER));
    cluster *node = self->node;
    for (;;) {
        int64_t now = lease_clock();
        int64_t soonest = INT64_MAX;
        for (world_lease *lease = TAILQ_FIRST(&node->migrations); lease != NULL;
             lease = TAILQ_NEXT(lease, in_queue)) {
            if (lease->due <= now) {
                TAILQ_REMOVE(&node->migrations, lease, in_queue);
                return lease;
            }
            if (lease->due < soonest) {
                soonest = lease->due;
            }
        }
        if (node->has_litter && !node->is_cleaning && !node->is_stopping) {
            /* Another thread must look after the migrations that fall due meanwhile. */
            pthread_cond_signal(&node->has_migrations);
            clean_up(self);
        } else if (soonest != INT64_MAX) {
            struct timespec deadline = deadline_after(1000 * (long)(soonest - now));
            pthread_cond_timedwait(&node->has_migrations, &node->lock.native, &deadline);
        } else if (node->is_stopping) {
            return NULL;
        } else {
            pthread_cond_wait(&node->has_migrations, &node->lock.native);
        }
    }
}

static void *run(void *context) {
    migration_thread *self = context;
    cluster *node = self->node;
    mutex_lock(&node->lock);
    for (world_lease *lease = NULL; (lease = await_migration(self)) != NULL;) {
        store_call *released = NULL;
        if (lease->epoch != 0 || lease->is_wanted) {
            send_away(self, lease);
        } else if (lease->waiting != NULL) {
            bring(self, lease, &released);
        }
        lease->is_migrating = false;
        if (node->is_stopping && lease->epoch != 0) {
            lease->is_wanted = true;
        }
        lease_review(node, lease, &released);
        mutex_unlock(&node->lock);
        calls_release(released);
        mutex_lock(&node->lock);
    }
    mutex_unlock(&node->lock);
    return NULL;
}

bool migration_start(cluster *node, fault *error) {
    storage *db = node->store->db;
    migration_pool *pool = calloc(1, sizeof *pool);
    if (pool == NULL) {
        return fail_no_memory(error);
    }
    node->migration_pool = pool;
    while (pool->count < MIGRATION_THREADS) {
        migration_thread *next = &pool->all[pool->count];
        *next = (migration_thread){node, db->sharing->open_another(db, 0), .thread = 0};
        if (next->db == NULL) {
            return fail_no_memory(error);
        }
        if (pthread_create(&next->thread, NULL, run, next) != 0) {
            next->db->methods->close(next->db);
            return FAIL(error, FAULT_UNAVAILABLE, "cannot start a thread");
        }
        pool->count++;
    }
    return true;
}

void migration_stop(cluster *node) {
    migration_pool *pool = node->migration_pool;
    store_call *none = NULL;
    mutex_lock(&node->lock);
    node->is_stopping = true;
    for (world_lease *next = name_table_after(&node->leases, ""); next != NULL;) {
        world_lease *lease = next;
        next = name_table_after(&node->leases, lease->name); /* the review may free this one */
        if (lease->epoch != 0) {
            lease->is_wanted = true;
        }
        lease_review(node, lease, &none);
    }
    pthread_cond_broadcast(&node->has_migrations);
    mutex_unlock(&node->lock);
    for (size_t i = 0; pool != NULL && i < pool->count; i++) {
        pthread_join(pool->all[i].thread, NULL);
        pool->all[i].db->methods->close(pool->all[i].db);
    }
    free(pool);
    node->migration_pool = NULL;
}
