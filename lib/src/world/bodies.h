/* The steps of removing a body and of taking that back, for a tick that does so. None can fail. */
#ifndef EB_WORLD_BODIES_H
#define EB_WORLD_BODIES_H

#include "world/world.h"

/* All that a slot held. */
typedef struct eb_saved_body {
    eb_body_hot hot;
    eb_body_cold cold;
    uint32_t slot;
    uint8_t flags;
} eb_saved_body;

static inline eb_saved_body eb_world_save_body(const eb_world *world, uint32_t slot) {
    return (eb_saved_body){*eb_world_hot(world, slot), *eb_world_cold(world, slot), slot,
                           *eb_world_flags(world, slot)};
}

/* Removes a body. The caller then frees the sorted ids, which it may have been reading. */
void eb_world_free_slot(eb_world *world, uint32_t slot);

/* Puts a body back into its slot, which must be the one that was freed last. */
void eb_world_revive_body(eb_world *world, const eb_saved_body *saved);

#endif
