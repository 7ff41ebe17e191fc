/* Finds which bodies each observer sees in a tick. An observer is a body that has a view. */
#ifndef EB_WORLD_TICK_VISIBILITY_H
#define EB_WORLD_TICK_VISIBILITY_H

#include "world/world.h"

/* Fills world->visible.found, sorted, with the visible pairs whose observer has changed or whose
 * other body is in a fresh tree. Subtracts its work from *tests. */
eb_status eb_find_visible(eb_world *world, unsigned fresh, int64_t *tests);

#endif
