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

/* The pose that a body is swept from in the present tick, or else its present one. */
static inline const eb_transform *eb_gather_start(const eb_world *world, uint32_t slot) {
    const eb_body_hot *body = eb_world_hot(world, slot);
    return (*eb_world_flags(world, slot) & EB_SWEPT) != 0
               ? eb_frame_pose(eb_history_frame(&world->history, body->since), body->last_entry)
               : &body->pose;
}

/* Writes a body's sweep in the present tick. A body that is not swept gets one of no length. */
static inline void eb_gather_sweep(const eb_world *world, uint32_t slot, eb_sweep *sweep) {
    const eb_body_hot *body = eb_world_hot(world, slot);
    const eb_local_box local = eb_body_local_box(body);
    eb_sweep_of(&local, eb_gather_start(world, slot), &body->pose, sweep);
}

#endif
