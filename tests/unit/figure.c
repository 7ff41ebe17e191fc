#include "unit/figure.h"

#include "support/oracle.h"

static double cube_corners[] = {-1, -1, -1, 1, -1, -1, -1, 1, -1, 1, 1, -1,
                                -1, -1, 1,  1, -1, 1,  -1, 1, 1,  1, 1, 1};
static form_cell cube_faces[] = {
    {{0, 1, 3}, EB_NO_ID}, {{0, 3, 2}, EB_NO_ID}, {{4, 5, 7}, EB_NO_ID}, {{4, 7, 6}, EB_NO_ID},
    {{0, 1, 5}, EB_NO_ID}, {{0, 5, 4}, EB_NO_ID}, {{2, 3, 7}, EB_NO_ID}, {{2, 7, 6}, EB_NO_ID},
    {{0, 2, 6}, EB_NO_ID}, {{0, 6, 4}, EB_NO_ID}, {{1, 3, 7}, EB_NO_ID}, {{1, 7, 5}, EB_NO_ID}};
static double axis_ends[] = {0, -1, 0, 0, 1, 0};
static form_cell axis_cell = {{0, 1}, EB_NO_ID};

static const form CUBE = {cube_corners, 8, cube_faces, 12, 3, true, NULL};
static const form AXIS = {axis_ends, 2, &axis_cell, 1, 2, false, NULL};
static const form DOT = {axis_ends, 1, &axis_cell, 1, 1, false, NULL};

static figure of_box(exact_box box) {
    figure made = {vec_of_reals(box.center), .cells = &CUBE, .is_box = true, .box = box,
                   .only_part = EB_NO_ID};
    for (size_t k = 0; k < 3; k++) {
        made.columns[k] = vec_times(box.half[k], vec_of_reals(box.axes[k]));
    }
    return made;
}

figure figure_placed(const eb_body *body, const eb_obb *box, const form *cells,
                     const exact_pose *at) {
    if (cells == NULL && (box != NULL || body->primitive == EB_PRIMITIVE_BOX)) {
        return of_box(box_placed(body, box, at));
    }
    figure made = {vec_of_reals(at->position), .cells = cells, .only_part = EB_NO_ID};
    eb_obb around = {.axes = {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    const exact_box frame = box_placed(body, &around, at);
    real stretch = body->scale;
    if (cells != NULL) {
        around = eb_collider_box(cells->collider);
    } else {
        made.cells = body->primitive == EB_PRIMITIVE_CAPSULE ? &AXIS : &DOT;
        around.half_extents[1] = made.cells == &AXIS ? body->half_height : 0;
        stretch *= around.half_extents[1];
    }
    double radius = made.cells->cell_size < 3 ? body->radius : 0;
    for (size_t k = 0; k < 3; k++) {
        made.columns[k] = vec_times(stretch, vec_of_reals(frame.axes[k]));
        around.half_extents[k] += radius;
    }
    made.radius = (real)body->scale * radius + body->margin;
    made.box = box_placed(body, &around, at);
    /* The form's own coordinates are rounded too, even if the position cancels them. */
    made.box.largest = fmaxl(made.box.largest, body->scale * vec_largest(vec_of(around.center)));
    return made;
}

figure figure_ball(vec centre, double radius) {
    eb_body body = eb_body_defaults(0);
    body.primitive = EB_PRIMITIVE_SPHERE;
    body.radius = radius;
    return figure_placed(&body, NULL, NULL,
                         &(exact_pose){{centre.x, centre.y, centre.z}, {0, 0, 0, 1}});
}

figure figure_of_query(const eb_query *query) {
    if (query->kind == EB_QUERY_SPHERE) {
        return figure_ball(vec_of(query->sphere.center), query->sphere.radius);
    }
    if (query->kind == EB_QUERY_RAY) {
        return figure_ball(vec_of(query->ray.origin), 0);
    }
    const eb_cast_query *cast = &query->cast;
    bool is_cast = query->kind == EB_QUERY_CAST;
    eb_body body = eb_body_defaults(0);
    for (size_t k = 0; k < 3; k++) {
        body.half_extents[k] = is_cast ? cast->half_extents[k] : query->box.half_extents[k];
    }
    if (is_cast) {
        body.primitive = cast->primitive;
        body.radius = cast->radius;
        body.half_height = cast->half_height;
    }
    exact_pose at = is_cast ? exact_pose_of(cast->ray.origin, cast->rotation)
                            : exact_pose_of(query->box.center, query->box.rotation);
    return figure_placed(&body, NULL, NULL, &at);
}

figure figure_moved(figure moved, vec by) {
    const real step[3] = {by.x, by.y, by.z};
    moved.origin = vec_step(moved.origin, 1, by);
    for (size_t k = 0; k < 3; k++) {
        moved.box.center[k] += step[k];
        moved.box.position[k] += step[k];
        moved.box.largest = fmaxl(moved.box.largest, fabsl(moved.box.center[k]));
    }
    return moved;
}

vec figure_vertex(const figure *self, size_t vertex) {
    const double *local = self->cells->vertices + 3 * vertex;
    vec at = self->origin;
    for (size_t k = 0; k < 3; k++) {
        at = vec_step(at, local[k], self->columns[k]);
    }
    return at;
}

real figure_size(const figure *self) {
    return 2 * vec_length(vec_of_reals(self->box.half));
}

static real least_tolerance(const figure *self) {
    real scale = self->cells->collider != NULL ? vec_length(self->columns[0]) : 1;
    return LEAST_TOLERANCE * fmaxl(scale, 1);
}

real figure_tolerance(const figure *a, const figure *b) {
    return 1e-8L * fmaxl(figure_size(a), figure_size(b)) +
           1e-14L * fmaxl(a->box.largest, b->box.largest) +
           fmaxl(least_tolerance(a), least_tolerance(b));
}

/* Returns false for a cell that is left out. */
static bool corners_of(const figure *self, size_t index, vec *corners) {
    const form_cell *cell = &self->cells->cells[index];
    if (self->only_part != EB_NO_ID && cell->part != self->only_part) {
        return false;
    }
    corners[0] = figure_vertex(self, cell->corners[0]);
    for (size_t i = 1; i < 3; i++) {
        corners[i] =
            i < self->cells->cell_size ? figure_vertex(self, cell->corners[i]) : corners[0];
    }
    return true;
}

real figure_top(const figure *self, vec direction) {
    real top = -INFINITY;
    for (size_t i = 0; i < self->cells->cell_count; i++) {
        vec corners[3];
        for (size_t k = corners_of(self, i, corners) ? 0 : 3; k < 3; k++) {
            top = fmaxl(top, vec_dot(corners[k], direction));
        }
    }
    return top + self->radius * vec_length(direction);
}

/* Counts the faces that a ray from the point crosses. Its direction is one that no test lines up
 * with. The answer may be wrong on the surface, where the distance is 0 anyway. */
static bool holds(const figure *solid, vec point) {
    const vec ray = {0.5772156649015328606L, 0.3010299956639811952L, 0.7853981633974483096L};
    if (!solid->cells->is_solid ||
        box_distance(&solid->box, (const real[]){point.x, point.y, point.z}) > 0) {
        return false;
    }
    bool is_inside = false;
    for (size_t i = 0; i < solid->cells->cell_count; i++) {
        vec at[3] = {0};
        corners_of(solid, i, at);
        real sides[3];
        for (size_t k = 0; k < 3; k++) {
            sides[k] = vec_dot(ray, vec_cross(vec_minus(at[(k + 1) % 3], point),
                                              vec_minus(at[(k + 2) % 3], point)));
        }
        if (sides[0] * sides[1] > 0 && sides[1] * sides[2] > 0) {
            vec normal = simplex_make(3, at).normal;
            is_inside ^= vec_dot(normal, vec_minus(at[0], point)) * vec_dot(normal, ray) > 0;
        }
    }
    return is_inside;
}

/* A figure that meets a solid but not its surface has a whole cell inside. */
static bool holds_a_cell(const figure *solid, const figure *other) {
    size_t count = other->cells->is_solid ? 1 : other->cells->cell_count;
    for (size_t i = 0; solid->cells->is_solid && i < count; i++) {
        vec corners[3];
        if (corners_of(other, i, corners) && holds(solid, corners[0])) {
            return true;
        }
    }
    return false;
}

/* Whether two cells lie further apart than reach along a unit axis, as b goes along motion. This
 * and is_far only save time. */
static bool is_parted(const simplex *a, const simplex *b, vec motion, vec axis, real reach) {
    real low = INFINITY;
    real high = -INFINITY;
    const real heights[3] = {vec_dot(a->at[0], axis), vec_dot(a->at[1], axis),
                             vec_dot(a->at[2], axis)};
    for (size_t i = 0; i < b->size; i++) {
        real height = vec_dot(b->at[i], axis);
        for (size_t k = 0; k < 3; k++) {
            low = height - heights[k] < low ? height - heights[k] : low;
            high = height - heights[k] > high ? height - heights[k] : high;
        }
    }
    real shift = vec_dot(motion, axis);
    return low + (shift < 0 ? shift : 0) > reach || high + (shift > 0 ? shift : 0) < -reach;
}

static vec centre_of(const vec *corners) {
    return vec_times(1 / 3.0L, vec_step(vec_step(corners[0], 1, corners[1]), 1, corners[2]));
}

static bool may_approach(const simplex *a, const simplex *b, vec motion, real reach) {
    vec from = centre_of(b->at);
    vec to = centre_of(a->at);
    vec between = vec_minus(segment_nearest(from, vec_step(from, 1, motion), to), to);
    return !is_parted(a, b, motion, vec_unit(between), reach) &&
           !is_parted(a, b, motion, a->normal, reach) && !is_parted(a, b, motion, b->normal, reach);
}

/* Whether a ball stays further than reach from the ball around b. */
static bool is_far(vec centre, real radius, const figure *b, vec motion, real reach) {
    vec from = vec_of_reals(b->box.center);
    vec between = vec_minus(segment_nearest(from, vec_step(from, 1, motion), centre), centre);
    return vec_length(between) > radius + figure_size(b) / 2 + reach;
}

/* b has the fewer cells, so those are placed only once. */
static void approach_cells(const figure *a, const figure *b, vec motion, closest *best) {
    enum { MOST_CELLS = 1024 };
    static simplex movers[MOST_CELLS];
    REQUIRE(b->cells->cell_count <= MOST_CELLS, "both figures are large");
    size_t count = 0;
    vec corners[3];
    for (size_t k = 0; k < b->cells->cell_count; k++) {
        if (corners_of(b, k, corners)) {
            movers[count++] = simplex_make(b->cells->cell_size, corners);
        }
    }
    real rounding = 1e-13L * (a->box.largest + b->box.largest + vec_length(motion));
    real touching = a->radius + b->radius + 1e-18L * fmaxl(a->box.largest, b->box.largest);
    real reach = sqrtl(best->square) + rounding;
    for (size_t i = 0; i < a->cells->cell_count && best->square > touching * touching; i++) {
        if (!corners_of(a, i, corners)) {
            continue;
        }
        real span = vec_length(vec_minus(corners[1], corners[0])) +
                    vec_length(vec_minus(corners[2], corners[0]));
        if (is_far(corners[0], span, b, motion, reach)) {
            continue;
        }
        simplex cell = simplex_make(a->cells->cell_size, corners);
        for (size_t k = 0; k < count && best->square > touching * touching; k++) {
            if (may_approach(&cell, &movers[k], motion, reach)) {
                simplex_approach(&cell, &movers[k], motion, best);
                reach = sqrtl(best->square) + rounding;
            }
        }
    }
}

real figure_gap(const figure *a, const figure *b, vec motion, real limit, closest *witness) {
    real radii = a->radius + b->radius;
    real rounding = 1e-13L * (a->box.largest + b->box.largest + vec_length(motion));
    if (is_far(vec_of_reals(a->box.center), figure_size(a) / 2, b, motion, limit + rounding)) {
        return INFINITY;
    }
    if (holds_a_cell(a, b) || holds_a_cell(b, a)) {
        return -radii;
    }
    real bound = 1.001L * (limit + radii) + 1e-2000L;
    closest best = {.square = bound * bound};
    if (a->cells->cell_count >= b->cells->cell_count) {
        approach_cells(a, b, motion, &best);
    } else {
        approach_cells(b, a, vec_times(-1, motion), &best);
        best = (closest){best.square, {best.on[1], best.on[0]}};
    }
    if (witness != NULL) {
        *witness = best;
    }
    real gap = sqrtl(best.square) - radii;
    return gap <= limit ? gap : INFINITY;
}
