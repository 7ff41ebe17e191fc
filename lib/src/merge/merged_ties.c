/* Turns the tied axes of merged parts without their hulls, by a cutting-plane method: turn the axes
 * around a few of the parts' support points, add those that stick out of that box, and repeat until
 * none does. */
#include <string.h>

#include "box/ties.h"
#include "merge/placement.h"
#include "stats/sums.h"

/* Only round parts need so many rounds, and by then their boxes hardly differ. */
enum { MAX_ROUNDS = 48 };

/* The furthest point so far along a direction, in the world's coordinates. */
typedef struct extreme {
    const double *from; /* where heights are measured from */
    double direction[3];
    double height;
    eb_point3 point;
} extreme;

/* Places a point of a part, and keeps it if it is the furthest so far. Returns its height. */
static double offer(extreme *best, const eb_placed_set *part, const double *basis,
                    const double *local) {
    eb_point3 point;
    eb_place_point(part, basis, local, point.at);
    const double offset[3] = {point.at[0] - best->from[0], point.at[1] - best->from[1],
                              point.at[2] - best->from[2]};
    double height = eb_dot3(offset, best->direction);
    if (height > best->height) {
        best->height = height;
        best->point = point;
    }
    return height;
}

/* Searches one part for a further point. The search looks beyond a plane at the best height so far,
 * so for most parts it ends at the root of the tree. */
static void search_part(extreme *best, const eb_placed_set *part, const double *basis) {
    double origin[3] = {0};
    eb_aabb all = {{0}, {0}};
    eb_half_space plane = {.corners = {origin}};
    eb_tree_bounds(&part->set->tree, all.low, all.high);
    eb_sums_mean(part->set->moments, origin);
    double own = offer(best, part, basis, origin);
    eb_to_frame(basis, best->direction, plane.normal);
    if (part->set->dim == 2) {
        plane.normal[2] = 0;
    }
    double width = 0;
    for (size_t i = 0; i < 3; i++) {
        width += fabs(plane.normal[i]) * (all.high[i] - all.low[i]);
    }
    double square = eb_dot3(plane.normal, plane.normal);
    if (best->height - own >= width || square == 0) {
        return;
    }
    for (size_t i = 0; i < 3; i++) {
        origin[i] += plane.normal[i] * ((best->height - own) / square);
    }
    eb_point3 found;
    if (eb_find_beyond(&part->set->tree, &plane, &all, &found, &(eb_work){0})) {
        (void)offer(best, part, basis, found.at);
    }
}

/* Adds the two support points along each axis to a set of them, and writes the sum of the parts'
 * widths along the axes. */
static eb_status add_extremes(eb_set *supports, const eb_components *frame,
                              const eb_placed_set *parts, size_t count, double *widths) {
    size_t dim = frame->dim;
    const double mean[3] = {frame->mean[0], frame->mean[1], dim == 3 ? frame->mean[2] : 0};
    extreme sides[2 * EB_LOW_DIM];
    for (size_t side = 0; side < 2 * dim; side++) {
        sides[side] = (extreme){.from = mean, .height = -INFINITY};
        for (size_t i = 0; i < dim; i++) {
            sides[side].direction[i] = frame->axes[side / 2 * dim + i] * (side % 2 == 0 ? 1 : -1);
        }
    }
    eb_status status = EB_OK;
    for (const eb_placed_set *part = parts; part < parts + count && status == EB_OK; part++) {
        double basis[9];
        status = eb_placement_read(part, basis);
        for (size_t side = 0; status == EB_OK && eb_set_count(part->set) > 0 && side < 2 * dim;
             side++) {
            search_part(&sides[side], part, basis);
        }
    }
    *widths = 0;
    for (size_t side = 0; side < 2 * dim && status == EB_OK; side++) {
        *widths += sides[side].height;
        status = isinf(sides[side].height)
                     ? EB_EMPTY
                     : eb_set_put(supports, sides[side].point.at, NULL, 1, NULL);
    }
    return status;
}

eb_status eb_components_turn_ties(eb_components *components, const eb_placed_set *parts,
                                  size_t count) {
    if (!eb_has_tie(components)) {
        return EB_OK;
    }
    size_t dim = components->dim;
    eb_set *supports = NULL;
    eb_box *box = NULL;
    double widths = 0;
    double axes[9];
    memcpy(axes, components->axes, dim * dim * sizeof(double));
    eb_status status = eb_set_create(dim, &supports);
    if (status == EB_OK) {
        status = eb_box_create(dim, &box);
    }
    if (status == EB_OK) {
        status = add_extremes(supports, components, parts, count, &widths);
    }
    for (size_t round = 0; round < MAX_ROUNDS && status == EB_OK; round++) {
        status = eb_turn_ties(components, supports);
        if (status == EB_OK) {
            status = eb_box_along(box, components, &supports, 1, EB_METHOD_EXACT);
        }
        if (status == EB_OK) {
            status = add_extremes(supports, components, parts, count, &widths);
        }
        const double *half = box->half_extents;
        double held = 2 * (half[0] + half[1] + (dim == 3 ? half[2] : 0));
        if (widths - held <= 1e-13 * (held + eb_max_abs(components->mean, dim))) {
            break; /* nothing sticks out of the box */
        }
    }
    if (status != EB_OK) {
        memcpy(components->axes, axes, dim * dim * sizeof(double));
    }
    eb_box_destroy(box);
    eb_set_destroy(supports);
    return status;
}
