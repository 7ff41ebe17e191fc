/* Opening and closing the store, and what concerns its worlds as a whole. */
#include <stdlib.h>

#include "bodies/saver.h"
#include "cluster/cluster.h"
#include "log/commit_queue.h"
#include "log/committer.h"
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
    progress_enter_stage("loading sets and bodies");
    return the_store->db->methods->each_world(the_store->db, load_world, the_store, error) &&
           the_store->db->methods->settle(the_store->db, error);
}

store *store_open(const store_options *options, fault *error) {
    store *the_store = calloc(1, sizeof *the_store);
    if (the_store == NULL || (the_store->events = feed_create()) == NULL) {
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
                             .bodies = (uint64_t)copied.bodies};
    return done;
}

bool store_list(store_call *call, const char *world, const char *after, listed_name *names,
                size_t *count, fault *error) {
    if (world == NULL && call->store->cluster != NULL) {
        return cluster_list_worlds(call, after, names, count, error);
    }
    *count = registry_list(call->store, world, after, names, *count);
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

/* Needs the store's lock. */
static bool commit_drop(store *the_store, commit_job *job, fault *error) {
    awaited_call awaited;
    commit_queue_submit_awaited(the_store, job, &awaited, error);
    return commit_queue_await(&awaited);
}

bool store_drop_world(store_call *call, const char *name, fault *error) {
    store *the_store = call->store;
    mutex_lock(&the_store->lock);
    /* In a shared database, a world may exist and have nothing to load. */
    if (the_store->cluster != NULL && registry_world(the_store, name, error) == NULL) {
        mutex_unlock(&the_store->lock);
        return false;
    }
    world_entry *world = registry_close_world(the_store, name);
    mutex_unlock(&the_store->lock);
    if (world == NULL) {
        return true;
    }
    commit_job *job = job_for_dropping_world(world);
    mutex_lock(&the_store->lock);
    bool dropped = job != NULL ? commit_drop(the_store, job, error) : fail_no_memory(error);
    world->closed = false;
    if (dropped) {
        name_table_remove(&the_store->worlds, name);
        saver_forget(the_store, world->bodies);
        feed_end_world(the_store->events, name);
    } else {
        registry_forget_if_unused(the_store, world);
    }
    pthread_cond_broadcast(&the_store->changed);
    mutex_unlock(&the_store->lock);
    if (dropped) {
        registry_free_world(world);
    }
    return dropped;
}
