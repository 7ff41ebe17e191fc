#ifndef SERVER_BODIES_WORLD_FAILURE_H
#define SERVER_BODIES_WORLD_FAILURE_H

#include <eigenbox/tick.h>

#include "context.h"

/* Says why a tick, or a batch of queries, has failed. */
bool fail_in_world(context *ctx, const eb_world *world, const eb_tick *tick, eb_status status,
                   const eb_flaw *flaw);

#endif
