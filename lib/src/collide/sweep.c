#include "collide/sweep.h"

#include "base/assertion.h"

/* The chord of a quarter turn. Beyond it, a grown box is no smaller than the sphere. */
static const double LONGEST_CHORD = 0.77;

static void place_cube(eb_posed_box *posed, const double *center, double half) {
    const eb_obb cube = {
        {center[0], center[1], center[2]}, {1, 0, 0, 0, 1, 0, 0, 0, 1}, {half, half, half}};
    eb_posed_box_from_obb(posed, &cube);
}

/* Covers a turning box with its box halfway through the turn, grown. No point strays from its
 * halfway place by more than the chord times its distance from the body's position. */
static void cover_turn(const eb_local_box *local, const eb_transform *from, const eb_transform *to,
                       double chord, eb_sweep *sweep) {
    eb_transform halfway = *to;
    eb_rotation_between(from->rotation, to->rotation, 0.5, halfway.rotation);
    eb_posed_box *posed = &sweep->posed;
    eb_posed_box_place(posed, local, &halfway);
    double corner[3];
    for (size_t i = 0; i < 3; i++) {
        const eb_obb *frame = local->frame;
        double offset = frame != NULL ? eb_dot3(frame->center, frame->axes + 3 * i) : 0;
        corner[i] = local->scale * fabs(offset) + local->half_extents[i];
    }
    sweep->radius = sqrt(eb_dot3(corner, corner));
    if (chord > LONGEST_CHORD) {
        place_cube(posed, to->position, sweep->radius);
        return;
    }
    for (size_t i = 0; i < 3; i++) {
        posed->half_extents[i] += chord * sweep->radius;
    }
    eb_posed_box_finish(posed, eb_largest3(to->position) + sweep->radius);
}

void eb_sweep_of(const eb_local_box *local, const eb_transform *from, const eb_transform *to,
                 eb_sweep *sweep) {
    double chord = from == to ? 0 : eb_rotation_chord(from->rotation, to->rotation);
    sweep->turns = chord > 0;
    if (sweep->turns) {
        cover_turn(local, from, to, chord, sweep);
    } else {
        eb_posed_box_place(&sweep->posed, local, to);
    }
    double at_start = eb_largest3(from->position);
    for (size_t i = 0; i < 3; i++) {
        sweep->position[i] = to->position[i];
        sweep->motion[i] = to->position[i] - from->position[i];
        double center = sweep->posed.center[i] - sweep->motion[i];
        at_start = eb_max(fabs(center) + sweep->posed.reach[i], at_start);
    }
    sweep->posed.slack = eb_max(EB_SLACK * at_start, sweep->posed.slack);
}

eb_aabb eb_sweep_aabb(const eb_sweep *sweep) {
    eb_aabb aabb = eb_posed_box_aabb(&sweep->posed);
    for (size_t i = 0; i < 3; i++) {
        if (sweep->turns) {
            double reach = sweep->radius + sweep->posed.slack;
            aabb.low[i] = eb_max(sweep->position[i] - reach, aabb.low[i]);
            aabb.high[i] = eb_min(sweep->position[i] + reach, aabb.high[i]);
        }
        aabb.low[i] -= eb_max(sweep->motion[i], 0);
        aabb.high[i] -= eb_min(sweep->motion[i], 0);
    }
    return aabb;
}

/* Whether the sphere of b, which turns, meets a. motion is that of b relative to a. */
static bool sphere_meets(const eb_sweep *a, const eb_sweep *b, const double *motion) {
    EB_ASSERT(b->turns);
    double reach = b->radius + eb_max(a->posed.slack, b->posed.slack);
    if (!a->turns) {
        return eb_posed_box_distance_swept(&a->posed, b->position, motion) <= reach;
    }
    eb_posed_box point;
    place_cube(&point, a->position, 0);
    return eb_posed_box_distance_swept(&point, b->position, motion) <= reach + a->radius;
}

bool eb_sweeps_meet(const eb_sweep *a, const eb_sweep *b) {
    if (a->turns && !b->turns) {
        return eb_sweeps_meet(b, a);
    }
    double motion[3];
    for (size_t i = 0; i < 3; i++) {
        motion[i] = b->motion[i] - a->motion[i];
    }
    return eb_posed_boxes_touch_swept(&a->posed, &b->posed, motion) &&
           (!b->turns || sphere_meets(a, b, motion));
}
