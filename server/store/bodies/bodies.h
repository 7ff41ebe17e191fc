/* A world's bodies: its scene.
 *
 * Unlike a set, a scene holds what the disk does not (the latest poses, pairs and history), so it
 * could not be loaded again after a failed commit. Its bodies are therefore committed first and
 * changed afterwards, while ticks go on; and it hears of a set's new box only once that is
 * committed. A tick thus never sees what might be lost, and never waits for a set or the disk. */
#ifndef SERVER_BODIES_BODIES_H
#define SERVER_BODIES_BODIES_H

#include "store.h"

/* The sole use of a world's bodies, whether or not the world exists. */
typedef struct bodies_guard {
    eb_world *bodies; /* for reading, queries and ticks */

    /* The store's own. */
    store_call *call;
    struct bodies_state *state;
} bodies_guard;

/* The call has no lease on a set. */
bool bodies_acquire(bodies_guard *guard, store_call *call, const char *world, fault *error);
void bodies_release(bodies_guard *guard);

/* Where a body's shape comes from. */
typedef struct body_source {
    const char *set; /* NULL for a plain box */
    eb_fit fit;
} body_source;

/* These two need a lease, and borrow from it. */
body_source bodies_source_of(const eb_shape *shape);
uint64_t bodies_points_in(const eb_shape *shape);

/* Tick numbers are reserved on the disk well ahead, so that none repeats after a crash. */
bool bodies_has_reserved(const bodies_guard *guard, uint64_t tick);

/* After a tick: sees to it that its poses are saved. */
void bodies_note_tick(bodies_guard *guard);

/* A count that the scene keeps for its caller, who judges where ticks should run. */
unsigned *bodies_slow_ticks(bodies_guard *guard);

/* The rest need a call that may wait and has no lease, and return once they are committed. */

bool bodies_reserve_ticks(store_call *call, const char *world, fault *error);

/* Saves all that another node needs to go on from the last tick, but for the history. The world is
 * then unloaded. Here the call counts as having a lease, so that it is never queued. */
bool bodies_hand_over(store_call *call, const char *world, fault *error);

/* The bodies come without shapes, and are given them. */
bool bodies_put(store_call *call, const char *world, eb_body *bodies, const body_source *sources,
                size_t count, size_t *added, fault *error);

bool bodies_remove(store_call *call, const char *world, const eb_id *ids, size_t count,
                   eb_missing missing, size_t *removed, fault *error);

#endif
