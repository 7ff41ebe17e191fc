/* Opening and closing the store, and what concerns its worlds as a whole. */
#include <stdlib.h>

#include "bodies/saver.h"
#include "cluster/cluster.h"
#include "log/committer.h"
#include "progress.h"
#include "world_load.h"

static bool load_world(void *context, const char *name, fault *error) {
    store *sets = context;
    return world_load(sets, sets->db, name, error);
}

static bool load_all(store *sets, const store_options *options, fault *error) {
    if (sets->db->sharing != NULL) {
        return cluster_start(sets, options, error);
    }
    progress_enter_stage("loading sets and bodies");
    return sets->db->methods->each_world(sets->db, load_world, sets, error) &&
           sets->db->methods->settle(sets->db, error);
}

store *store_open(const store_options *options, fault *error) {
    store *sets = calloc(1, sizeof *sets);
    if (sets == NULL || (sets->events = feed_create()) == NULL) {
        free(sets);
        fail_no_memory(error);
        return NULL;
    }
    sets->history = options->history;
    mutex_init(&sets->lock, RANK_STORE);
    mutex_init(&sets->storage_lock, RANK_DATABASE);
    mutex_init(&sets->backup_lock, RANK_BACKUP);
    pthread_cond_init(&sets->changed, NULL);
    progress report;
    progress_begin(&report);
    sets->db = storage_open(options->location, options->sync_full ? SYNC_FULL : SYNC_NORMAL, error);
    bool loaded = sets->db != NULL && load_all(sets, options, error);
    progress_end(&report, loaded);
    if (!loaded && sets->db != NULL) {
        fault_prefix(error, "cannot load %s", store_label(options));
    }
    if (!loaded || !committer_start(sets, error) || !saver_start(sets, error)) {
        store_close(sets);
        return NULL;
    }
    return sets;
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

feed *store_events(const store *sets) {
    return sets->events;
}

size_t store_history(const store *sets) {
    return sets->history;
}

static void free_world(void *world) {
    registry_free_world(world);
}

void store_close(store *sets) {
    cluster_stop(sets);
    if (sets->saver != NULL) {
        saver_stop(sets);
    }
    if (sets->committer != NULL) {
        committer_stop(sets);
    }
    cluster_free(sets);
    if (sets->db != NULL) {
        sets->db->methods->close(sets->db);
    }
    name_table_free(&sets->worlds, free_world);
    feed_destroy(sets->events);
    pthread_cond_destroy(&sets->changed);
    mutex_destroy(&sets->backup_lock);
    mutex_destroy(&sets->storage_lock);
    mutex_destroy(&sets->lock);
    free(sets);
}

/* Needs the store's lock. */
static bool commit_drop(store *sets, commit_job *job, fault *error) {
    awaited_call awaited;
    committer_submit_awaited(sets, job, &awaited, error);
    return committer_await(&awaited);
}

bool store_drop_world(store_call *call, const char *name, fault *error) {
    store *sets = call->store;
    mutex_lock(&sets->lock);
    /* In a shared database, a world may exist and have nothing to load. */
    if (sets->cluster != NULL && registry_world(sets, name, error) == NULL) {
        mutex_unlock(&sets->lock);
        return false;
    }
    world_entry *world = registry_close_world(sets, name);
    mutex_unlock(&sets->lock);
    if (world == NULL) {
        return true;
    }
    commit_job *job = job_for_dropping(world);
    mutex_lock(&sets->lock);
    bool dropped = job != NULL ? commit_drop(sets, job, error) : fail_no_memory(error);
    world->closed = false;
    if (dropped) {
        name_table_remove(&sets->worlds, name);
        saver_forget(sets, world->scene);
        feed_end_world(sets->events, name);
    } else {
        registry_forget_if_unused(sets, world);
    }
    pthread_cond_broadcast(&sets->changed);
    mutex_unlock(&sets->lock);
    if (dropped) {
        registry_free_world(world);
    }
    return dropped;
}
