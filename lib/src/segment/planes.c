/* The planes of a set: takes the largest from the free points, again and again. */
#include <stdlib.h>

#include "base/util.h"
#include "segment/plane_search.h"
#include "segment/segments.h"

typedef struct found_plane {
    eb_band band;
    double rms;
} found_plane;

const char *eb_plane_options_flaw(const eb_plane_options *options, size_t dim) {
    if (dim != 3) {
        return "planes need a set of 3 dimensions";
    }
    if (!(options->tolerance > 0 && isfinite(options->tolerance))) {
        return "tolerance must be finite and above 0";
    }
    if (options->limit < 1 || options->limit > EB_MAX_FOUND_PLANES) {
        return "limit must be from 1 to 1000";
    }
    if (options->min_points < 3) {
        return "min_points must be at least 3";
    }
    return eb_box_options_flaw(&options->box, dim);
}

/* Writes the planes and their number, and labels their points. */
static eb_status find_planes(const eb_cloud *cloud, const eb_plane_options *options,
                             found_plane *planes, size_t *count) {
    eb_plane_rules rules = {.tolerance = options->tolerance, .min_points = options->min_points};
    eb_plane_search search;
    eb_status status = eb_plane_search_begin(&search, cloud, &rules);
    for (*count = 0; status == EB_OK && *count < options->limit; ++*count) {
        found_plane *plane = &planes[*count];
        bool is_found = false;
        status = eb_plane_search_next(&search, &plane->band, &is_found);
        if (status != EB_OK || !is_found) {
            break;
        }
        plane->rms =
            eb_free_points_take(&search.points, &plane->band, (uint32_t)*count, cloud->labels);
    }
    eb_plane_search_end(&search);
    return status;
}

eb_status eb_set_planes(const eb_set *set, const eb_plane_options *options, eb_segments **planes) {
    *planes = NULL;
    if (eb_plane_options_flaw(options, eb_set_dim(set)) != NULL) {
        return EB_INVALID;
    }
    found_plane *found = calloc(options->limit, sizeof *found);
    if (found == NULL) {
        return EB_NO_MEMORY;
    }
    eb_cloud cloud;
    size_t count = 0;
    eb_status status = eb_cloud_copy(&cloud, set);
    if (status == EB_OK) {
        status = find_planes(&cloud, options, found, &count);
    }
    if (status == EB_OK) {
        status = eb_segments_create(&cloud, count, options->with_ids, &options->box, planes);
    }
    for (size_t i = 0; status == EB_OK && i < count; i++) {
        eb_segment *segment = eb_segments_item(*planes, i);
        segment->plane = eb_equation_of(&found[i].band);
        segment->rms = found[i].rms;
    }
    eb_cloud_free(&cloud);
    free(found);
    return status;
}
