#include "world_load.h"

#include "bodies/bodies_replay.h"
#include "meshes/mesh_replay.h"
#include "monitor.h"
#include "progress.h"
#include "sets/replay.h"

typedef struct loading {
    store *store;
    storage *db;
    world_entry *world;
} loading;

static bool load_set(void *context, const storage_set *row, fault *error) {
    const loading *into = context;
    set_entry *entry = monitor_add_set(into->store, into->world, row->name, error);
    if (entry == NULL || !replay_set(into->db, row, &entry->state, error)) {
        return false;
    }
    monitor_publish_set(into->store, entry);
    progress_count_set();
    return true;
}

static bool load_mesh(void *context, const storage_mesh *row, fault *error) {
    const loading *into = context;
    return replay_mesh(into->store, into->db, into->world, row, error);
}

bool world_load(store *the_store, storage *db, const char *name, fault *error) {
    world_entry *world = monitor_begin_load(the_store, name, error);
    if (world == NULL) {
        return false;
    }
    loading into = {the_store, db, world};
    storage_bodies_row row = {0};
    /* The bodies come last, since they need their sets and meshes. But the meshes need the
     * eb_world, which starts from the row's tick. */
    bool loaded = db->methods->each_set(db, world->name, NULL, load_set, &into, error) &&
                  db->methods->get_bodies_row(db, world->name, &row, error) &&
                  (row.serial == 0 || replay_bodies_row(the_store, world, &row, error)) &&
                  db->methods->each_mesh(db, world->name, load_mesh, &into, error) &&
                  (row.serial == 0 || replay_bodies(the_store, db, world->bodies, error));
    /* From a file, only worlds that exist are loaded. From a shared database any name may be, and
     * an empty world needs no entry, since the database itself lists the worlds. */
    bool exists = db->sharing == NULL || row.serial != 0 || world->mesh_count > 0;
    monitor_end_load(the_store, world, exists, (uint64_t)row.count, loaded);
    return loaded;
}

void world_unload(store *the_store, const char *name) {
    world_entry *world = monitor_remove_world(the_store, name);
    feed_end_world(the_store->events, name);
    if (world != NULL) {
        registry_free_world(world);
    }
}
