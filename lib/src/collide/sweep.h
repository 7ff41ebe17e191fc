/* What a body may cover on the straight way between two stances. */
#ifndef EB_COLLIDE_SWEEP_H
#define EB_COLLIDE_SWEEP_H

#include "collide/posed_box.h"

/* At the end of the way. One that turns stays inside both the solid and the sphere. */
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

bool eb_sweeps_meet(const eb_sweep *a, const eb_sweep *b);

#endif
