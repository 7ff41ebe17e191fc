/* Most boxes need only the points' moments and one scan. A set is made for the others. */
#include "box/fit_points.h"

#include "base/checkpoint.h"
#include "box/bare_points.h"
#include "box/box.h"
#include "box/edges.h"
#include "box/extents.h"
#include "box/frame.h"
#include "box/options.h"
#include "box/trim.h"
#include "box/upright.h"

/* How many coordinates are summed between two checkpoints. */
enum { CHECKPOINT_VALUES = 1 << 18 };

static eb_status fit_through_set(eb_box *box, const double *points, size_t count,
                                 const eb_box_options *options, double cell_size) {
    eb_set *set = NULL;
    eb_status status =
        eb_is_cancelled() ? EB_CALLED_OFF : eb_set_of_points(points, count, box->dim, &set);
    if (status == EB_OK) {
        set->cell_size = cell_size;
        status = eb_box_fit(box, set, options);
    }
    eb_set_destroy(set);
    return status;
}

/* The caller destroys the moments, even after a failure. */
static eb_status sum_moments(const double *points, size_t count, size_t dim, eb_moments **moments) {
    eb_status status = eb_moments_create(dim, moments);
    size_t step = CHECKPOINT_VALUES / dim;
    for (size_t done = 0; done < count && status == EB_OK; done += step) {
        status = eb_is_cancelled() ? EB_CALLED_OFF
                                   : eb_moments_add(*moments, points + done * dim,
                                                    eb_min_size(step, count - done));
    }
    return status;
}

static eb_status fit_many_dimensions(eb_box *box, const double *points, size_t count, eb_fit fit) {
    double low[EB_MAX_DIM];
    double high[EB_MAX_DIM];
    box->cell_size = 0;
    if (fit == EB_FIT_WORLD) {
        eb_status status = eb_extents_of_points(points, count, box->dim, NULL, NULL, low, high);
        eb_box_fill_world(box, low, high);
        return status;
    }
    eb_moments *moments = NULL;
    eb_components *components = NULL;
    eb_status status = sum_moments(points, count, box->dim, &moments);
    if (status == EB_OK) {
        status = eb_components_create(box->dim, &components);
    }
    if (status == EB_OK) {
        status = eb_components_compute(components, moments, 0);
    }
    if (status == EB_OK) {
        status = eb_extents_of_points(points, count, box->dim, components->mean, components->axes,
                                      low, high);
    }
    if (status == EB_OK) {
        eb_box_fill(box, components, low, high, true);
    }
    eb_components_destroy(components);
    eb_moments_destroy(moments);
    return status;
}

/* Leaves frame->is_known false if the frame cannot be found without a set of the points. */
static eb_status find_frame(eb_box_frame *frame, const double *points, size_t count, size_t dim,
                            const eb_box_options *options) {
    if (options->fit == EB_FIT_EDGES) {
        return eb_edges_frame_of_points(frame, points, count, dim, options) ? EB_OK
                                                                            : eb_why_abandoned();
    }
    if (eb_fit_uses_hull(options->fit) && !options->has_up) {
        return EB_OK;
    }
    eb_moments *moments = NULL;
    /* The coordinate axes depend on no moments, so one point's will do. */
    size_t summed = options->fit == EB_FIT_WORLD ? 1 : count;
    eb_status status = sum_moments(points, summed, dim, &moments);
    if (status == EB_OK) {
        frame->is_known = eb_frame_from_moments(frame, moments, options);
    }
    if (status == EB_OK && !frame->is_known && options->has_up) {
        eb_sums_mean(moments, frame->mean);
        status = eb_upright_axes_of_points(points, count, options, frame->axes);
        frame->is_known = true;
    }
    eb_moments_destroy(moments);
    return status;
}

eb_status eb_box_fit_all_points(eb_box *box, const double *points, size_t count,
                                const eb_box_options *options, double cell_size) {
    size_t dim = box->dim;
    if (dim > EB_LOW_DIM) {
        return fit_many_dimensions(box, points, count, options->fit);
    }
    eb_box_options untrimmed = *options;
    untrimmed.trim = 0;
    eb_box_frame frame = {.is_known = false};
    eb_status status = eb_method_uses_grid(options->method)
                           ? EB_OK
                           : find_frame(&frame, points, count, dim, &untrimmed);
    if (status != EB_OK) {
        return status;
    }
    if (!frame.is_known) {
        return fit_through_set(box, points, count, &untrimmed, cell_size);
    }
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
    status = eb_extents_of_points(points, count, dim, frame.mean, frame.axes, low, high);
    if (status == EB_OK) {
        eb_frame_finish(box, &frame, low, high, &untrimmed);
    }
    return status;
}

eb_status eb_box_fit_points(eb_box *box, const double *points, size_t count,
                            const eb_box_options *options) {
    if (eb_box_options_flaw(options, box->dim) != NULL) {
        return EB_INVALID;
    }
    if (count == 0) {
        return EB_EMPTY;
    }
    if (count > EB_MAX_POINTS) {
        return EB_TOO_LARGE;
    }
    if (eb_first_bad_coordinate(points, count * box->dim) < count * box->dim) {
        return EB_BAD_COORDINATE;
    }
    return eb_trim_budget(options, count) > 0
               ? eb_box_trim(box, points, count, options, 0)
               : eb_box_fit_all_points(box, points, count, options, 0);
}
