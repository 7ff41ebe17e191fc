/* Maps a body's id to its slot. It is a hash table with linear probing, whose cells hold only
 * slots: the keys are read from the bodies. A zeroed map is empty. */
#ifndef EB_WORLD_SLOT_MAP_H
#define EB_WORLD_SLOT_MAP_H

#include "base/array.h"
#include "world/body.h"

typedef struct eb_slot_map {
    eb_array cells;
    uint32_t size; /* a power of two; at most half of the cells are in use */
} eb_slot_map;

bool eb_slot_map_reserve(eb_slot_map *map, const eb_body_hot *bodies, size_t count);

/* Makes the map hold the first count slots and no others, in as little room as it can. The map
 * already had room for those, so this never fails. */
void eb_slot_map_rebuild(eb_slot_map *map, const eb_body_hot *bodies, uint32_t count);

/* Returns EB_NONE if no body has this id. */
uint32_t eb_slot_map_find(const eb_slot_map *map, const eb_body_hot *bodies, eb_id id);

/* For both of these, the body in the slot must have its id. Adding needs reserved room. */
void eb_slot_map_add(eb_slot_map *map, const eb_body_hot *bodies, uint32_t slot);
void eb_slot_map_remove(eb_slot_map *map, const eb_body_hot *bodies, uint32_t slot);

#endif
