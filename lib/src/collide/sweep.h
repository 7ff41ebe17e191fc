/* A sweep is a volume that holds a box on its straight way between two poses, for continuous
 * collision detection. It is exact if the box does not turn, and too large otherwise. */
#ifndef EB_COLLIDE_SWEEP_H
#define EB_COLLIDE_SWEEP_H

#include "collide/posed_box.h"

/* The box and the sphere are given at the end of the way, and came there along motion. A body that
 * turns stays inside both; one that does not has no sphere. */
typedef struct eb_sweep {
    eb_posed_box posed;
    double motion[3];
    bool turns;
    double position[3];
    double radius;
} eb_sweep;

void eb_sweep_of(const eb_local_box *local, const eb_transform *from, const eb_transform *to,
                 eb_sweep *sweep);

eb_aabb eb_sweep_aabb(const eb_sweep *sweep);

/* Whether the two may have touched at the same moment. */
bool eb_sweeps_meet(const eb_sweep *a, const eb_sweep *b);

#endif
