#include "world/track.h"

/* That of a quarter turn. Beyond it, a grown box is no smaller than the sphere. */
static const double LONGEST_CHORD = 0.77;

static void place_cube(eb_solid *solid, const double *center, double half) {
    const eb_obb cube = {
        {center[0], center[1], center[2]}, {1, 0, 0, 0, 1, 0, 0, 0, 1}, {half, half, half}};
    eb_solid_from_obb(solid, &cube);
}

/* No point strays from where it is halfway through the turn by more than the chord times its
 * distance from the position. */
static void cover_turn(const eb_core *body, const eb_stance *from, const eb_stance *to,
                       double chord, eb_track *track) {
    eb_stance halfway = *to;
    eb_rotation_between(from->rotation, to->rotation, 0.5, halfway.rotation);
    eb_solid *solid = &track->solid;
    eb_core_solid(body, &halfway, solid);
    double corner[3];
    for (size_t i = 0; i < 3; i++) {
        const eb_obb *local = body->shape != NULL ? &body->shape->box : NULL;
        double offset = local != NULL ? eb_dot3(local->center, local->axes + 3 * i) : 0;
        corner[i] = body->scale * fabs(offset) + body->half_extents[i];
    }
    track->radius = sqrt(eb_dot3(corner, corner));
    if (chord > LONGEST_CHORD) {
        place_cube(solid, to->position, track->radius);
        return;
    }
    for (size_t i = 0; i < 3; i++) {
        solid->half_extents[i] += chord * track->radius;
    }
    eb_solid_finish(solid, eb_largest3(to->position) + track->radius);
}

void eb_track_of(const eb_core *body, const eb_stance *from, const eb_stance *to, eb_track *track) {
    double chord = from == to ? 0 : eb_rotation_chord(from->rotation, to->rotation);
    track->turns = chord > 0;
    if (track->turns) {
        cover_turn(body, from, to, chord, track);
    } else {
        eb_core_solid(body, to, &track->solid);
    }
    double at_start = eb_largest3(from->position);
    for (size_t i = 0; i < 3; i++) {
        track->position[i] = to->position[i];
        track->motion[i] = to->position[i] - from->position[i];
        double center = track->solid.center[i] - track->motion[i];
        at_start = eb_max(fabs(center) + track->solid.reach[i], at_start);
    }
    track->solid.slack = eb_max(EB_SLACK * at_start, track->solid.slack);
}

eb_bounds eb_track_bounds(const eb_track *track) {
    eb_bounds bounds = eb_solid_bounds(&track->solid);
    for (size_t i = 0; i < 3; i++) {
        if (track->turns) {
            double reach = track->radius + track->solid.slack;
            bounds.low[i] = eb_max(track->position[i] - reach, bounds.low[i]);
            bounds.high[i] = eb_min(track->position[i] + reach, bounds.high[i]);
        }
        bounds.low[i] -= eb_max(track->motion[i], 0);
        bounds.high[i] -= eb_min(track->motion[i], 0);
    }
    return bounds;
}

/* b turns, and motion is its own as seen from a. */
static bool sphere_meets(const eb_track *a, const eb_track *b, const double *motion) {
    double reach = b->radius + eb_max(a->solid.slack, b->solid.slack);
    if (!a->turns) {
        return eb_solid_distance_swept(&a->solid, b->position, motion) <= reach;
    }
    eb_solid point;
    place_cube(&point, a->position, 0);
    return eb_solid_distance_swept(&point, b->position, motion) <= reach + a->radius;
}

bool eb_tracks_meet(const eb_track *a, const eb_track *b) {
    if (a->turns && !b->turns) {
        return eb_tracks_meet(b, a);
    }
    double motion[3];
    for (size_t i = 0; i < 3; i++) {
        motion[i] = b->motion[i] - a->motion[i];
    }
    return eb_solids_touch_swept(&a->solid, &b->solid, motion) &&
           (!b->turns || sphere_meets(a, b, motion));
}
