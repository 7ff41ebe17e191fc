/* What a body may cover on the straight way between two stances. */
#ifndef EB_WORLD_TRACK_H
#define EB_WORLD_TRACK_H

#include "world/body.h"

/* At the end of the way. One that turns stays inside both the solid and the sphere. */
typedef struct eb_track {
    eb_solid solid;
    double motion[3];
    bool turns;
    double position[3];
    double radius;
} eb_track;

void eb_track_of(const eb_core *body, const eb_stance *from, const eb_stance *to, eb_track *track);

eb_bounds eb_track_bounds(const eb_track *track);

bool eb_tracks_meet(const eb_track *a, const eb_track *b);

#endif
