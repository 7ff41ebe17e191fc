/* Gives back the memory of bodies that have been removed, by moving the others into the lowest
 * slots. No answer changes, and nothing that a caller has borrowed from a tick or a query moves. */
#ifndef EB_WORLD_COMPACT_H
#define EB_WORLD_COMPACT_H

#include "world/world.h"

/* After so many bodies have been removed: compacts the world if half its slots are free.
 * Amortised O(1) for each of them. */
void eb_compact_if_sparse(eb_world *world, size_t removed);

/* For a world with a free slot. O(slots + entries of the history + pairs), and never fails: where
 * memory runs out, it only gives back less. */
void eb_compact(eb_world *world);

/* At the start of a tick, when the last results are no longer borrowed: frees their room, if they
 * may still be as large as the world was before it was compacted. */
void eb_compact_results(eb_world *world);

/* After a tick that has succeeded, and added so many entries to the history. */
void eb_compact_note_tick(eb_world *world, size_t entries);

#endif
