#include "box/frame.h"

#include <string.h>

#include "box/box.h"
#include "box/naming.h"
#include "box/options.h"
#include "box/shadow.h"
#include "box/ties.h"
#include "stats/components.h"

static bool find_principal_frame(eb_box_frame *frame, const eb_moments *moments) {
    double values[EB_COMPONENTS_VALUES(EB_LOW_DIM)];
    eb_components components;
    eb_components_place(&components, moments->dim, values);
    if (eb_components_compute(&components, moments, 0) != EB_OK) {
        return false;
    }
    *frame = eb_frame_of(&components);
    /* Two points leave no plane to turn in. */
    return !eb_has_tie(&components) || eb_sums_implied_count(moments) <= 2;
}

static bool find_upright_frame(eb_box_frame *frame, const eb_moments *moments,
                               const eb_box_options *options) {
    double basis[9];
    (void)eb_upright_basis(options, basis);
    eb_shadow_spread spread = eb_shadow_spread_of(moments, basis);
    eb_sums_mean(moments, frame->mean);
    eb_shadow_lift(basis, spread.axes, frame->axes);
    return spread.is_accurate && !spread.has_tie;
}

bool eb_frame_from_moments(eb_box_frame *frame, const eb_moments *moments,
                           const eb_box_options *options) {
    size_t dim = moments->dim;
    *frame = (eb_box_frame){.is_known = true, .rank = EB_UNKNOWN_RANK};
    if (dim > EB_LOW_DIM || options->trim > 0 || eb_method_uses_grid(options->method)) {
        return false;
    }
    switch (options->fit) {
    case EB_FIT_POINTS:
        return options->has_up ? find_upright_frame(frame, moments, options)
                               : find_principal_frame(frame, moments);
    case EB_FIT_WORLD:
        frame->is_world = true;
        for (size_t i = 0; i < dim; i++) {
            frame->axes[i * dim + i] = 1;
        }
        return true;
    case EB_FIT_GIVEN:
        eb_sums_mean(moments, frame->mean);
        eb_axes_of_rotation(options->rotation, dim, frame->axes);
        return true;
    default:
        return false;
    }
}

/* The search for edges sees only a sample, so it cannot tell which side is the longer. */
static void put_longer_edge_first(eb_box *box, const eb_box_options *options) {
    if (box->half_extents[1] <= box->half_extents[0]) {
        return;
    }
    eb_swap(box->half_extents, box->half_extents + 1, 1);
    eb_swap(box->axes, box->axes + box->dim, box->dim);
    if (box->dim == 2) {
        eb_orient_axes(2, box->axes);
    } else {
        double basis[9];
        (void)eb_upright_basis(options, basis);
        eb_shadow_orient(basis, box->axes);
    }
}

static void name_axes(eb_box *box, const eb_box_options *options) {
    if (options->fit == EB_FIT_EDGES) {
        put_longer_edge_first(box, options);
    }
    eb_box_name_axes(box, options);
}

void eb_frame_finish(eb_box *box, const eb_box_frame *frame, const double *low, const double *high,
                     const eb_box_options *options) {
    eb_box_frame own = *frame;
    eb_components components = eb_frame_as_components(&own, box->dim);
    box->cell_size = 0;
    if (frame->is_world) {
        eb_box_fill_world(box, low, high);
    } else {
        eb_box_fill(box, &components, low, high, true);
    }
    name_axes(box, options);
}

eb_status eb_frame_measure_set(eb_box *box, const eb_box_frame *frame, eb_set *set,
                               const eb_box_options *options) {
    eb_status status = eb_box_along_frame(box, set, *frame, options->method);
    if (status == EB_OK) {
        name_axes(box, options);
    }
    return status;
}
