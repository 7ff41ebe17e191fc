/* Which bodies have a shape. */
#ifndef EB_WORLD_SHARED_SHAPE_H
#define EB_WORLD_SHARED_SHAPE_H

#include "world/world.h"

/* Works out a body's half extents, and lists it with its shape, if it has one. */
void eb_shape_attach(eb_world *world, uint32_t slot);
void eb_shape_detach(eb_world *world, uint32_t slot);

#endif
