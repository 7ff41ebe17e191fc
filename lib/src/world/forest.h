/* Keeps a world's bodies in its trees. The trees are only an index: whatever fails here leaves
 * bodies loose, to be planted later, and changes no answer. */
#ifndef EB_WORLD_FOREST_H
#define EB_WORLD_FOREST_H

#include "world/world.h"

/* Notes that a body has changed or gone, and strikes it from its tree. Never fails. */
void eb_forest_disturb(eb_world *world, uint32_t slot);

/* Plants the loose bodies, for a query. */
bool eb_forest_settle(eb_world *world);

/* Brings the trees up to date for a tick. *fresh gets a bit for each of those that hold the changed
 * bodies, and few others. */
bool eb_forest_renew(eb_world *world, unsigned *fresh);

#endif
