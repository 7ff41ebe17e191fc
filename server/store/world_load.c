#include "world_load.h"

#include "bodies/bodies_replay.h"
#include "bodies/saver.h"
#include "progress.h"
#include "sets/replay.h"

typedef struct loading {
    store *sets;
    storage *db;
    world_entry *world;
} loading;

static bool load_set(void *context, const storage_set *row, fault *error) {
    const loading *into = context;
    mutex_lock(&into->sets->lock);
    set_entry *entry = registry_entry(into->world, row->name, error);
    mutex_unlock(&into->sets->lock);
    if (entry == NULL || !replay_set(into->db, row, &entry->state, error)) {
        return false;
    }
    mutex_lock(&into->sets->lock);
    registry_commit(entry, &entry->state.info);
    mutex_unlock(&into->sets->lock);
    progress_count_set();
    return true;
}

bool world_load(store *sets, storage *db, const char *name, fault *error) {
    mutex_lock(&sets->lock);
    loading into = {sets, db, registry_world(sets, name, error)};
    if (into.world != NULL) {
        into.world->users++;
    }
    mutex_unlock(&sets->lock);
    if (into.world == NULL) {
        return false;
    }
    storage_scene row = {0};
    bool loaded = db->methods->each_set(db, into.world->name, NULL, load_set, &into, error) &&
                  db->methods->get_scene(db, into.world->name, &row, error) &&
                  (row.serial == 0 || replay_scene(sets, db, into.world, &row, error));
    mutex_lock(&sets->lock);
    /* A file names only worlds that exist. A shared database lists the empty ones itself. */
    into.world->exists |= db->sharing == NULL || row.serial != 0;
    into.world->bodies = (uint64_t)row.count;
    sets->commit_totals.loads += loaded;
    registry_release_world(sets, into.world);
    mutex_unlock(&sets->lock);
    return loaded;
}

void world_unload(store *sets, const char *name) {
    mutex_lock(&sets->lock);
    world_entry *world = registry_close_world(sets, name);
    if (world != NULL) {
        name_table_remove(&sets->worlds, name);
        saver_forget(sets, world->scene);
    }
    mutex_unlock(&sets->lock);
    feed_end_world(sets->events, name);
    if (world != NULL) {
        registry_free_world(world);
    }
}
