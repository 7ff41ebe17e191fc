/* Opening and closing the store, and listing and dropping its worlds. */
#include <stdlib.h>

#include "assertion.h"
#include "bodies/saver.h"
#include "cluster/cluster.h"
#include "log/committer.h"
#include "monitor.h"
#include "progress.h"
#include "world_load.h"

static bool load_world(void *context, const char *name, fault *error) {
    store *the_store = context;
    return world_load(the_store, the_store->db, name, error);
}

static bool load_all(store *the_store, const store_options *options, fault *error) {
    if (the_store->db->sharing != NULL) {
        return cluster_start(the_store, options, error);
    }
    progress_enter_step("loading sets and bodies");
    return the_store->db->methods->each_world(the_store->db, load_world, the_store, error) &&
           the_store->db->methods->settle(the_store->db, error);
}

store *store_open(const store_options *options, fault *error) {
    store *the_store = calloc(1, sizeof *the_store);
    if (the_store != NULL) {
        the_store->events = feed_create();
    }
    if (the_store == NULL || the_store->events == NULL) {
        free(the_store);
        fail_no_memory(error);
        return NULL;
    }
    the_store->history = options->history;
    mutex_init(&the_store->lock, RANK_STORE);
    mutex_init(&the_store->storage_lock, RANK_DATABASE);
    mutex_init(&the_store->backup_lock, RANK_BACKUP);
    pthread_cond_init(&the_store->changed, NULL);
    progress report;
    progress_begin(&report);
    the_store->db =
        storage_open(options->location, options->sync_full ? SYNC_FULL : SYNC_NORMAL, error);
    bool loaded = the_store->db != NULL && load_all(the_store, options, error);
    progress_end(&report, loaded);
    if (!loaded && the_store->db != NULL) {
        fault_prefix(error, "cannot load %s", store_label(options));
    }
    if (!loaded || !committer_start(the_store, error) || !saver_start(the_store, error)) {
        store_close(the_store);
        return NULL;
    }
    return the_store;
}

const char *store_label(const store_options *options) {
    return storage_label(options->location);
}

bool store_copy(const char *file, const store_options *options, store_totals *totals,
                fault *error) {
    storage_totals copied = {0};
    bool done = storage_copy(file, options->location, &copied, error);
    *totals = (store_totals){.sets = (uint64_t)copied.sets,
                             .points = (uint64_t)copied.points,
                             .bodies = (uint64_t)copied.bodies,
                             .meshes = (uint64_t)copied.meshes};
    return done;
}

bool store_list(store_call *call, list_kind kind, const char *world, const char *after,
                listed_name *names, size_t *count, fault *error) {
    if (kind == LIST_WORLDS && call->store->cluster != NULL) {
        return cluster_list_worlds(call, after, names, count, error);
    }
    *count = monitor_list(call->store, kind, world, after, names, *count);
    return true;
}

feed *store_events(const store *the_store) {
    return the_store->events;
}

size_t store_history(const store *the_store) {
    return the_store->history;
}

static void free_world(void *world) {
    registry_free_world(world);
}

void store_close(store *the_store) {
    cluster_stop(the_store);
    if (the_store->saver != NULL) {
        saver_stop(the_store);
    }
    if (the_store->committer != NULL) {
        committer_stop(the_store);
    }
    cluster_free(the_store);
    if (the_store->db != NULL) {
        the_store->db->methods->close(the_store->db);
    }
    name_table_free(&the_store->worlds, free_world);
    feed_destroy(the_store->events);
    pthread_cond_destroy(&the_store->changed);
    mutex_destroy(&the_store->backup_lock);
    mutex_destroy(&the_store->storage_lock);
    mutex_destroy(&the_store->lock);
    free(the_store);
}

bool store_drop_world(store_call *call, const char *name, fault *error) {
    EB_ASSERT(call->may_wait && call->guards == 0);
    world_entry *world = NULL;
    if (!monitor_begin_drop(call->store, name, &world, error)) {
        return false;
    }
    if (world == NULL) {
        return true;
    }
    /* Making the job visits every set of the world, so it is done without the store's mutex. */
    if (!monitor_end_drop(call->store, world, job_for_dropping_world(world), error)) {
        return false;
    }
    call->has_changed = true;
    registry_free_world(world);
    return true;
}
