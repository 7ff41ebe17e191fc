/* A tree whose bodies all move a little in each tick need not be built anew each time. */
#ifndef EB_WORLD_REFIT_H
#define EB_WORLD_REFIT_H

#include "world/world.h"

/* Whether that is worth trying, when so many of its bodies have changed. */
bool eb_refit_suits(const eb_world *world, const eb_bvh *tree, size_t changed);

/* Gives the tree its bodies' present bounds. False if that has left it too poor to walk. */
bool eb_refit(eb_world *world, eb_bvh *tree);

#endif
