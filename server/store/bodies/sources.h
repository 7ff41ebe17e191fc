/* Gives the bodies of a request the shapes of the sets and meshes that they name. */
#ifndef SERVER_BODIES_SOURCES_H
#define SERVER_BODIES_SOURCES_H

#include "bodies/bodies.h"
#include "registry.h"

/* Inside the bodies' gate: finds all shapes, or returns false if that takes the writer's gate. The
 * shapes last until the bodies' gate is left. */
bool sources_find_at_once(const bodies_state *state, const sourced_bodies *list);

/* The rest are for the holder of the writer's gate. */

/* Outside the bodies' gate: finds the shapes of sets, and starts following those sets. It may leave
 * the writer's gate meanwhile. sources_unpin_sets must follow, even after a failure. */
bool sources_pin_sets(bodies_state *state, store_call *call, const sourced_bodies *list,
                      fault *error);

/* Inside the bodies' gate: finds the shapes of meshes, which last until the writer's gate is left.
 */
bool sources_find_meshes(const bodies_state *state, const sourced_bodies *list, fault *error);

/* Inside the bodies' gate: lets the sets be pruned again. */
void sources_unpin_sets(bodies_state *state, const sourced_bodies *list);

#endif
