#include "bodies/dirty_ids.h"

#include <stdlib.h>

#include "assertion.h"
#include "registry.h"

/* The flags of a cell. An id is dirty while it has one of the first two. */
static const uint64_t IS_CHANGED = UINT64_C(1) << 63;  /* since the last save began */
static const uint64_t IS_SAVING = UINT64_C(1) << 62;   /* the save under way covers it */
static const uint64_t IS_ON_DISK = UINT64_C(1) << 61;  /* the disk has a body without that save */
static const uint64_t IS_IN_SAVE = UINT64_C(1) << 60;  /* the disk has a body with that save */
static const uint64_t IS_OCCUPIED = UINT64_C(1) << 59; /* tells id 0 from an unused cell */

enum { MIN_CAPACITY = 64 };

static eb_id id_in(uint64_t cell) {
    return cell & EB_MAX_ID;
}

static bool is_dirty(uint64_t cell) {
    return (cell & (IS_CHANGED | IS_SAVING)) != 0;
}

static bool has_body(const eb_world *world, eb_id id) {
    eb_body body;
    return eb_world_get(world, id, &body) == EB_OK;
}

/* The id's cell, or else the unused one where it would go. The table must have cells. */
static uint64_t *find(const dirty_ids *table, eb_id id) {
    const uint64_t golden_ratio = UINT64_C(0x9E3779B97F4A7C15);
    uint64_t hash = (id ^ table->seed) * golden_ratio;
    hash = (hash ^ hash >> 32) * golden_ratio;
    size_t place = (size_t)(hash >> 32) & (table->capacity - 1);
    while (table->cells[place] != 0 && id_in(table->cells[place]) != id) {
        place = (place + 1) & (table->capacity - 1);
    }
    return &table->cells[place];
}

static void clean_cell(dirty_ids *table, uint64_t *cell) {
    EB_ASSERT(is_dirty(*cell) && table->count > 0);
    *cell = id_in(*cell) | IS_OCCUPIED;
    table->count--;
}

void dirty_ids_free(dirty_ids *table) {
    free(table->cells);
    *table = (dirty_ids){0};
}

void dirty_ids_trim(dirty_ids *table) {
    if (table->count == 0) {
        dirty_ids_free(table);
    }
}

bool dirty_ids_reserve(dirty_ids *table, size_t more) {
    if (2 * (table->used + more) <= table->capacity) {
        return true;
    }
    dirty_ids fresh = *table;
    fresh.capacity = MIN_CAPACITY;
    while (fresh.capacity < 3 * (table->count + more)) {
        fresh.capacity *= 2;
    }
    fresh.cells = calloc(fresh.capacity, sizeof *fresh.cells);
    if (fresh.cells == NULL) {
        return false;
    }
    fresh.used = table->count;
    fresh.seed = registry_new_stamp();
    for (size_t i = 0; i < table->capacity; i++) {
        if (is_dirty(table->cells[i])) {
            *find(&fresh, id_in(table->cells[i])) = table->cells[i];
        }
    }
    free(table->cells);
    *table = fresh;
    return true;
}

void dirty_ids_mark(dirty_ids *table, eb_id id, bool existed) {
    EB_ASSERT(id <= EB_MAX_ID && 2 * table->used < table->capacity);
    uint64_t *cell = find(table, id);
    if (*cell == 0) {
        table->used++;
    }
    if (!is_dirty(*cell)) {
        *cell = id | IS_OCCUPIED | (existed ? IS_ON_DISK : 0);
        table->count++;
    }
    *cell |= IS_CHANGED;
}

void dirty_ids_note_absent(dirty_ids *table, eb_id id) {
    uint64_t *cell = find(table, id);
    if (is_dirty(*cell) && (*cell & (IS_ON_DISK | IS_SAVING)) == 0) {
        clean_cell(table, cell);
    }
}

bool dirty_ids_has(const dirty_ids *table, eb_id id) {
    return table->count > 0 && is_dirty(*find(table, id));
}

void dirty_ids_clean(dirty_ids *table, eb_id id) {
    EB_ASSERT(!table->is_saving);
    if (dirty_ids_has(table, id)) {
        clean_cell(table, find(table, id));
    }
}

bool dirty_ids_is_on_disk(const dirty_ids *table, const eb_world *world, eb_id id) {
    EB_ASSERT(!table->is_saving);
    return dirty_ids_has(table, id) ? (*find(table, id) & IS_ON_DISK) != 0 : has_body(world, id);
}

void dirty_ids_begin_save(dirty_ids *table, const eb_world *world, buffer *present, buffer *gone) {
    EB_ASSERT(!table->is_saving);
    table->is_saving = true;
    for (size_t i = 0; i < table->capacity; i++) {
        uint64_t *cell = &table->cells[i];
        if (!is_dirty(*cell)) {
            continue;
        }
        eb_id id = id_in(*cell);
        *cell = (*cell & ~IS_CHANGED) | IS_SAVING;
        if (has_body(world, id)) {
            *cell |= IS_IN_SAVE;
            buffer_add(present, &id, sizeof id);
        } else if ((*cell & IS_ON_DISK) != 0) {
            buffer_add(gone, &id, sizeof id);
        } else {
            clean_cell(table, cell);
        }
    }
}

void dirty_ids_end_save(dirty_ids *table, bool is_committed) {
    for (size_t i = 0; table->is_saving && i < table->capacity; i++) {
        uint64_t *cell = &table->cells[i];
        if ((*cell & IS_SAVING) == 0) {
            continue;
        }
        if (is_committed && (*cell & IS_CHANGED) == 0) {
            clean_cell(table, cell);
            continue;
        }
        bool is_on_disk = (*cell & (is_committed ? IS_IN_SAVE : IS_ON_DISK)) != 0;
        *cell = id_in(*cell) | IS_OCCUPIED | IS_CHANGED | (is_on_disk ? IS_ON_DISK : 0);
    }
    table->is_saving = false;
    dirty_ids_trim(table);
}
