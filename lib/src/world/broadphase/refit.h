/* Refitting gives a BVH its items' new AABBs and keeps its structure. That is cheaper than a new
 * build where nearly all items move a little in each tick. */
#ifndef EB_WORLD_BROADPHASE_REFIT_H
#define EB_WORLD_BROADPHASE_REFIT_H

#include "world/broadphase/forest.h"

/* Refits the largest tree that is worth it, and returns its index. Returns EB_NO_TREE if there is
 * none, or if the refit has left that tree too slow to walk. */
uint32_t eb_forest_refit_one(eb_forest *forest, const eb_item_source *source,
                             const eb_forest_changes *changes, uint64_t tick);

#endif
