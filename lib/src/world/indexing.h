/* Keeps a world's bodies in the broad phase's forest.
 *
 * A body that waits for a tree is loose. The trees are only an index, so if memory runs out here,
 * bodies stay loose until the next try, and no answer changes. */
#ifndef EB_WORLD_INDEXING_H
#define EB_WORLD_INDEXING_H

#include "world/world.h"

/* Notes that a body has changed or gone, and takes it out of its tree. Never fails. */
void eb_world_mark_changed(eb_world *world, uint32_t slot);

/* Gives the loose bodies a tree, as queries need. Returns false if memory runs out. */
bool eb_world_index_loose(eb_world *world);

/* Brings the forest up to date for a tick. *fresh gets a bit for each of the one or two trees that
 * now hold the changed bodies, and few others. Returns false if memory runs out. */
bool eb_world_renew_forest(eb_world *world, unsigned *fresh);

#endif
