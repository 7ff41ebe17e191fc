/* Gathers bodies from their slots into the forms that the broad and narrow phases work on. */
#ifndef EB_WORLD_GATHER_H
#define EB_WORLD_GATHER_H

#include "collide/sweep.h"
#include "simd/body_batch.h"
#include "world/world.h"

/* Copies the bodies in up to EB_BODY_BATCH_SIZE slots into a structure of arrays. */
void eb_gather(eb_body_batch *batch, const eb_body_hot *bodies, const uint32_t *slots,
               size_t count);

/* Writes the AABBs of as many bodies. That of a swept body covers its whole sweep. */
void eb_gather_aabbs(const eb_world *world, const uint32_t *slots, size_t count, eb_column *low,
                     eb_column *high);

/* Writes a body's sweep in the present tick. A body that is not swept gets one of no length. */
void eb_gather_sweep(const eb_world *world, uint32_t slot, eb_sweep *sweep);

#endif
