#include "world/slot_map.h"

enum { LEAST_SIZE = 16 };

/* The table's address salts the hash, so that nobody can prepare ids that collide. */
static uint32_t home_of(const eb_slot_map *map, eb_id id) {
    return (uint32_t)eb_mix(id ^ (uintptr_t)map->cells.items) & (map->size - 1);
}

/* The cell that has this id, or the free one where it would go. */
static uint32_t *cell_for(const eb_slot_map *map, const eb_body_hot *bodies, eb_id id) {
    uint32_t *cells = map->cells.items;
    uint32_t at = home_of(map, id);
    while (cells[at] != EB_NONE && bodies[cells[at]].id != id) {
        at = (at + 1) & (map->size - 1);
    }
    return &cells[at];
}

uint32_t eb_slot_map_find(const eb_slot_map *map, const eb_body_hot *bodies, eb_id id) {
    return map->size > 0 ? *cell_for(map, bodies, id) : EB_NONE;
}

void eb_slot_map_add(eb_slot_map *map, const eb_body_hot *bodies, uint32_t slot) {
    *cell_for(map, bodies, bodies[slot].id) = slot;
}

static uint32_t size_for(size_t count) {
    uint32_t size = LEAST_SIZE;
    while (size < 2 * count) {
        size *= 2;
    }
    return size;
}

void eb_slot_map_rebuild(eb_slot_map *map, const eb_body_hot *bodies, uint32_t count) {
    map->size = size_for(count);
    eb_array_shrink(&map->cells, map->size, sizeof(uint32_t));
    memset(map->cells.items, 0xFF, map->size * sizeof(uint32_t));
    for (uint32_t slot = 0; slot < count; slot++) {
        eb_slot_map_add(map, bodies, slot);
    }
}

bool eb_slot_map_reserve(eb_slot_map *map, const eb_body_hot *bodies, size_t count) {
    if (2 * count <= map->size) {
        return true;
    }
    eb_slot_map grown = {.size = size_for(count)};
    if (!eb_array_reserve(&grown.cells, grown.size, sizeof(uint32_t))) {
        return false;
    }
    memset(grown.cells.items, 0xFF, grown.size * sizeof(uint32_t));
    const uint32_t *cells = map->cells.items;
    for (uint32_t at = 0; at < map->size; at++) {
        if (cells[at] != EB_NONE) {
            eb_slot_map_add(&grown, bodies, cells[at]);
        }
    }
    eb_array_free(&map->cells);
    *map = grown;
    return true;
}

/* Backward-shift deletion: later cells move into the hole, so that no search ends early. */
void eb_slot_map_remove(eb_slot_map *map, const eb_body_hot *bodies, uint32_t slot) {
    uint32_t *cells = map->cells.items;
    uint32_t mask = map->size - 1;
    uint32_t hole = (uint32_t)(cell_for(map, bodies, bodies[slot].id) - cells);
    EB_ASSERT(cells[hole] == slot);
    for (uint32_t at = (hole + 1) & mask; cells[at] != EB_NONE; at = (at + 1) & mask) {
        if (((at - home_of(map, bodies[cells[at]].id)) & mask) >= ((at - hole) & mask)) {
            cells[hole] = cells[at];
            hole = at;
        }
    }
    cells[hole] = EB_NONE;
}
