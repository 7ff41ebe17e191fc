/* Bodies as they stood at a past time, which may lie between two ticks.
 *
 * A body that has not moved since that time is found in the forest. Any other body is found in
 * exactly one frame of the history, that of its next move: only there is its entry old enough to
 * reach back to that time. */
#ifndef EB_WORLD_QUERIES_PAST_H
#define EB_WORLD_QUERIES_PAST_H

#include "world/world.h"

/* This many steps back through the history cost one test. */
#define EB_STEPS_PER_TEST 16

/* The least age at which an entry in this tick's frame says where a body was at an earlier time. */
static inline uint32_t eb_past_least_age(uint64_t tick, double time) {
    return (uint32_t)(tick + 1 - eb_frame_after(time));
}

/* The next two functions add to *steps the steps that they take back through the history. */

/* Writes a BVH item for an entry of a tick's frame. Its AABB holds the body at every time that the
 * entry covers. Returns false if the body is gone, or has no box. */
bool eb_past_item(const eb_world *world, uint64_t tick, uint32_t index, eb_bvh_item *item,
                  size_t *steps);

/* Returns the body of such an entry, and writes its pose at that time. Returns NULL if the body is
 * gone or has no box, or if the entry does not reach back to that time. */
const eb_body_hot *eb_past_body(const eb_world *world, uint64_t tick, uint32_t index, double time,
                                eb_transform *pose, size_t *steps);

/* Writes a cube for each of EB_BVH_WIDTH entries. The cube holds the entry's body, however that is
 * turned, at the given part of the way to its next pose. It is looser than an item's AABB, and far
 * cheaper. Returns a bit for each entry whose body is on a layer of the mask. */
unsigned eb_past_cubes(const eb_world *world, const eb_frame *frame, const uint32_t *indices,
                       double part, uint32_t mask, eb_bvh_lanes *cubes);

#endif
