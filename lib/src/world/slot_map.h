/* From a body's id to its slot: a hash table of slots, whose keys are in the bodies.
 * Zeroed, it is empty. */
#ifndef EB_WORLD_SLOT_MAP_H
#define EB_WORLD_SLOT_MAP_H

#include "base/array.h"
#include "world/body.h"

typedef struct eb_slot_map {
    eb_array cells;
    uint32_t size; /* a power of two, at most half full */
} eb_slot_map;

bool eb_slot_map_reserve(eb_slot_map *map, const eb_body_hot *bodies, size_t count);

/* Lists the bodies in the first count slots and no others, in as little room as it can. It had room
 * for them, so it never fails. */
void eb_slot_map_rebuild(eb_slot_map *map, const eb_body_hot *bodies, uint32_t count);

/* EB_NONE if there is none. */
uint32_t eb_slot_map_find(const eb_slot_map *map, const eb_body_hot *bodies, eb_id id);

/* In both, the body has its id. Adding needs reserved room. */
void eb_slot_map_add(eb_slot_map *map, const eb_body_hot *bodies, uint32_t slot);
void eb_slot_map_remove(eb_slot_map *map, const eb_body_hot *bodies, uint32_t slot);

#endif
