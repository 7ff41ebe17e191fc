/* Compaction gives back the memory of removed bodies, by moving the other bodies into the lowest
 * slots. No answer changes, and nothing that a caller has borrowed from a tick or a query moves. */
#ifndef EB_WORLD_COMPACT_H
#define EB_WORLD_COMPACT_H

#include "world/world.h"

/* Call this after removing bodies. It compacts the world if half of the slots are free, in
 * amortised O(1) for each removed body. */
void eb_compact_if_sparse(eb_world *world, size_t removed);

/* Compacts a world that has a free slot, in O(slots + entries of the history + pairs). It never
 * fails: if memory runs out, it only gives back less. */
void eb_compact(eb_world *world);

/* Call this at the start of a tick, when the last results are no longer borrowed. Soon after a
 * compaction their arrays may still be sized for the larger world, and then it frees them. */
void eb_compact_results(eb_world *world);

/* Call this after a tick has succeeded, with the number of entries that it added to the history. */
void eb_compact_note_tick(eb_world *world, size_t entries);

#endif
