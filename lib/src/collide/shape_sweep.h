/* Continuous collision detection for shapes of any kind. sweep.h does it for their boxes. */
#ifndef EB_COLLIDE_SHAPE_SWEEP_H
#define EB_COLLIDE_SHAPE_SWEEP_H

#include "collide/posed_shape.h"
#include "collide/sweep.h"

/* A shape on its straight way between two poses. It borrows what it points to. */
typedef struct eb_moving_shape {
    eb_local_shape local;
    const eb_transform *from;
    const eb_transform *to;
    const eb_sweep *sweep; /* of its box */
} eb_moving_shape;

/* Whether two shapes whose sweeps meet may have touched at the same moment. That is exact if
 * neither turns. A shape that turns counts as its shape halfway through the turn, grown by as far
 * as its core strays from there, and only within its sweep's sphere. So a sphere is always exact,
 * and so is a capsule that turns about its own axis. */
bool eb_moving_shapes_meet(const eb_narrow_phase *phase, const eb_moving_shape *a,
                           const eb_moving_shape *b);

#endif
