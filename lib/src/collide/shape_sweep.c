#include "collide/shape_sweep.h"

/* The axis of the turn from one rotation to the other, in the body's frame. Its length is the sine
 * of half the angle. */
static void axis_of_turn(const double *from, const double *to, double *axis) {
    eb_cross3(to, from, axis);
    for (size_t i = 0; i < 3; i++) {
        axis[i] += from[3] * to[i] - to[3] * from[i];
    }
}

/* How far any point of the core gets from its halfway place. That is the chord of the turn, times
 * the point's distance from the axis, which is greatest at a corner of the core's box. */
static double stray_of(const eb_moving_shape *shape) {
    static const eb_obb plain = {.axes = {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    const eb_local_box *box = &shape->local.box;
    const eb_obb *frame = box->frame != NULL ? box->frame : &plain;
    double half_extents[3];
    double axis[3];
    (void)eb_local_shape_core(&shape->local, half_extents);
    axis_of_turn(shape->from->rotation, shape->to->rotation, axis);
    double square = 0;
    for (unsigned corner = 0; corner < 8; corner++) {
        double at[3];
        double across[3];
        eb_scale3(box->scale, frame->center, at);
        for (size_t k = 0; k < 3; k++) {
            double half = (corner >> k & 1) != 0 ? half_extents[k] : -half_extents[k];
            eb_add_scaled3(at, half, frame->axes + 3 * k, at);
        }
        eb_cross3(at, axis, across);
        square = eb_max(eb_dot3(across, across), square);
    }
    /* The chord is 2 sin(angle / 4), which is sin(angle / 2) / cos(angle / 4). */
    double cosine = fabs(eb_dot4(shape->from->rotation, shape->to->rotation));
    return sqrt(2 * square / (1 + cosine));
}

/* Places a shape that holds the moving one, at the end of its way. Returns whether it is larger. */
static bool place_cover(eb_posed_shape *cover, const eb_moving_shape *shape) {
    eb_transform halfway = *shape->to;
    double stray = 0;
    if (shape->sweep->turns) {
        eb_rotation_between(shape->from->rotation, shape->to->rotation, 0.5, halfway.rotation);
        stray = stray_of(shape);
    }
    eb_posed_shape_place(cover, &shape->local, &halfway);
    cover->radius += stray;
    cover->slack = eb_max(shape->sweep->posed.slack, cover->slack); /* also at the way's start */
    return stray > cover->slack;
}

bool eb_moving_shapes_meet(const eb_narrow_phase *phase, const eb_moving_shape *a,
                           const eb_moving_shape *b) {
    const eb_moving_shape *shapes[2] = {a, b};
    eb_posed_shape covers[2];
    const bool is_grown[2] = {place_cover(&covers[0], a), place_cover(&covers[1], b)};
    /* For each shape, the way back to where it was, as the other sees it. */
    double ways[2][3];
    eb_subtract3(b->sweep->motion, a->sweep->motion, ways[0]);
    eb_scale3(-1, ways[0], ways[1]);
    for (size_t k = 0; k < 2; k++) {
        eb_posed_shape sphere;
        if (is_grown[k]) {
            eb_posed_shape_of_ball(&sphere, shapes[k]->sweep->position, shapes[k]->sweep->radius);
            sphere.slack = eb_max(covers[k].slack, sphere.slack);
            if (!eb_posed_shapes_touch(phase, &sphere, &covers[1 - k], ways[k])) {
                return false;
            }
        }
    }
    return eb_posed_shapes_touch(phase, &covers[0], &covers[1], ways[0]);
}
