/* The box of a region: from its moments and a search for its extents where those decide the box,
 * and otherwise from a list of its points. */
#include <eigenbox/region.h>

#include "box/frame.h"
#include "points/set.h"
#include "region/membership.h"
#include "region/region_extents.h"
#include "region/tree_moments.h"

/* The tree's moments are plain doubles, whose rounding tilts the axes of a flat region and so gives
 * it a thickness. A box that is thinner than this share of its length may be of that kind. */
static const double THINNEST_TRUSTED = 1e-6;

static bool may_be_flat(const eb_box *box) {
    double least = THINNEST_TRUSTED * eb_max_abs(box->half_extents, box->dim);
    for (size_t i = 0; i < box->dim; i++) {
        if (box->half_extents[i] > 0 && box->half_extents[i] < least) {
            return true;
        }
    }
    return false;
}

/* Leaves frame->is_known false if the region's moments do not decide its box. */
static eb_status find_frame(eb_box_frame *frame, eb_set *set, const eb_membership *region,
                            const eb_box_options *options) {
    if (options->fit == EB_FIT_WORLD) {
        /* The coordinate axes are the same for any moments. */
        frame->is_known = eb_frame_from_moments(frame, set->moments, options);
        return EB_OK;
    }
    eb_moments *moments = NULL;
    eb_status status = eb_moments_create(set->dim, &moments);
    if (status == EB_OK && !eb_tree_region_moments(moments, &set->tree, region)) {
        status = EB_NO_MEMORY;
    } else if (status == EB_OK && eb_sums_are_empty(moments)) {
        status = EB_EMPTY;
    } else if (status == EB_OK) {
        frame->is_known = eb_frame_from_moments(frame, moments, options);
    }
    eb_moments_destroy(moments);
    return status;
}

/* Sets *is_fitted if it has filled the box. */
static eb_status fit_in_tree(eb_box *box, eb_set *set, const eb_region *region,
                             const eb_box_options *options, bool *is_fitted) {
    eb_membership membership;
    eb_membership_prepare(&membership, region, set->dim);
    eb_box_frame frame = {0};
    eb_status status = find_frame(&frame, set, &membership, options);
    if (status != EB_OK || !frame.is_known) {
        return status;
    }
    eb_spans spans = eb_region_extents(&set->tree, &membership, frame.mean, frame.axes);
    if (spans.low[0] > spans.high[0]) {
        return EB_EMPTY;
    }
    eb_frame_finish(box, &frame, spans.low, spans.high, options);
    *is_fitted = options->fit != EB_FIT_POINTS || !may_be_flat(box);
    return EB_OK;
}

static eb_status fit_listed(eb_box *box, const eb_set *set, const eb_region *region,
                            const eb_box_options *options) {
    eb_selection *selection = NULL;
    eb_status status = eb_selection_create(&selection);
    if (status == EB_OK) {
        status = eb_region_select(selection, set, region, true);
    }
    if (status == EB_OK) {
        status = selection->count > 0
                     ? eb_box_fit_points(box, selection->points, selection->count, options)
                     : EB_EMPTY;
    }
    eb_selection_destroy(selection);
    return status;
}

eb_status eb_region_box(eb_box *box, eb_set *set, const eb_region *region,
                        const eb_box_options *options) {
    if (box->dim != set->dim || eb_region_flaw(region, set->dim) != NULL ||
        eb_box_options_flaw(options, set->dim) != NULL) {
        return EB_INVALID;
    }
    if (eb_set_live_count(set) == 0) {
        return EB_EMPTY;
    }
    if (!eb_set_has_rows(set) && region->kind != EB_REGION_NEAREST) {
        bool is_fitted = false;
        eb_status status = fit_in_tree(box, set, region, options, &is_fitted);
        if (status != EB_OK || is_fitted) {
            return status;
        }
    }
    return fit_listed(box, set, region, options);
}
