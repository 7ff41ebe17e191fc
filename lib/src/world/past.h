/* Bodies as they stood at a past time, which may lie between two ticks.
 *
 * Those that have not moved since are in the forest. Each of the others is in exactly one frame,
 * that of its next move, and a frame gets a tree of its own when it is first asked. */
#ifndef EB_WORLD_PAST_H
#define EB_WORLD_PAST_H

#include "world/world.h"

/* Whether the frame of this tick, which is after time, may have a stance that held then. */
static inline bool eb_past_covers(const eb_frame *frame, uint64_t tick, double time) {
    return frame->count > 0 && (double)tick - frame->oldest <= time;
}

/* Over the entries of a tick's frame. NULL if memory runs out; empty if tests do. */
const eb_bvh *eb_past_tree(eb_world *world, uint64_t tick, int64_t *tests);

/* The body of such an entry, and its stance at that time; or NULL if the entry does not say. */
const eb_core *eb_past_body(const eb_world *world, uint64_t tick, uint32_t index, double time,
                            eb_stance *stance);

#endif
