#include "world_load.h"

#include "bodies/bodies_replay.h"
#include "bodies/saver.h"
#include "progress.h"
#include "sets/replay.h"

typedef struct loading {
    store *store;
    storage *db;
    world_entry *world;
} loading;

static bool load_set(void *context, const storage_set *row, fault *error) {
    const loading *into = context;
    mutex_lock(&into->store->lock);
    set_entry *entry = registry_entry(into->world, row->name, error);
    mutex_unlock(&into->store->lock);
    if (entry == NULL || !replay_set(into->db, row, &entry->state, error)) {
        return false;
    }
    mutex_lock(&into->store->lock);
    registry_commit(entry, &entry->state.info);
    mutex_unlock(&into->store->lock);
    progress_count_set();
    return true;
}

bool world_load(store *the_store, storage *db, const char *name, fault *error) {
    mutex_lock(&the_store->lock);
    loading into = {the_store, db, registry_world(the_store, name, error)};
    if (into.world != NULL) {
        into.world->users++;
    }
    mutex_unlock(&the_store->lock);
    if (into.world == NULL) {
        return false;
    }
    storage_scene row = {0};
    bool loaded = db->methods->each_set(db, into.world->name, NULL, load_set, &into, error) &&
                  db->methods->get_scene(db, into.world->name, &row, error) &&
                  (row.serial == 0 || replay_bodies(the_store, db, into.world, &row, error));
    mutex_lock(&the_store->lock);
    /* A file names only worlds that exist. A shared database lists the empty ones itself. */
    into.world->exists |= db->sharing == NULL || row.serial != 0;
    into.world->body_count = (uint64_t)row.count;
    the_store->commit_totals.loads += loaded;
    registry_release_world(the_store, into.world);
    mutex_unlock(&the_store->lock);
    return loaded;
}

void world_unload(store *the_store, const char *name) {
    mutex_lock(&the_store->lock);
    world_entry *world = registry_close_world(the_store, name);
    if (world != NULL) {
        name_table_remove(&the_store->worlds, name);
        saver_forget(the_store, world->bodies);
    }
    mutex_unlock(&the_store->lock);
    feed_end_world(the_store->events, name);
    if (world != NULL) {
        registry_free_world(world);
    }
}
