#include "collide/convex.h"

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

/* Below this, the square of a length has lost digits. */
static const double LEAST_SQUARE = 1e-290;

/* Writes axes whose first runs along the edge, as Duff and others (2017) do without a branch. */
static void axes_along(const double *edge, double *axes) {
    double square = eb_dot3(edge, edge);
    double unit[3] = {0, 0, 1};
    if (square > LEAST_SQUARE) {
        eb_scale3(1 / sqrt(square), edge, unit);
    }
    double sign = copysign(1, unit[2]);
    double factor = -1 / (sign + unit[2]);
    double mixed = unit[0] * unit[1] * factor;
    eb_copy3(unit, axes);
    axes[3] = 1 + sign * unit[0] * unit[0] * factor;
    axes[4] = sign * mixed;
    axes[5] = -sign * unit[0];
    axes[6] = mixed;
    axes[7] = sign + unit[1] * unit[1] * factor;
    axes[8] = -unit[1];
}

/* As axes_along, with the last axis across both edges. */
static void axes_in_plane(const double *edge, const double *other, double *axes) {
    double normal[3];
    double across[3];
    eb_cross3(edge, other, normal);
    double length = sqrt(eb_dot3(edge, edge));
    eb_scale3(1 / (length + DBL_MIN), edge, axes);
    eb_cross3(normal, axes, across);
    double square = eb_dot3(across, across);
    /* A normal that is all rounding may lie along the edge, and then leaves only more rounding. */
    if (square <= LEAST_SQUARE || 4 * square < eb_dot3(normal, normal)) {
        axes_along(edge, axes);
        return;
    }
    eb_scale3(1 / sqrt(square), across, axes + 3);
    eb_cross3(axes, axes + 3, axes + 6);
}

static void bound_triangle(const double (*corners)[3], eb_obb *box) {
    double edges[2][3];
    eb_subtract3(corners[1], corners[0], edges[0]);
    eb_subtract3(corners[2], corners[0], edges[1]);
    size_t longer = eb_dot3(edges[1], edges[1]) > eb_dot3(edges[0], edges[0]);
    axes_in_plane(edges[longer], edges[1 - longer], box->axes);
    double middle[3];
    for (size_t k = 0; k < 3; k++) {
        double first = eb_dot3(edges[0], box->axes + 3 * k);
        double second = eb_dot3(edges[1], box->axes + 3 * k);
        double low = eb_min(eb_min(first, second), 0);
        box->half_extents[k] = (eb_max(eb_max(first, second), 0) - low) / 2;
        middle[k] = low + box->half_extents[k];
    }
    eb_from_frame(box->axes, middle, box->center);
    eb_add_scaled3(corners[0], 1, box->center, box->center);
}

void eb_convex_bounds(const eb_convex *convex, eb_obb *box) {
    if (convex->kind >= EB_CONVEX_BOX) {
        *box = convex->box;
    } else if (convex->kind == EB_CONVEX_TRIANGLE) {
        bound_triangle(convex->corners, box);
    } else {
        double edge[3];
        eb_subtract3(convex->corners[convex->kind - 1], convex->corners[0], edge);
        axes_along(edge, box->axes);
        eb_add_scaled3(convex->corners[0], 0.5, edge, box->center);
        box->half_extents[0] = sqrt(eb_dot3(edge, edge)) / 2;
        box->half_extents[1] = box->half_extents[2] = 0;
    }
}
