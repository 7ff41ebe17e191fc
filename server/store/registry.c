#include "registry.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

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

bool registry_await_open(const store_call *call, const char *name, world_entry **world,
                         fault *error) {
    store *the_store = call->store;
    world_entry *found = name_table_find(&the_store->worlds, name);
    /* Whoever has closed the world is waiting for the leases that a call already has. */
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
    world_entry *world = name_table_find(&the_store->worlds, name);
    return world != NULL ? world
                         : add_named(&the_store->worlds, sizeof *world, name, "worlds", error);
}

set_entry *registry_entry(world_entry *world, const char *name, fault *error) {
    set_entry *entry = name_table_find(&world->entries, name);
    if (entry == NULL) {
        entry = add_named(&world->entries, sizeof *entry, name, "sets in this world", error);
        if (entry != NULL) {
            entry->world = world;
        }
    }
    return entry;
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
    if (!world->exists && !world->closed && world->users == 0) {
        name_table_remove(&the_store->worlds, world->name);
        registry_free_world(world);
    }
}

void registry_use(set_entry *entry) {
    entry->users++;
    entry->world->users++;
}

void registry_release(store *the_store, set_entry *entry) {
    world_entry *world = entry->world;
    if (--entry->users == 0 && entry->committed.serial == 0) {
        name_table_remove(&world->entries, entry->name);
        free_entry(entry);
    }
    registry_release_world(the_store, world);
}

void registry_release_world(store *the_store, world_entry *world) {
    if (--world->users == 0 && world->closed) {
        pthread_cond_broadcast(&the_store->changed);
    }
    registry_forget_if_unused(the_store, world);
}

void registry_commit(set_entry *entry, const set_info *info) {
    world_entry *world = entry->world;
    world->exists = true;
    world->set_count += (uint64_t)(info->serial != 0) - (uint64_t)(entry->committed.serial != 0);
    world->point_count += info->count - entry->committed.count;
    entry->committed = *info;
}

size_t store_dim_of(store *the_store, const char *world, const char *name) {
    mutex_lock(&the_store->lock);
    const world_entry *found = name_table_find(&the_store->worlds, world);
    const set_entry *entry = found != NULL ? name_table_find(&found->entries, name) : NULL;
    size_t dim = entry != NULL && entry->committed.serial != 0 ? entry->committed.settings.dim : 0;
    mutex_unlock(&the_store->lock);
    return dim;
}

static size_t list_worlds(const name_table *worlds, const char *after, listed_name *names,
                          size_t limit) {
    size_t count = 0;
    name_cursor at = name_table_seek(worlds, after);
    const world_entry *world = NULL;
    while (count < limit && (world = name_table_next(worlds, &at)) != NULL) {
        if (world->exists) {
            names[count].sets = world->set_count;
            names[count].points = world->point_count;
            names[count].bodies = world->body_count;
            (void)snprintf(names[count++].name, sizeof names->name, "%s", world->name);
        }
    }
    return count;
}

static size_t list_sets(const name_table *entries, const char *after, listed_name *names,
                        size_t limit) {
    size_t count = 0;
    name_cursor at = name_table_seek(entries, after);
    const set_entry *entry = NULL;
    while (count < limit && (entry = name_table_next(entries, &at)) != NULL) {
        if (entry->committed.serial != 0) {
            names[count].set = entry->committed;
            (void)snprintf(names[count++].name, sizeof names->name, "%s", entry->name);
        }
    }
    return count;
}

size_t registry_list(store *the_store, const char *world, const char *after, listed_name *names,
                     size_t limit) {
    size_t count = 0;
    mutex_lock(&the_store->lock);
    if (world == NULL) {
        count = list_worlds(&the_store->worlds, after, names, limit);
    } else {
        const world_entry *found = name_table_find(&the_store->worlds, world);
        count = found != NULL ? list_sets(&found->entries, after, names, limit) : 0;
    }
    mutex_unlock(&the_store->lock);
    return count;
}
