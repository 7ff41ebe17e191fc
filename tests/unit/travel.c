#include "unit/travel.h"

/* A tolerance across the way moves a slanting contact by several along it. So its point and its
 * plane may be off by this many. */
static const real CONTACT_SLACK = 30;

travel travel_of(const eb_query *query, const figure *body) {
    const eb_ray_query *ray = query->kind == EB_QUERY_CAST ? &query->cast.ray : &query->ray;
    travel made = {body, figure_of_query(query), vec_unit(vec_of(ray->direction)),
                   ray->max_distance, 0};
    made.tolerance = figure_tolerance(body, &made.probe);
    return made;
}

static bool touches_within(const travel *self, real distance) {
    vec between = vec_minus(vec_of_reals(self->body->box.center), self->probe.origin);
    real past = vec_length(between) + figure_size(self->body) + figure_size(&self->probe);
    real limit = 1e-17L * fmaxl(self->body->box.largest, self->probe.box.largest);
    vec motion = vec_times(fminl(distance, past), self->direction);
    return distance >= 0 && figure_gap(self->body, &self->probe, motion, limit, NULL) <= limit;
}

static bool is_near(const figure *a, const figure *b, real tolerance) {
    return figure_gap(a, b, (vec){0}, tolerance, NULL) <= tolerance;
}

static figure probe_at(const travel *self, real distance) {
    return figure_moved(self->probe, vec_times(distance, self->direction));
}

const char *travel_fault_of_miss(const travel *self) {
    return touches_within(self, self->max_distance) ? "missed" : NULL;
}

/* Where the probe only grazes the body, a tolerance aside moves the first touch far along the way.
 * So the touch may be early if it lasts until the distance, and if so small a step aside or so much
 * less radius avoids it. */
static bool only_grazes(const travel *self, real distance) {
    real ends[2] = {0, distance};
    for (int round = 0; round < 40; round++) {
        real middle = (ends[0] + ends[1]) / 2;
        ends[touches_within(self, middle)] = middle;
    }
    figure halfway = probe_at(self, (ends[1] + distance) / 2);
    for (int side = 0; side <= 6 && is_near(self->body, &halfway, self->tolerance); side++) {
        travel aside = *self;
        vec axis = {side / 2 == 0, side / 2 == 1, side / 2 == 2};
        aside.probe = figure_moved(
            self->probe, vec_times(side % 2 == 0 ? self->tolerance : -self->tolerance, axis));
        if (side == 6) {
            aside.probe.radius -= fminl(self->tolerance, self->probe.radius + self->body->radius);
        }
        if (!touches_within(&aside, distance)) {
            return true;
        }
    }
    return false;
}

const char *travel_fault_before(const travel *self, real distance) {
    real before = distance - 2 * self->tolerance;
    return distance > 0 && touches_within(self, before) && !only_grazes(self, before)
               ? "touched earlier"
               : NULL;
}

const char *travel_fault_of_hit(const travel *self, real distance) {
    figure probe = probe_at(self, distance);
    if (!(distance >= 0 && distance <= self->max_distance)) {
        return "hit out of range";
    }
    if (!is_near(self->body, &probe, self->tolerance)) {
        return "not touched at its distance";
    }
    return travel_fault_before(self, distance);
}

/* A mesh or points need not be convex, so the plane has to hold off only the part that was hit. */
static const char *fault_of_normal(const travel *self, const figure *part, const figure *probe,
                                   vec normal) {
    if (!(fabsl(vec_length(normal) - 1) <= 1e-12L)) {
        return "hit with a normal that is no unit";
    }
    if (vec_dot(normal, self->direction) > 1e-8L) {
        return "hit with a normal along the travel";
    }
    real overlap = figure_top(part, normal) + figure_top(probe, vec_times(-1, normal));
    return overlap <= CONTACT_SLACK * self->tolerance ? NULL : "not parted by its normal";
}

const char *travel_fault_of_contact(const travel *self, real distance, const eb_contact *contact) {
    figure probe = probe_at(self, distance);
    figure point = figure_ball(vec_of(contact->point), 0);
    figure part = *self->body;
    part.only_part = contact->part;
    if ((contact->part == EB_NO_ID) != (part.cells->cells[0].part == EB_NO_ID)) {
        return "hit with a part that it has not, or without one";
    }
    if (!is_near(&part, &probe, self->tolerance)) {
        return "hit in another part";
    }
    if (!is_near(&part, &point, CONTACT_SLACK * self->tolerance) ||
        !is_near(&probe, &point, CONTACT_SLACK * self->tolerance)) {
        return distance > 0 ? "hit at another point" : "overlapped at another point";
    }
    vec normal = vec_of(contact->normal);
    if (distance == 0) {
        return vec_dot(normal, normal) == 0 ? NULL : "hit at the start with a normal";
    }
    return fault_of_normal(self, &part, &probe, normal);
}
