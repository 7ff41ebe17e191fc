/* Opening and closing the store, and dropping a world. */
#include <stdlib.h>

#include "committer.h"
#include "replay.h"
#include "saver.h"
#include "scene_replay.h"

typedef struct loading {
    store *sets;
    world_entry *world;
} loading;

static bool load_set(void *context, const storage_set *row, fault *error) {
    const loading *into = context;
    set_entry *entry = registry_entry(into->world, row->name, error);
    if (entry == NULL || !replay_set(into->sets->db, row, &entry->state, error)) {
        return false;
    }
    registry_commit(entry, &entry->state.info);
    return true;
}

static bool load_world(void *context, const char *name, fault *error) {
    store *sets = context;
    loading into = {sets, registry_world(sets, name, error)};
    if (into.world == NULL) {
        return false;
    }
    into.world->exists = true;
    storage_scene row;
    return sets->db->methods->each_set(sets->db, into.world->name, NULL, load_set, &into, error) &&
           sets->db->methods->get_scene(sets->db, into.world->name, &row, error) &&
           (row.serial == 0 || replay_scene(sets, into.world, &row, error));
}

store *store_open(const store_options *options, fault *error) {
    store *sets = calloc(1, sizeof *sets);
    if (sets == NULL || (sets->events = feed_create()) == NULL) {
        free(sets);
        fail_no_memory(error);
        return NULL;
    }
    sets->history = options->history;
    pthread_mutex_init(&sets->lock, NULL);
    pthread_mutex_init(&sets->storage_lock, NULL);
    pthread_mutex_init(&sets->backup_lock, NULL);
    pthread_cond_init(&sets->changed, NULL);
    sets->db = storage_open(options->location, options->sync_full ? SYNC_FULL : SYNC_NORMAL, error);
    bool loaded = sets->db != NULL &&
                  sets->db->methods->each_world(sets->db, load_world, sets, error) &&
                  sets->db->methods->settle(sets->db, error);
    if (!loaded && sets->db != NULL) {
        fault_prefix(error, "cannot load %s", options->location);
    }
    if (!loaded || !committer_start(sets, error) || !saver_start(sets, error)) {
        store_close(sets);
        return NULL;
    }
    return sets;
}

feed *store_events(const store *sets) {
    return sets->events;
}

size_t store_history(const store *sets) {
    return sets->history;
}

void store_close(store *sets) {
    if (sets->saver != NULL) {
        saver_stop(sets);
    }
    if (sets->committer != NULL) {
        committer_stop(sets);
    }
    if (sets->db != NULL) {
        sets->db->methods->close(sets->db);
    }
    for (size_t i = 0; i < sets->worlds.count; i++) {
        registry_free_world(sets->worlds.items[i]);
    }
    name_table_free(&sets->worlds);
    feed_destroy(sets->events);
    pthread_cond_destroy(&sets->changed);
    pthread_mutex_destroy(&sets->backup_lock);
    pthread_mutex_destroy(&sets->storage_lock);
    pthread_mutex_destroy(&sets->lock);
    free(sets);
}

/* Needs the store's lock. Shuts everyone else out of a world, if there is one. */
static world_entry *close_world(store *sets, const char *name) {
    world_entry *world = name_table_find(&sets->worlds, name);
    while (world != NULL && world->closed) {
        pthread_cond_wait(&sets->changed, &sets->lock);
        world = name_table_find(&sets->worlds, name);
    }
    if (world != NULL) {
        world->closed = true;
        while (world->users > 0) {
            pthread_cond_wait(&sets->changed, &sets->lock);
        }
    }
    return world;
}

/* Needs the store's lock. */
static bool commit_drop(store *sets, commit_job *job, fault *error) {
    awaited_call awaited;
    committer_submit_awaited(sets, job, &awaited, error);
    return committer_await(&awaited);
}

bool store_drop_world(store_call *call, const char *name, fault *error) {
    store *sets = call->sets;
    pthread_mutex_lock(&sets->lock);
    world_entry *world = close_world(sets, name);
    pthread_mutex_unlock(&sets->lock);
    if (world == NULL) {
        return true;
    }
    commit_job *job = job_for_dropping(world);
    pthread_mutex_lock(&sets->lock);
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
    pthread_mutex_unlock(&sets->lock);
    if (dropped) {
        registry_free_world(world);
    }
    return dropped;
}
