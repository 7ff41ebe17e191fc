/* A shape (the public eb_shape) is a box or a collider that many bodies share. Each shape keeps a
 * list of its bodies, so that they can follow when it changes. */
#ifndef EB_WORLD_SHARED_SHAPE_H
#define EB_WORLD_SHARED_SHAPE_H

#include "world/world.h"

/* Sizes a body's bounding box, and adds the body to its shape's list, if it has a shape. */
void eb_shape_attach(eb_world *world, uint32_t slot);
void eb_shape_detach(eb_world *world, uint32_t slot);

#endif
