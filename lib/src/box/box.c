/* Makes a box from given axes: measures the sets' extents along them, and derives the centre, the
 * half extents and the volume. */
#include "box/box.h"

#include <eigenbox/grid.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/assertion.h"
#include "base/util.h"
#include "box/extents.h"

/* Points of a tilted plane are rounded off it. A half extent of no more than this many roundings
 * of the largest coordinate, for each dimension, is that noise and not a thickness. */
static const double FLAT_ROUNDINGS = 4;

/* Where no rank says which axes may be flat, it is those shorter than this share of the longest. */
static const double FLAT_SHARE = 1e-6;

eb_status eb_box_create(size_t dim, eb_box **box) {
    *box = NULL;
    if (dim < 1 || dim > EB_MAX_DIM) {
        return EB_INVALID;
    }
    eb_box *made = calloc(1, sizeof *made + dim * (2 + dim) * sizeof(double));
    if (made == NULL) {
        return EB_NO_MEMORY;
    }
    made->dim = dim;
    made->yaw = NAN;
    made->center = (double *)(made + 1);
    made->half_extents = made->center + dim;
    made->axes = made->center + 2 * dim;
    *box = made;
    return EB_OK;
}

void eb_box_destroy(eb_box *box) {
    free(box);
}

static eb_status prepare(eb_box *box, eb_set *set, eb_method method) {
    double cell_size = 0;
    size_t cells = 0;
    eb_status status =
        eb_method_uses_grid(method) ? eb_grid_prepare(set, &cell_size, &cells) : EB_OK;
    box->cell_size = eb_max(cell_size, box->cell_size);
    return status;
}

/* Writes the extents of all the sets together. frame is NULL for the coordinate axes. */
static eb_status measure(eb_box *box, eb_set *const *sets, size_t count, eb_method method,
                         const eb_components *frame, double *low, double *high) {
    if (method != EB_METHOD_EXACT && method != EB_METHOD_AP && !eb_method_uses_grid(method)) {
        return EB_INVALID;
    }
    for (size_t i = 0; i < box->dim; i++) {
        low[i] = INFINITY;
        high[i] = -INFINITY;
    }
    box->cell_size = 0;
    const double *origin = frame != NULL ? frame->mean : NULL;
    const double *axes = frame != NULL ? frame->axes : NULL;
    eb_status status = EB_EMPTY;
    for (size_t i = 0; i < count && (status == EB_OK || status == EB_EMPTY); i++) {
        if (eb_set_dim(sets[i]) != box->dim) {
            status = EB_INVALID;
        } else if (eb_set_count(sets[i]) > 0) {
            status = prepare(box, sets[i], method);
            if (status == EB_OK) {
                status = eb_extents_widen(sets[i], method, origin, axes, low, high);
            }
        }
    }
    return status;
}

/* In many dimensions a running product could overflow although the volume does not, so there the
 * exponent is kept apart. */
static double volume_of(const double *half_extents, size_t dim) {
    if (dim == EB_LOW_DIM) {
        /* Multiply in order of size, so that the order of the axes cannot change the rounding. */
        const double *half = half_extents;
        return 8 * eb_max(eb_max(half[0], half[1]), half[2]) *
               eb_median3(half[0], half[1], half[2]) * eb_min(eb_min(half[0], half[1]), half[2]);
    }
    double volume = 1;
    int exponent = 0;
    for (size_t i = 0; i < dim; i++) {
        volume *= 2 * half_extents[i];
        if (dim > EB_LOW_DIM) {
            int more = 0;
            volume = frexp(volume, &more);
            exponent += more;
        }
    }
    return exponent == 0 ? volume : ldexp(volume, exponent);
}

/* A lower bound on the largest coordinate of any point in the box, give or take a small factor. */
static double coordinate_scale(const eb_box *box) {
    double longest = eb_max_abs(box->half_extents, box->dim);
    return eb_max(eb_max_abs(box->center, box->dim), longest / sqrt((double)box->dim));
}

/* middles are the heights of the centre above the mean, along each axis. */
static void place_center(eb_box *box, const double *mean, const double *middles) {
    size_t dim = box->dim;
    for (size_t i = 0; i < dim; i++) {
        double offset = 0;
        for (size_t axis = 0; axis < dim; axis++) {
            offset += middles[axis] * box->axes[axis * dim + i];
        }
        box->center[i] = mean[i] + offset;
    }
}

/* Takes the rounding noise out of a flat box's thickness, and out of its centre's height above the
 * mean. The box is then the same whichever of the noisy points a search has found. */
static void flatten(eb_box *box, const eb_components *components, double *middles) {
    double noise = FLAT_ROUNDINGS * (double)box->dim * DBL_EPSILON / 2 * coordinate_scale(box);
    size_t first = components->rank;
    double thickest = noise;
    if (components->rank == EB_UNKNOWN_RANK) {
        first = 0;
        thickest = eb_min(FLAT_SHARE * eb_max_abs(box->half_extents, box->dim), noise);
    }
    for (size_t i = first; i < components->dim; i++) {
        if (box->half_extents[i] <= thickest) {
            box->half_extents[i] = 0;
            if (fabs(middles[i]) <= noise / 2) {
                middles[i] = 0;
            }
        }
    }
    place_center(box, components->mean, middles);
}

static void finish(eb_box *box) {
    box->volume = volume_of(box->half_extents, box->dim);
    box->outside = 0;
    box->yaw = NAN;
}

void eb_box_fill(eb_box *box, const eb_components *components, const double *low,
                 const double *high, bool are_exact) {
    size_t dim = box->dim;
    EB_ASSERT(components->dim == dim);
    double middles[EB_MAX_DIM];
    memcpy(box->axes, components->axes, dim * dim * sizeof(double));
    for (size_t i = 0; i < dim; i++) {
        middles[i] = (low[i] + high[i]) / 2;
        box->half_extents[i] = (high[i] - low[i]) / 2 + 0.0; /* adding 0.0 turns -0.0 into 0.0 */
    }
    place_center(box, components->mean, middles);
    if (components->rank != dim && are_exact) {
        flatten(box, components, middles);
    }
    finish(box);
}

eb_status eb_box_along(eb_box *box, const eb_components *components, eb_set *const *sets,
                       size_t count, eb_method method) {
    double low[EB_MAX_DIM];
    double high[EB_MAX_DIM];
    eb_status status = components->dim == box->dim
                           ? measure(box, sets, count, method, components, low, high)
                           : EB_INVALID;
    if (status == EB_OK) {
        eb_box_fill(box, components, low, high,
                    box->cell_size == 0 || method == EB_METHOD_GRID_EXACT);
    }
    return status;
}

void eb_box_fill_world(eb_box *box, const double *low, const double *high) {
    size_t dim = box->dim;
    memset(box->axes, 0, dim * dim * sizeof(double));
    for (size_t i = 0; i < dim; i++) {
        box->axes[i * dim + i] = 1;
        box->center[i] = (low[i] + high[i]) / 2 + 0.0;
        box->half_extents[i] = (high[i] - low[i]) / 2 + 0.0;
    }
    finish(box);
}

eb_status eb_box_along_world(eb_box *box, eb_set *set, eb_method method) {
    double low[EB_MAX_DIM];
    double high[EB_MAX_DIM];
    eb_status status = measure(box, &set, 1, method, NULL, low, high);
    if (status == EB_OK) {
        eb_box_fill_world(box, low, high);
    }
    return status;
}

eb_status eb_box_along_frame(eb_box *box, eb_set *set, eb_box_frame frame, eb_method method) {
    EB_ASSERT(frame.is_known);
    eb_components components = eb_frame_as_components(&frame, box->dim);
    return frame.is_world ? eb_box_along_world(box, set, method)
                          : eb_box_along(box, &components, &set, 1, method);
}

eb_box_frame eb_frame_of(const eb_components *components) {
    size_t dim = components->dim;
    eb_box_frame frame = {.is_known = true, .rank = components->rank};
    memcpy(frame.mean, components->mean, dim * sizeof(double));
    memcpy(frame.axes, components->axes, dim * dim * sizeof(double));
    return frame;
}
