/* Bodies as they stood at a past time, which may lie between two ticks.
 *
 * Those that have not moved since are in the forest. Each of the others is in exactly one frame,
 * that of its next move. There its entry is old enough to reach back to that time. */
#ifndef EB_WORLD_QUERIES_PAST_H
#define EB_WORLD_QUERIES_PAST_H

#include "world/world.h"

/* So many steps back through the history cost one test. */
#define EB_STEPS_PER_TEST 16

/* The age from which an entry of this tick's frame, which is after time, says where a body was. */
static inline uint32_t eb_past_least_age(uint64_t tick, double time) {
    return (uint32_t)(tick + 1 - eb_frame_after(time));
}

/* These two add to *steps those that they take back through the history. */

/* Writes an item for an entry of a tick's frame, with bounds that hold its body at every time that
 * the entry covers. False if that body is gone, or has no box. */
bool eb_past_item(const eb_world *world, uint64_t tick, uint32_t index, eb_bvh_item *item,
                  size_t *steps);

/* The body of such an entry, and its stance at that time; or NULL if the entry does not say. */
const eb_body_hot *eb_past_body(const eb_world *world, uint64_t tick, uint32_t index, double time,
                                eb_transform *pose, size_t *steps);

/* Writes a cube for each of EB_BVH_WIDTH entries, which holds its body however that is
 * turned, at the given part of the way to its next stance. It is looser than an item's bounds, and
 * far cheaper. Returns a bit for each entry whose body is on a layer of the mask. */
unsigned eb_past_cubes(const eb_world *world, const eb_frame *frame, const uint32_t *indices,
                       double part, uint32_t mask, eb_bvh_lanes *cubes);

#endif
