/* A world's bodies, as requests use them.
 *
 * Unlike a set, the bodies hold what the disk does not (the latest ticks, pairs and history), so
 * they could not be loaded again after a failed commit. A request's change to bodies is therefore
 * committed first and made in memory afterwards, while ticks go on. Likewise the bodies get a set's
 * or a mesh's new shape only once that is committed. So a tick sees nothing that might be lost but
 * the work of earlier ticks, and does not wait for a set or the disk. */
#ifndef SERVER_BODIES_BODIES_H
#define SERVER_BODIES_BODIES_H

#include "body_source.h"
#include "store.h"

/* The bodies that a request adds. The store gives them the shapes of their sources. */
typedef struct sourced_bodies {
    const char *list_name; /* for errors */
    eb_body *bodies;
    body_source *sources;
    size_t count;
} sourced_bodies;

/* A request's lock on a world's bodies, whether or not the world exists. */
typedef struct bodies_guard {
    eb_world *bodies; /* for reading and queries */

    /* The store's own. */
    store_call *call;
    struct bodies_state *state;
    const sourced_bodies *pinned; /* NULL unless the guard has the writer's gate too */
} bodies_guard;

/* The call must have no guard of a set. */
bool bodies_acquire(bodies_guard *guard, store_call *call, const char *world, fault *error);

/* The same, for a tick that adds bodies, which have their shapes until the guard is released. Only
 * if one of them is the first to use a set in its form does this wait for more than the guard: for
 * that set, and for any commit of bodies that is under way. */
bool bodies_acquire_to_add(bodies_guard *guard, store_call *call, const char *world,
                           const sourced_bodies *added, fault *error);

void bodies_release(bodies_guard *guard);

/* These two need the guard of the bodies. The first takes NULL too, and borrows the name from that
 * guard. The second is for the shape of a set. */
body_source bodies_source_of(const eb_shape *shape);
uint64_t bodies_points_in(const eb_shape *shape);

/* Tick numbers are reserved on the disk well ahead, so that none repeats after a crash. */
bool bodies_has_reserved(const bodies_guard *guard, uint64_t tick);

/* As eb_world_tick, and sees to it that what the tick has changed is saved. */
eb_status bodies_tick(bodies_guard *guard, const eb_tick *tick, eb_tick_result *result,
                      eb_flaw *flaw);

/* A counter that the bodies keep for the caller, who uses it to judge where ticks should run. */
unsigned *bodies_slow_ticks(bodies_guard *guard);

/* Whether bodies use a set, or have done so until a moment ago. It needs no guard. */
bool bodies_follow_set(store *the_store, const char *world, const char *name);

/* The rest need a call that may wait and has no guard. They return once their change is
 * committed. */

bool bodies_reserve_ticks(store_call *call, const char *world, fault *error);

/* Saves all that another node needs to go on from the last tick, except the history. The world must
 * be unloaded next. Here the call's count of guards must be 1, so that it is never parked. */
bool bodies_hand_over(store_call *call, const char *world, fault *error);

/* Comes before a followed set is dropped. If ticks have removed the set's last body, this saves
 * those ticks, after which the set is no longer followed. The call may still restart. */
bool bodies_let_go_of_set(store_call *call, const char *world, const char *name, fault *error);

/* Adds or replaces bodies. */
bool bodies_put(store_call *call, const char *world, const sourced_bodies *list, size_t *added,
                fault *error);

bool bodies_remove(store_call *call, const char *world, const eb_id *ids, size_t count,
                   eb_missing missing, size_t *removed, fault *error);

#endif
