/* The moments and principal components of a set's hull, whatever its affine dimension. */
#include "hull/hull.h"
#include "stats/sums.h"

static void find_moments(eb_dynamic_hull *hull, size_t dim, eb_over over, eb_moments *moments) {
    const eb_dd one = {1, 0};
    if (hull->affine.dim == 3) {
        eb_integral_finish(eb_polytope_integral(&hull->polytope, over), one, moments);
    } else if (hull->affine.dim == 2) {
        eb_polygon_moments(&hull->polygon, dim == 2 ? over : EB_OVER_VOLUME, moments);
    } else if (hull->affine.dim == 1) {
        eb_integral line;
        eb_integral_begin(&line, 2, hull->ends[0].at);
        eb_integral_add_segment(&line, hull->ends[0].at, hull->ends[1].at, 1);
        eb_integral_finish(&line, one, moments);
    } else {
        eb_moments_clear(moments);
        moments->weight = one;
        for (size_t i = 0; i < dim; i++) {
            moments->origin[i] = hull->ends[0].at[i];
        }
    }
}

eb_status eb_hull_moments(eb_moments *moments, eb_set *set, eb_over over, size_t *hull_dim) {
    eb_dynamic_hull *hull = NULL;
    bool is_valid =
        moments->dim == set->dim && (over == EB_OVER_VOLUME || over == EB_OVER_BOUNDARY);
    eb_status status = is_valid ? eb_hull_of(set, &hull) : EB_INVALID;
    if (status == EB_OK) {
        find_moments(hull, set->dim, over, moments);
    }
    if (status == EB_OK && hull_dim != NULL) {
        *hull_dim = hull->affine.dim;
    }
    return status;
}

eb_status eb_hull_components(eb_components *components, eb_set *set, eb_over over,
                             size_t *hull_dim) {
    eb_moments *moments = NULL;
    size_t dim = 0;
    eb_status status = eb_moments_create(set->dim, &moments);
    if (status == EB_OK) {
        status = eb_hull_moments(moments, set, over, &dim);
    }
    if (status == EB_OK) {
        status = eb_components_compute(components, moments, 0);
    }
    eb_moments_destroy(moments);
    if (status == EB_OK && dim == 0) {
        components->weight = 0;
    }
    if (hull_dim != NULL) {
        *hull_dim = dim;
    }
    return status;
}
