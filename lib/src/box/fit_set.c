/* A set's box with options, and what that will cost. */
#include "base/checkpoint.h"
#include "box/bare_points.h"
#include "box/box.h"
#include "box/edges.h"
#include "box/frame.h"
#include "box/naming.h"
#include "box/options.h"
#include "box/shadow.h"
#include "box/ties.h"
#include "box/trim.h"
#include "box/upright.h"
#include "points/second_frame.h"

static eb_status fit_trimmed(eb_box *box, eb_set *set, const eb_box_options *options) {
    eb_array points = {0};
    eb_status status =
        eb_points_of_set(set, &points)
            ? eb_box_trim(box, points.items, eb_set_count(set), options, set->cell_size)
            : EB_NO_MEMORY;
    eb_array_free(&points);
    return status;
}

/* The sample has cost a pass over all points already. So a scan is affordable, and unlike a search
 * it gives the same bits after any history. */
static eb_status fit_edges(eb_box *box, eb_set *set, const eb_box_options *options) {
    eb_box_options scanning = *options;
    if (options->method == EB_METHOD_EXACT) {
        scanning.method = EB_METHOD_AP;
    }
    eb_box_frame frame;
    return eb_edges_frame_of_set(&frame, set, options)
               ? eb_frame_measure_set(box, &frame, set, &scanning)
               : eb_why_abandoned();
}

/* For given axes, and for an upright box. Either may be asked for in turn with the default box. */
static eb_status fit_along_axes(eb_box *box, eb_set *set, const eb_box_options *options) {
    eb_box_frame frame = {.is_known = true, .rank = EB_UNKNOWN_RANK};
    eb_status status = EB_OK;
    eb_sums_mean(set->moments, frame.mean);
    if (options->fit == EB_FIT_GIVEN) {
        eb_axes_of_rotation(options->rotation, box->dim, frame.axes);
    } else {
        status = eb_upright_axes_of_set(set, options, frame.axes);
    }
    if (status != EB_OK) {
        return status;
    }
    if (options->method != EB_METHOD_EXACT) {
        return eb_frame_measure_set(box, &frame, set, options);
    }
    double low[EB_LOW_DIM] = {INFINITY, INFINITY, INFINITY};
    double high[EB_LOW_DIM] = {-INFINITY, -INFINITY, -INFINITY};
    eb_second_frame_search_extents(&set->tree, frame.mean, frame.axes, low, high);
    eb_frame_finish(box, &frame, low, high, options);
    return EB_OK;
}

eb_status eb_box_fit(eb_box *box, eb_set *set, const eb_box_options *options) {
    if (box->dim != set->dim || eb_box_options_flaw(options, box->dim) != NULL) {
        return EB_INVALID;
    }
    if (eb_set_count(set) == 0) {
        return EB_EMPTY;
    }
    if (eb_trim_budget(options, eb_set_count(set)) > 0) {
        return fit_trimmed(box, set, options);
    }
    if (options->fit == EB_FIT_EDGES) {
        return fit_edges(box, set, options);
    }
    if (options->fit == EB_FIT_GIVEN || options->has_up) {
        return fit_along_axes(box, set, options);
    }
    eb_status status = eb_box_compute(box, set, options->fit, options->method);
    if (status == EB_OK) {
        eb_box_name_axes(box, options);
    }
    return status;
}

bool eb_box_fit_reads_all(const eb_set *set, const eb_box_options *options) {
    if (options->trim > 0 || options->fit == EB_FIT_EDGES) {
        return true;
    }
    if (options->fit != EB_FIT_POINTS || !eb_is_upright(options, set->dim) ||
        !eb_sums_have_mean(set->moments)) {
        return false;
    }
    double basis[9];
    (void)eb_upright_basis(options, basis);
    return !eb_shadow_spread_of(set->moments, basis).is_accurate;
}

bool eb_box_fit_may_need_hull(const eb_set *set, const eb_box_options *options,
                              const double *points, size_t count, size_t removals) {
    if (options->fit != EB_FIT_POINTS || !eb_is_upright(options, set->dim) ||
        removals >= eb_set_count(set) || !eb_sums_have_mean(set->moments)) {
        return eb_box_may_need_hull(set, options->fit, points, count, removals);
    }
    double basis[9];
    (void)eb_upright_basis(options, basis);
    eb_shadow_spread spread = eb_shadow_spread_of(set->moments, basis);
    return eb_may_come_to_tie(spread.eigenvalues, 2, set, points, count, removals);
}
