/* Entering the bodies' own gate. Whoever enters first gives the shapes the boxes that their sets
 * have committed meanwhile. monitor_leave_bodies leaves the gate. */
#ifndef SERVER_BODIES_BODIES_GUARD_H
#define SERVER_BODIES_BODIES_GUARD_H

#include "monitor.h"

/* For the holder of the writer's gate, who always waits and so cannot fail. It has the priority of
 * a tick, since saves wait for the writer's gate meanwhile. */
void bodies_enter_as_writer(bodies_state *state, store_call *call);

#endif
