/* Finds the pairs of bodies that touch in a tick. The broad phase gives the pairs whose AABBs
 * overlap, and the narrow phase tests those exactly. */
#ifndef EB_WORLD_TICK_PAIRS_H
#define EB_WORLD_TICK_PAIRS_H

#include "world/world.h"

/* Fills world->pairs.found, sorted, with the pairs that have a body in a fresh tree. Subtracts its
 * work from *tests. */
eb_status eb_find_pairs(eb_world *world, unsigned fresh, int64_t *tests);

#endif
