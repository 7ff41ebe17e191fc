#include "collide/convex_cast.h"

#include "collide/gjk.h"

/* A cast that only grazes a round shape takes some twenty steps, and others a few. */
enum { MOST_STEPS = 100, COST_OF_CLOSED_FORM = 2 };

/* A step needs only a rough plane while the shapes are far apart: one that shows this share less
 * than the gap. */
static const double ROUGH = 0.05;

/* At less than this speed toward a plane, the plane does not stand against the direction. */
static const double GRAZING = 1e-7;
/* On a capsule of less than this many slacks in radius, rounding spoils the closed form's normal.
 */
static const double THIN = 0x1p20;

/* A point against a point or a segment, in closed form */

/* For a point that moves along a unit direction, and a ball at an offset from it: how far the point
 * goes before it meets the ball, or -1. Also writes the ball's normal there, of any length. */
static double meet_ball(const eb_convex_pair *pair, const double *offset, const double *direction,
                        double *normal) {
    double reach = pair->radius + pair->slack;
    if (eb_dot3(offset, offset) <= reach * reach) {
        return 0;
    }
    double along = eb_dot3(offset, direction);
    double aside[3];
    eb_add_scaled3(offset, -along, direction, aside);
    eb_add_scaled3(aside, -eb_dot3(aside, direction), direction, aside);
    double square = eb_dot3(aside, aside);
    if (along <= 0 || square > reach * reach) {
        return -1;
    }
    double depth = sqrt(eb_max(pair->radius * pair->radius - square, 0));
    /* The slack gives a ball of no size a normal against the direction. */
    eb_add_scaled3(aside, pair->radius > pair->slack ? depth : pair->slack, direction, normal);
    eb_scale3(-1, normal, normal);
    return eb_max(along - depth, DBL_MIN);
}

/* Takes from a vector its part along a unit axis, to a rounding of what is left. */
static void flatten(const double *vector, const double *axis, double *flat) {
    eb_add_scaled3(vector, -eb_dot3(vector, axis), axis, flat);
    eb_add_scaled3(flat, -eb_dot3(flat, axis), axis, flat);
}

/* As meet_ball, for the capsule around b. Seen along its axis, the capsule is a disc. A point that
 * enters that disc beyond an end of the capsule can only meet the ball at that end first. Also
 * writes the point of b's core that is met. Returns NaN if rounding leaves that in doubt. */
static double meet_capsule(const eb_convex_pair *pair, const double *direction, double *normal,
                           double *on_b) {
    const double(*ends)[3] = pair->b->corners;
    double axis[3];
    double offset[3];
    double flat_offset[3];
    double flat_direction[3];
    eb_subtract3(ends[1], ends[0], axis);
    double length = sqrt(eb_dot3(axis, axis));
    eb_scale3(1 / length, axis, axis);
    eb_subtract3(ends[0], pair->a->corners[0], offset);
    flatten(offset, axis, flat_offset);
    flatten(direction, axis, flat_direction);
    double speed = eb_max(sqrt(eb_dot3(flat_direction, flat_direction)), 1e-140);
    eb_scale3(1 / speed, flat_direction, flat_direction);
    double distance = meet_ball(pair, flat_offset, flat_direction, normal) / speed;
    double height = distance * eb_dot3(direction, axis) - eb_dot3(offset, axis);
    eb_add_scaled3(ends[0], height, axis, on_b);
    if (distance < 0 || (height >= 0 && height <= length)) {
        flatten(normal, axis, normal);
        return distance;
    }
    eb_copy3(ends[height > 0], on_b);
    eb_subtract3(on_b, pair->a->corners[0], offset);
    distance = meet_ball(pair, offset, direction, normal);
    /* Only rounding can put the hit on the half of that ball which lies inside the capsule. */
    return distance > 0 && (eb_dot3(normal, axis) > 0) != (height > 0) ? NAN : distance;
}

/* Makes an impact at distance 0, given a point of b's core and the way from there to a's. */
static void set_point_of_touch(const eb_convex_pair *pair, const double *on_b,
                               const double *toward_a, eb_impact *impact) {
    double length = sqrt(eb_dot3(toward_a, toward_a));
    double share = length > pair->b_radius ? pair->b_radius / length : 1;
    *impact = (eb_impact){0};
    eb_add_scaled3(on_b, share, toward_a, impact->contact.point);
}

/* Any two cores, by conservative advancement. The gap between the shapes is a convex function of
 * the distance gone. So a can go on to the plane that parts them without passing a touch, which is
 * a step of Newton's method. */

/* The plane that a has last gone to. */
typedef struct plane {
    double normal[3];
    double closing; /* the speed toward it */
    double arrival; /* the distance at which a reaches it */
} plane;

static plane plane_of(const eb_convex_pair *pair, const eb_separation *now, const double *direction,
                      double gone) {
    plane found = {.closing = -eb_dot3(now->normal, direction)};
    eb_copy3(now->normal, found.normal);
    found.arrival = gone + (now->lower - pair->radius) / found.closing;
    return found;
}

/* Beyond this distance, a has wholly passed b. */
static double passing_distance(const eb_convex_pair *pair, const double *direction) {
    double offset[3];
    eb_subtract3(eb_convex_center(pair->b), eb_convex_center(pair->a), offset);
    return eb_dot3(offset, direction) + pair->a->size + pair->b->size + pair->radius +
           2 * pair->slack;
}

/* How far an impact may be moved along the way, and keep its contact. */
static double leeway_of(const eb_convex_pair *pair) {
    return pair->slack + 0x1p-30 * eb_max(pair->a->size, pair->b->size);
}

/* a begins once it has gone start. Above 0, it has no plane yet, so GJK has to go on until it finds
 * one. */
static bool advance(const eb_convex_pair *pair, const double *direction, double start, double reach,
                    eb_impact *impact) {
    double margin = pair->slack + eb_gjk_precision(pair);
    eb_gjk_task task = {
        .near = start > 0 ? pair->slack / 4 : margin, .far = INFINITY, .share = ROUGH};
    eb_separation now;
    plane last = {0};
    double gone = start;
    eb_gjk_guess(pair, &now);
    reach = eb_min(reach, passing_distance(pair, direction));
    for (size_t step = 0;; step++) {
        eb_scale3(gone, direction, task.shift);
        eb_gjk(pair, &task, &now);
        double gap = now.lower - pair->radius - pair->slack;
        if (now.upper <= pair->radius + margin || gap <= 0 || step == MOST_STEPS) {
            break;
        }
        last = plane_of(pair, &now, direction, gone);
        if (last.closing <= 0 || gap > last.closing * (reach - gone) || *pair->phase->tests < 0) {
            return false;
        }
        gone += gap / last.closing;
    }
    double on_b[3];
    eb_simplex_witness(&now.simplex, on_b);
    set_point_of_touch(pair, on_b, now.simplex.nearest, impact);
    if (gone == 0) {
        return true;
    }
    /* Cores that touch show no plane of their own, but the last one still parts them. */
    if (gone == start || (now.upper > margin && eb_dot3(now.normal, direction) < 0)) {
        last = plane_of(pair, &now, direction, gone);
    }
    /* Going on to the plane itself gives the exact distance, but must not carry a past a shape that
     * it only grazes. */
    impact->distance =
        fabs(last.arrival - gone) <= leeway_of(pair) ? eb_max(last.arrival, DBL_MIN) : gone;
    eb_copy3(last.normal, impact->contact.normal);
    return last.closing > 0 || now.lower <= pair->radius + pair->slack / 2;
}

/* Whether the shapes touch once a has gone this far. Also writes where. */
static bool touches_at(const eb_convex_pair *pair, const double *direction, double distance,
                       double *point) {
    eb_gjk_task task = {.near = pair->slack, .far = pair->radius + pair->slack};
    eb_separation now;
    eb_impact there;
    double on_b[3];
    eb_scale3(distance, direction, task.shift);
    eb_gjk_guess(pair, &now);
    eb_gjk(pair, &task, &now);
    eb_simplex_witness(&now.simplex, on_b);
    set_point_of_touch(pair, on_b, now.simplex.nearest, &there);
    eb_copy3(there.contact.point, point);
    return now.lower <= task.far;
}

static bool cast_point(const eb_convex_pair *pair, const double *direction, double reach,
                       eb_impact *impact) {
    double on_b[3];
    double normal[3] = {0};
    double offset[3];
    double distance = 0;
    *pair->phase->tests -= COST_OF_CLOSED_FORM * pair->b->kind;
    if (pair->b->kind == EB_CONVEX_SEGMENT && pair->b->size > pair->slack / 16) {
        distance = meet_capsule(pair, direction, normal, on_b);
    } else {
        eb_copy3(pair->b->corners[0], on_b);
        eb_subtract3(on_b, pair->a->corners[0], offset);
        distance = meet_ball(pair, offset, direction, normal);
    }
    if (isnan(distance)) {
        return advance(pair, direction, 0, reach, impact);
    }
    if (distance < 0) {
        return false;
    }
    if (distance == 0) {
        eb_subtract3(pair->a->corners[0], on_b, offset);
        set_point_of_touch(pair, on_b, offset, impact);
        return true;
    }
    impact->distance = distance;
    (void)eb_normalize(normal, 3, impact->contact.normal);
    eb_add_scaled3(on_b, pair->b_radius, impact->contact.normal, impact->contact.point);
    if (distance <= reach) {
        return true;
    }
    /* Where the point only grazes, rounding moves the distance far more than by the slack. */
    double closing = -eb_dot3(impact->contact.normal, direction);
    return (distance - reach) * closing <= 2 * pair->slack &&
           touches_at(pair, direction, reach, impact->contact.point);
}

bool eb_convex_cast(const eb_convex_pair *pair, const double *direction, double reach,
                    eb_impact *impact) {
    bool is_capsule = pair->b->kind == EB_CONVEX_SEGMENT && pair->radius > THIN * pair->slack;
    bool has_closed_form =
        pair->a->kind == EB_CONVEX_POINT && (pair->b->kind == EB_CONVEX_POINT || is_capsule);
    return has_closed_form ? cast_point(pair, direction, reach, impact)
                           : advance(pair, direction, 0, reach, impact);
}

bool eb_convex_cast_after(const eb_convex_pair *pair, const double *direction, double start,
                          double reach, eb_impact *impact) {
    bool is_met = eb_convex_cast(pair, direction, reach, impact);
    if (is_met && impact->distance > 0 && impact->distance < start - leeway_of(pair)) {
        is_met = advance(pair, direction, start, reach, impact);
    }
    return is_met;
}

bool eb_prefer_face_normal(const eb_convex_pair *pair, const double *direction, eb_impact *impact) {
    eb_obb bounds;
    eb_convex_bounds(pair->b, &bounds);
    double normal[3];
    double down[3];
    double closing = -eb_dot3(bounds.axes + 6, direction);
    eb_scale3(copysign(1, closing), bounds.axes + 6, normal);
    eb_scale3(-1, normal, down);
    double lowest[3];
    eb_convex_support(pair->phase, pair->a, down, lowest);
    eb_subtract3(lowest, bounds.center, lowest);
    double gap = eb_dot3(lowest, normal) - impact->distance * fabs(closing) - pair->radius;
    bool has_area = bounds.half_extents[1] > pair->slack;
    bool parts = has_area && fabs(closing) > GRAZING && gap >= -eb_gjk_precision(pair);
    if (parts) {
        eb_copy3(normal, impact->contact.normal);
    }
    return parts;
}
