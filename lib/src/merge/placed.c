/* The moments, the box and the points of placed sets. The points are never copied for moments or a
 * box: the sums are mapped into the world, and the box's axes into each set. */
#include <eigenbox/world.h>
#include <string.h>

#include "box/box.h"
#include "box/extents.h"
#include "merge/placement.h"
#include "stats/sums.h"

/* Maps own from the part's coordinates to the world's, and adds it to moments. Its weight is
 * multiplied by the scale to this power: 0 for a count, 1 for a length, and so on. */
static eb_status merge_mapped(eb_moments *moments, const eb_placed_set *part, const eb_moments *own,
                              size_t power) {
    double basis[9];
    double factor = 1;
    for (size_t i = 0; i < power; i++) {
        factor *= part->scale;
    }
    eb_moments *placed = NULL;
    eb_status status = eb_moments_dim(moments) == 3 ? eb_placement_read(part, basis) : EB_INVALID;
    if (status == EB_OK) {
        status = eb_moments_weight(own) * factor <= EB_MAX_WEIGHT ? eb_moments_create(3, &placed)
                                                                  : EB_BAD_COORDINATE;
    }
    if (status == EB_OK) {
        eb_sums_map(placed, own, basis, part->position);
        eb_sums_reweigh(placed, factor);
        status = eb_moments_merge(moments, placed);
    }
    eb_moments_destroy(placed);
    return status;
}

eb_status eb_moments_merge_placed(eb_moments *moments, const eb_placed_set *part) {
    return merge_mapped(moments, part, eb_set_moments(part->set), 0);
}

eb_status eb_moments_merge_placed_hull(eb_moments *moments, const eb_placed_set *part, eb_over over,
                                       size_t *hull_dim) {
    size_t dim = eb_set_dim(part->set);
    size_t own_dim = 0;
    eb_moments *own = NULL;
    eb_status status = eb_moments_create(dim, &own);
    if (status == EB_OK) {
        status = eb_hull_moments(own, part->set, over, &own_dim);
    }
    if (status == EB_OK) {
        /* A boundary has one dimension less than its hull, but a flat hull is its own boundary. */
        size_t power = own_dim == dim && over == EB_OVER_BOUNDARY ? own_dim - 1 : own_dim;
        status = merge_mapped(moments, part, own, power);
    }
    if (hull_dim != NULL) {
        *hull_dim = own_dim;
    }
    eb_moments_destroy(own);
    return status;
}

/* Widens low and high to cover one part. The frame's axes are mapped into the set's coordinates,
 * and the set is measured along them from its own mean. */
static eb_status widen(const eb_placed_set *part, const double *basis, const eb_components *frame,
                       double *low, double *high) {
    size_t dim = eb_set_dim(part->set);
    double mean[3] = {0};
    double offset[3];
    eb_sums_mean(eb_set_moments(part->set), mean);
    eb_from_frame(basis, mean, offset);
    for (size_t i = 0; i < 3; i++) {
        offset[i] += part->position[i] - frame->mean[i];
    }
    eb_status status = EB_OK;
    /* A set takes as many axes at a time as it has dimensions. */
    for (size_t first = 0; first + dim <= 3 && status == EB_OK; first++) {
        double axes[9 + 1]; /* eb_to_frame writes 3 entries even for a row of 2 */
        double least[3] = {INFINITY, INFINITY, INFINITY};
        double most[3] = {-INFINITY, -INFINITY, -INFINITY};
        for (size_t i = 0; i < dim; i++) {
            eb_to_frame(basis, frame->axes + 3 * (first + i), axes + dim * i);
        }
        for (size_t i = 0; i < dim * dim; i++) {
            axes[i] /= part->scale;
        }
        status = eb_extents_widen(part->set, EB_METHOD_EXACT, mean, axes, least, most);
        for (size_t i = 0; i < dim; i++) {
            double height = eb_dot3(offset, frame->axes + 3 * (first + i));
            low[first + i] = eb_min(height + part->scale * least[i], low[first + i]);
            high[first + i] = eb_max(height + part->scale * most[i], high[first + i]);
        }
    }
    return status;
}

eb_status eb_box_along_placed(eb_box *box, const eb_components *components,
                              const eb_placed_set *parts, size_t count) {
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    eb_status status = box->dim == 3 && components->dim == 3 ? EB_OK : EB_INVALID;
    for (size_t i = 0; i < count && status == EB_OK; i++) {
        double basis[9];
        status = eb_placement_read(&parts[i], basis);
        if (status == EB_OK && eb_set_count(parts[i].set) > 0) {
            status = widen(&parts[i], basis, components, low, high);
        }
    }
    if (status != EB_OK) {
        return status;
    }
    if (low[0] > high[0]) {
        return EB_EMPTY;
    }
    box->cell_size = 0;
    eb_box_fill(box, components, low, high, true);
    return EB_OK;
}

eb_status eb_placed_points(const eb_placed_set *part, double *points) {
    double basis[9];
    eb_status status = eb_placement_read(part, basis);
    double local[3] = {0};
    size_t cursor = 0;
    for (; status == EB_OK && eb_set_list_by_age(part->set, &cursor, 1, NULL, local) > 0;
         points += 3) {
        eb_place_point(part, basis, local, points);
        status = eb_is_position(points) ? EB_OK : EB_BAD_COORDINATE;
    }
    return status;
}

eb_status eb_obb_of_set(eb_obb *box, eb_set *set, eb_fit fit) {
    size_t dim = eb_set_dim(set);
    eb_obb own = {0};
    eb_box view = {
        .dim = dim, .center = own.center, .axes = own.axes, .half_extents = own.half_extents};
    eb_status status =
        dim == 2 || dim == 3 ? eb_box_compute(&view, set, fit, EB_METHOD_EXACT) : EB_INVALID;
    if (status == EB_OK && dim == 2) {
        const double axes[9] = {own.axes[0], own.axes[1], 0, own.axes[2], own.axes[3], 0, 0, 0, 1};
        memcpy(own.axes, axes, sizeof axes);
    }
    if (status == EB_OK) {
        *box = own;
    }
    return status;
}

eb_status eb_box_from_obb(eb_box *box, const eb_obb *obb) {
    if (box->dim != 3) {
        return EB_INVALID;
    }
    box->volume = 1;
    box->outside = 0;
    box->yaw = NAN;
    box->cell_size = 0;
    for (size_t i = 0; i < 3; i++) {
        box->center[i] = obb->center[i] + 0.0;
        box->half_extents[i] = obb->half_extents[i] + 0.0;
        box->volume *= 2 * box->half_extents[i];
    }
    for (size_t i = 0; i < 9; i++) {
        box->axes[i] = obb->axes[i] + 0.0;
    }
    return EB_OK;
}
