/* The box of a region. */
#include <eigenbox/region.h>

#include "points/set.h"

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
    return fit_listed(box, set, region, options);
}
