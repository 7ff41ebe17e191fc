/* A world's bodies, as requests use them.
 *
 * Unlike a set, the bodies hold what the disk does not (the latest poses, pairs and history), so
 * they could not be loaded again after a failed commit. A change to bodies is therefore committed
 * first and made in memory afterwards, while ticks go on. Likewise the bodies get a set's new box
 * only once that box is committed. So a tick never sees what might be lost, and never waits for a
 * set or the disk. */
#ifndef SERVER_BODIES_BODIES_H
#define SERVER_BODIES_BODIES_H

#include "store.h"

/* A request's lock on a world's bodies, whether or not the world exists. */
typedef struct bodies_guard {
    eb_world *bodies; /* for reading, queries and ticks */

    /* The store's own. */
    store_call *call;
    struct bodies_state *state;
} bodies_guard;

/* The call must have no guard of a set. */
bool bodies_acquire(bodies_guard *guard, store_call *call, const char *world, fault *error);
void bodies_release(bodies_guard *guard);

/* Where a body's shape comes from. */
typedef struct body_source {
    const char *set; /* NULL for a plain box */
    eb_fit fit;
} body_source;

/* These two need the guard of the bodies, and the name is borrowed from that guard. */
body_source bodies_source_of(const eb_shape *shape);
uint64_t bodies_points_in(const eb_shape *shape);

/* Tick numbers are reserved on the disk well ahead, so that none repeats after a crash. */
bool bodies_has_reserved(const bodies_guard *guard, uint64_t tick);

/* Comes after a tick, and sees to it that its poses are saved. */
void bodies_note_tick(bodies_guard *guard);

/* A counter that the bodies keep for the caller, who uses it to judge where ticks should run. */
unsigned *bodies_slow_ticks(bodies_guard *guard);

/* The rest need a call that may wait and has no guard. They return once their change is
 * committed. */

bool bodies_reserve_ticks(store_call *call, const char *world, fault *error);

/* Saves all that another node needs to go on from the last tick, except the history. The world must
 * be unloaded next. Here the call's count of guards must be 1, so that it is never parked. */
bool bodies_hand_over(store_call *call, const char *world, fault *error);

/* Adds or replaces bodies. They come without shapes, and are given those of their sources. */
bool bodies_put(store_call *call, const char *world, eb_body *bodies, const body_source *sources,
                size_t count, size_t *added, fault *error);

bool bodies_remove(store_call *call, const char *world, const eb_id *ids, size_t count,
                   eb_missing missing, size_t *removed, fault *error);

#endif
