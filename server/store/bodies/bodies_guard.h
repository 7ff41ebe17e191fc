/* Entering the bodies' own gate. Whoever enters first brings the shapes up to date with what their
 * sets have committed meanwhile. monitor_leave_bodies leaves the gate. */
#ifndef SERVER_BODIES_BODIES_GUARD_H
#define SERVER_BODIES_BODIES_GUARD_H

#include "monitor.h"

/* For the holder of the writer's gate or of the meshes' gate, who always waits and so cannot fail.
 * It has the priority of a tick, since others wait for the first gate meanwhile. */
void bodies_enter_as_writer(bodies_state *state, store_call *call);

#endif
