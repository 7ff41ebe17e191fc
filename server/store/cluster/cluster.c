#include "cluster/cluster.h"

#include <stdio.h>
#include <stdlib.h>

#include "blocking.h"
#include "cluster/heartbeat.h"
#include "cluster/migration.h"
#include "utf8.h"

enum { LISTER_PATIENCE_MILLISECONDS = 10000 };

bool cluster_start(store *the_store, const store_options *options, fault *error) {
    cluster *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return fail_no_memory(error);
    }
    the_store->cluster = self;
    self->store = the_store;
    self->lease_milliseconds = 1000 * (int64_t)options->lease_seconds;
    self->idle_milliseconds = 1000 * (int64_t)options->unload_seconds;
    mutex_init(&self->lock, RANK_CLUSTER);
    mutex_init(&self->lister_lock, RANK_DATABASE);
    pthread_cond_init(&self->has_migrations, NULL);
    TAILQ_INIT(&self->migrations);
    self->lister =
        the_store->db->sharing->open_another(the_store->db, LISTER_PATIENCE_MILLISECONDS);
    return (self->lister != NULL || fail_no_memory(error)) && heartbeat_start(self, error) &&
           migration_start(self, error);
}

void cluster_stop(store *the_store) {
    cluster *self = the_store->cluster;
    if (self != NULL && self->heartbeat != NULL) {
        migration_stop(self);
        heartbeat_stop(self);
    }
}

void cluster_free(store *the_store) {
    cluster *self = the_store->cluster;
    if (self == NULL) {
        return;
    }
    /* Any leases left are for worlds that other nodes asked for after migration had stopped. */
    name_table_free(&self->leases, free);
    if (self->lister != NULL) {
        self->lister->methods->close(self->lister);
    }
    pthread_cond_destroy(&self->has_migrations);
    mutex_destroy(&self->lister_lock);
    mutex_destroy(&self->lock);
    free(self);
}

bool cluster_is_ready(store *the_store, fault *error) {
    cluster *self = the_store->cluster;
    mutex_lock(&self->lock);
    bool is_trusted = lease_clock() < self->valid_until;
    mutex_unlock(&self->lock);
    return is_trusted || lease_can_renew(self, error);
}

void store_drain(store *the_store) {
    if (the_store->cluster != NULL) {
        mutex_lock(&the_store->cluster->lock);
        the_store->cluster->is_draining = true;
        mutex_unlock(&the_store->cluster->lock);
    }
}

static void note_world(void *context, const storage_totals *totals) {
    listed_name **end = context;
    listed_name *name = *end;
    *end = name + 1;
    *name = (listed_name){.sets = (uint64_t)totals->sets,
                          .points = (uint64_t)totals->points,
                          .bodies = (uint64_t)totals->bodies,
                          .meshes = (uint64_t)totals->meshes};
    (void)snprintf(name->name, sizeof name->name, "%s", totals->world);
}

static bool is_utf8(const char *text) {
    uint32_t character = 0;
    size_t step = 1;
    for (size_t left = strlen(text); left > 0 && step > 0; text += step, left -= step) {
        step = utf8_decode(text, left, &character);
    }
    return step > 0;
}

bool cluster_list_worlds(store_call *call, const char *after, listed_name *names, size_t *count,
                         fault *error) {
    cluster *self = call->store->cluster;
    if (!is_utf8(after)) {
        return FAIL(error, FAULT_INVALID, "after must be UTF-8");
    }
    if (!call->may_wait) {
        return fail_would_block(error);
    }
    listed_name *end = names;
    blocking_begin();
    mutex_lock(&self->lister_lock);
    bool done = lease_can_renew(self, error) &&
                self->lister->sharing->list_worlds(self->lister, after, *count, note_world,
                                                   (void *)&end, error);
    mutex_unlock(&self->lister_lock);
    blocking_end();
    *count = (size_t)(end - names);
    return done;
}
