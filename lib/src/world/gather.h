/* The boxes of a world's bodies as they are now, for the trees and the tests. */
#ifndef EB_WORLD_GATHER_H
#define EB_WORLD_GATHER_H

#include "collide/sweep.h"
#include "simd/body_batch.h"
#include "world/world.h"

/* Copies the bodies in up to EB_SQUAD_SIZE slots into a squad. */
void eb_gather(eb_body_batch *batch, const eb_body_hot *bodies, const uint32_t *slots,
               size_t count);

/* Their bounds, over the whole way where they are swept. */
void eb_gather_aabbs(const eb_world *world, const uint32_t *slots, size_t count, eb_column *low,
                     eb_column *high);

void eb_gather_sweep(const eb_world *world, uint32_t slot, eb_sweep *sweep);

#endif
