/* The boxes of a world's bodies as they are now, for the trees and the tests. */
#ifndef EB_WORLD_MUSTER_H
#define EB_WORLD_MUSTER_H

#include "simd/squad.h"
#include "world/track.h"
#include "world/world.h"

/* Copies the bodies in up to EB_SQUAD_SIZE slots into a squad. */
void eb_muster(eb_squad *squad, const eb_core *bodies, const uint32_t *slots, size_t count);

/* Their bounds, over the whole way where they are swept. */
void eb_muster_bounds(const eb_world *world, const uint32_t *slots, size_t count, eb_column *low,
                      eb_column *high);

void eb_muster_track(const eb_world *world, uint32_t slot, eb_track *track);

#endif
