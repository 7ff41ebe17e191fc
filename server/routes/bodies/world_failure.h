/* Turns the failure of a tick, or of a batch of queries, into a fault that names the pose or the
 * query at fault. */
#ifndef SERVER_BODIES_WORLD_FAILURE_H
#define SERVER_BODIES_WORLD_FAILURE_H

#include <eigenbox/tick.h>

#include "context.h"

/* Always returns false. For a batch of queries, tick holds only those. */
bool fail_in_world(context *ctx, const eb_world *world, const eb_tick *tick, eb_status status,
                   const eb_flaw *flaw);

#endif
