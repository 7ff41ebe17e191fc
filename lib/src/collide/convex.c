#include "collide/convex.h"

#include <string.h>

void eb_convex_hull_support(const eb_narrow_phase *phase, const eb_convex *hull,
                            const double *direction, double *point) {
    eb_support_search search = {.height = -INFINITY, .tests = phase->tests};
    eb_to_frame(hull->frame.axes, direction, search.direction);
    phase->kernels->support(&hull->collider->tree, &search);
    eb_point_out_of(&hull->frame, search.point, point);
}

static void axes_into(const eb_similarity *frame, const double *axes, double *local) {
    for (size_t k = 0; k < 3; k++) {
        eb_to_frame(frame->axes, axes + 3 * k, local + 3 * k);
    }
}

void eb_similarity_into(const eb_similarity *frame, const eb_similarity *other,
                        eb_similarity *local) {
    eb_point_into(frame, other->origin, local->origin);
    axes_into(frame, other->axes, local->axes);
    local->scale = other->scale / frame->scale;
}

void eb_convex_into(const eb_similarity *frame, const eb_convex *convex, eb_convex *local) {
    if (convex->kind < EB_CONVEX_BOX) {
        for (size_t k = 0; k < convex->kind; k++) {
            eb_point_into(frame, convex->corners[k], local->corners[k]);
        }
        eb_convex_finish(local, convex->kind);
        return;
    }
    local->kind = convex->kind;
    local->size = convex->size / frame->scale;
    eb_point_into(frame, convex->box.center, local->box.center);
    axes_into(frame, convex->box.axes, local->box.axes);
    eb_scale3(1 / frame->scale, convex->box.half_extents, local->box.half_extents);
    if (convex->kind == EB_CONVEX_HULL) {
        local->collider = convex->collider;
        eb_similarity_into(frame, &convex->frame, &local->frame);
    }
}

/* Scales a vector to length 1, unless it is so short that its square has lost digits. */
static bool make_unit(double *vector) {
    double square = eb_dot3(vector, vector);
    if (square < 1e-290) {
        return false;
    }
    eb_scale3(1 / sqrt(square), vector, vector);
    return true;
}

/* Writes axes whose first runs along one edge, and whose last is across both. Any axes will do
 * where the edges do not settle them. */
static void axes_along(const double *edge, const double *other, double *axes) {
    eb_copy3(edge, axes);
    if (!make_unit(axes)) {
        memcpy(axes, (const double[]){1, 0, 0}, 3 * sizeof *axes);
    }
    double *second = axes + 3;
    eb_cross3(axes, other, axes + 6);
    eb_cross3(axes + 6, axes, second);
    /* A normal that is all rounding may lie along the edge, and then leaves nothing of the second
     * axis but more rounding. */
    if (4 * eb_dot3(second, second) < eb_dot3(axes + 6, axes + 6) || !make_unit(second)) {
        bool is_steep = fabs(axes[0]) < 0.5;
        eb_cross3(axes, (const double[]){is_steep, !is_steep, 0}, second);
        (void)make_unit(second);
    }
    eb_cross3(axes, second, axes + 6);
}

void eb_convex_bounds(const eb_convex *convex, eb_obb *box) {
    if (convex->kind >= EB_CONVEX_BOX) {
        *box = convex->box;
        return;
    }
    double edges[2][3] = {{0}};
    for (size_t k = 1; k < convex->kind; k++) {
        eb_subtract3(convex->corners[k], convex->corners[0], edges[k - 1]);
    }
    size_t longer = eb_dot3(edges[1], edges[1]) > eb_dot3(edges[0], edges[0]);
    axes_along(edges[longer], edges[1 - longer], box->axes);
    double middle[3];
    for (size_t k = 0; k < 3; k++) {
        double first = eb_dot3(edges[0], box->axes + 3 * k);
        double second = eb_dot3(edges[1], box->axes + 3 * k);
        double low = eb_min(eb_min(first, second), 0);
        box->half_extents[k] = (eb_max(eb_max(first, second), 0) - low) / 2;
        middle[k] = low + box->half_extents[k];
    }
    eb_from_frame(box->axes, middle, box->center);
    eb_add_scaled3(convex->corners[0], 1, box->center, box->center);
}
