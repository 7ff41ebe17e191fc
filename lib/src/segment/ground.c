#include "segment/ground.h"

#include "math/vector3.h"
#include "segment/plane_search.h"

enum {
    /* Any three points make a plane, so the ground needs more: so many, or in a small cloud one in
     * LEAST_FRACTION. */
    LEAST_POINTS = 100,
    LEAST_FRACTION = 20,
    MOST_STEEP_PLANES = 8
};

/* The cosine of 20 degrees, which is the most that the ground may slope. */
static const double LEVEL_COSINE = 0.93969262078590838;

/* A level slice through a roof or a wall can hold more points than the ground does. So the search
 * first admits any plane, and takes the steep ones that are larger than the ground out of the way.
 */
static eb_status find_level_plane(eb_plane_search *search, const eb_cloud *cloud, eb_band *band,
                                  bool *is_found) {
    for (size_t steep = 0; steep < MOST_STEEP_PLANES; steep++) {
        eb_status status = eb_plane_search_next(search, band, is_found);
        if (!*is_found || eb_dot3(band->normal, search->rules.up) >= LEVEL_COSINE) {
            return status;
        }
        (void)eb_free_points_take(&search->points, band, EB_NONE, cloud->labels);
    }
    search->rules.cosine = LEVEL_COSINE;
    search->candidate_count = 0;
    return eb_plane_search_next(search, band, is_found);
}

static void keep_above(eb_cloud *cloud, eb_band band) {
    size_t kept = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        /* Every point is copied, because a branch on its height could not be predicted. */
        double point[3];
        eb_copy3(cloud->points + 3 * i, point);
        eb_copy3(point, cloud->points + 3 * kept);
        cloud->ids[kept] = cloud->ids[i];
        kept += eb_band_height(&band, point) > band.tolerance;
    }
    cloud->count = kept;
}

eb_status eb_remove_ground(eb_cloud *cloud, double tolerance, const double *up, eb_ground *ground) {
    size_t count = cloud->count;
    eb_plane_rules rules = {.tolerance = tolerance,
                            .min_points =
                                eb_max_size(eb_min_size(count / LEAST_FRACTION, LEAST_POINTS), 3)};
    (void)eb_normalize(up, 3, rules.up);
    *ground = (eb_ground){0};
    eb_band band;
    eb_plane_search search;
    eb_status status = eb_plane_search_begin(&search, cloud, &rules);
    if (status == EB_OK) {
        status = find_level_plane(&search, cloud, &band, &ground->exists);
    }
    eb_plane_search_end(&search);
    if (ground->exists) {
        keep_above(cloud, band);
        ground->plane = eb_equation_of(&band);
        ground->count = count - cloud->count;
    }
    return status;
}
