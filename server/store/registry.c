#include "registry.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

#include "assertion.h"
#include "blocking.h"

static void *add_named(name_table *table, size_t size, const char *name, const char *what,
                       fault *error) {
    if (table->count >= STORE_MAX_NAMES) {
        fault_set(error, FAULT_NO_SPACE, "there are %d %s already, which is the limit",
                  STORE_MAX_NAMES, what);
        return NULL;
    }
    void *item = name_table_make(table, size, name);
    if (item == NULL) {
        fail_no_memory(error);
    }
    return item;
}

/* Finds a world once it is not closed. Sets *world to NULL if there is none. */
static bool await_open(const store_call *call, const char *name, world_entry **world,
                       fault *error) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    store *the_store = call->store;
    world_entry *found = name_table_find(&the_store->worlds, name);
    /* A call that has a guard must not wait, since whoever has closed the world waits for that
     * call. */
    while (found != NULL && found->closed && call->guards == 0) {
        if (!call->may_wait) {
            return fail_would_block(error);
        }
        blocking_wait(&the_store->changed, &the_store->lock);
        found = name_table_find(&the_store->worlds, name);
    }
    *world = found;
    return true;
}

world_entry *registry_close_world(store *the_store, const char *name) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    world_entry *world = name_table_find(&the_store->worlds, name);
    while (world != NULL && world->closed) {
        blocking_wait(&the_store->changed, &the_store->lock);
        world = name_table_find(&the_store->worlds, name);
    }
    if (world != NULL) {
        world->closed = true;
        while (world->users > 0) {
            blocking_wait(&the_store->changed, &the_store->lock);
        }
    }
    return world;
}

uint64_t registry_new_serial(void) {
    uint64_t serial = 0;
    while (serial == 0 && getrandom(&serial, sizeof serial, 0) == sizeof serial) {
        serial >>= 1;
    }
    return serial;
}

/* Each thread counts up from a random start. */
uint64_t registry_new_stamp(void) {
    static _Thread_local uint64_t last;
    if (last == 0) {
        last = registry_new_serial() / 2;
    }
    return ++last;
}

world_entry *registry_world(store *the_store, const char *name, fault *error) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    world_entry *world = name_table_find(&the_store->worlds, name);
    if (world == NULL) {
        world = add_named(&the_store->worlds, sizeof *world, name, "worlds", error);
    }
    return world;
}

set_entry *registry_entry(world_entry *world, const char *name, fault *error) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    set_entry *entry = name_table_find(&world->entries, name);
    if (entry == NULL) {
        entry = add_named(&world->entries, sizeof *entry, name, "sets in this world", error);
        if (entry != NULL) {
            entry->world = world;
        }
    }
    return entry;
}

bool registry_await_entry(const store_call *call, const char *world_name, const char *name,
                          bool may_create, set_entry **entry, fault *error) {
    world_entry *world = NULL;
    *entry = NULL;
    if (!await_open(call, world_name, &world, error)) {
        return false;
    }
    if (world != NULL) {
        *entry = name_table_find(&world->entries, name);
    }
    if (*entry != NULL || !may_create) {
        return true;
    }
    world = registry_world(call->store, world_name, error);
    if (world == NULL) {
        return false;
    }
    *entry = registry_entry(world, name, error);
    if (*entry == NULL) {
        registry_forget_if_unused(call->store, world);
    }
    return *entry != NULL;
}

bodies_state *registry_await_bodies(const store_call *call, const char *world_name, fault *error) {
    world_entry *world = NULL;
    if (await_open(call, world_name, &world, error) && world == NULL) {
        world = registry_world(call->store, world_name, error);
    }
    if (world == NULL) {
        return NULL;
    }
    if (world->bodies == NULL) {
        world->bodies = bodies_state_create(world, call->store->history, 0);
    }
    if (world->bodies == NULL) {
        fail_no_memory(error);
        registry_forget_if_unused(call->store, world);
        return NULL;
    }
    return world->bodies;
}

static void free_entry(void *item) {
    set_entry *entry = item;
    set_state_free(&entry->state);
    free(entry);
}

void registry_free_world(world_entry *world) {
    name_table_free(&world->entries, free_entry);
    bodies_state_free(world->bodies);
    free(world);
}

void registry_forget_if_unused(store *the_store, world_entry *world) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    if (!world->exists && !world->closed && world->users == 0) {
        name_table_remove(&the_store->worlds, world->name);
        registry_free_world(world);
    }
}

void registry_use(set_entry *entry) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    entry->users++;
    entry->world->users++;
}

void registry_release(store *the_store, set_entry *entry) {
    EB_ASSERT(mutex_is_held(RANK_STORE) && entry->users > 0);
    world_entry *world = entry->world;
    entry->users--;
    if (entry->users == 0 && entry->committed.serial == 0) {
        name_table_remove(&world->entries, entry->name);
        free_entry(entry);
    }
    registry_release_world(the_store, world);
}

void registry_release_world(store *the_store, world_entry *world) {
    EB_ASSERT(mutex_is_held(RANK_STORE) && world->users > 0);
    world->users--;
    if (world->users == 0 && world->closed) {
        pthread_cond_broadcast(&the_store->changed);
    }
    registry_forget_if_unused(the_store, world);
}

void registry_commit(set_entry *entry, const set_info *info) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    world_entry *world = entry->world;
    world->exists = true;
    if (entry->committed.serial != 0) {
        world->set_count--;
    }
    if (info->serial != 0) {
        world->set_count++;
    }
    world->point_count += info->count - entry->committed.count;
    entry->committed = *info;
}

store_totals registry_count(const store *the_store) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    store_totals totals = the_store->commit_totals;
    name_cursor at = {0};
    const world_entry *world = NULL;
    while ((world = name_table_next(&the_store->worlds, &at)) != NULL) {
        if (world->exists) {
            totals.worlds++;
        }
        totals.sets += world->set_count;
        totals.points += world->point_count;
        totals.bodies += world->body_count;
        totals.meshes += world->mesh_count;
    }
    return totals;
}

size_t registry_list_worlds(const store *the_store, const char *after, listed_name *names,
                            size_t limit) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    const name_table *worlds = &the_store->worlds;
    size_t count = 0;
    name_cursor at = name_table_seek(worlds, after);
    const world_entry *world = NULL;
    while (count < limit && (world = name_table_next(worlds, &at)) != NULL) {
        if (world->exists) {
            names[count].sets = world->set_count;
            names[count].points = world->point_count;
            names[count].bodies = world->body_count;
            names[count].meshes = world->mesh_count;
            (void)snprintf(names[count].name, sizeof names->name, "%s", world->name);
            count++;
        }
    }
    return count;
}

size_t registry_list_sets(const store *the_store, const char *world_name, const char *after,
                          listed_name *names, size_t limit) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    const world_entry *world = name_table_find(&the_store->worlds, world_name);
    if (world == NULL) {
        return 0;
    }
    const name_table *entries = &world->entries;
    size_t count = 0;
    name_cursor at = name_table_seek(entries, after);
    const set_entry *entry = NULL;
    while (count < limit && (entry = name_table_next(entries, &at)) != NULL) {
        if (entry->committed.serial != 0) {
            names[count].set = entry->committed;
            (void)snprintf(names[count].name, sizeof names->name, "%s", entry->name);
            count++;
        }
    }
    return count;
}

bodies_state *registry_find_bodies(const store *the_store, const char *world_name) {
    EB_ASSERT(mutex_is_held(RANK_STORE));
    const world_entry *world = name_table_find(&the_store->worlds, world_name);
    return world != NULL ? world->bodies : NULL;
}

size_t registry_list_meshes(const store *the_store, const char *world_name, const char *after,
                            listed_name *names, size_t limit) {
    const bodies_state *state = registry_find_bodies(the_store, world_name);
    if (state == NULL) {
        return 0;
    }
    size_t count = 0;
    name_cursor at = name_table_seek(&state->meshes, after);
    const mesh_entry *mesh = NULL;
    while (count < limit && (mesh = name_table_next(&state->meshes, &at)) != NULL) {
        if (mesh->geometry != NULL) {
            names[count].mesh = mesh->geometry->info;
            (void)snprintf(names[count].name, sizeof names->name, "%s", mesh->name);
            count++;
        }
    }
    return count;
}
