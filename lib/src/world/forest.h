/* Keeps a world's bodies in its trees. The trees are only an index: whatever fails here leaves
 * bodies loose, to be planted later, and changes no answer. */
#ifndef EB_WORLD_FOREST_H
#define EB_WORLD_FOREST_H

#include "world/track.h"
#include "world/world.h"

/* Notes that a body has changed or gone, and strikes it from its tree. Never fails. */
void eb_forest_disturb(eb_world *world, uint32_t slot);

/* Plants the loose bodies, for a query. */
bool eb_forest_settle(eb_world *world);

/* Makes one tree of all changed bodies, and of those alone. NULL if memory runs out. */
const eb_bvh *eb_forest_plant_changed(eb_world *world);

/* Of a body during a tick. */
void eb_forest_track(const eb_world *world, uint32_t slot, eb_track *track);

#endif
