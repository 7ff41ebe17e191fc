#include "box/upright.h"

#include <string.h>

#include "base/checkpoint.h"
#include "box/bare_points.h"
#include "box/options.h"
#include "box/shadow.h"
#include "box/ties.h"
#include "math/vector3.h"
#include "stats/components.h"

/* Fills shadows, which is empty, with two coordinates for each point. */
static bool cast_shadows(const double *points, size_t count, const eb_box_options *options,
                         eb_array *shadows) {
    if (eb_is_cancelled() || !eb_array_reserve_briefly(shadows, count, 2 * sizeof(double))) {
        return false;
    }
    eb_aabb bounds = eb_bounds_of_points(points, count, 3);
    eb_projector projector = eb_projector_for(options, 3, &bounds);
    for (size_t i = 0; i < count; i++) {
        eb_project(&projector, points + 3 * i, (double *)shadows->items + 2 * i);
    }
    return true;
}

/* Writes the two axes that the fit gives for the shadows. It turns no tied axes, but reports them
 * in has_tie, if that is not NULL. */
static eb_status fit_shadows(const double *shadows, size_t count, eb_fit fit, double *flat_axes,
                             bool *has_tie) {
    double values[EB_COMPONENTS_VALUES(2)];
    eb_components components;
    eb_components_place(&components, 2, values);
    eb_status status = EB_OK;
    if (has_tie == NULL) {
        double half_extents[2];
        eb_box box = {2, components.mean, components.axes, half_extents, 0, 0, 0, NAN};
        status = eb_box_fit_points(&box, shadows, count, &(eb_box_options){.fit = fit});
    } else {
        eb_set *set = NULL;
        status = eb_set_of_points(shadows, count, 2, &set);
        if (status == EB_OK) {
            status = eb_hull_components(&components, set, eb_over_of(fit), NULL);
        }
        eb_set_destroy(set);
        *has_tie = status == EB_OK && eb_has_tie(&components);
    }
    if (status == EB_OK) {
        memcpy(flat_axes, components.axes, 4 * sizeof(double));
    }
    return status;
}

static eb_status fit_shadow_of(const double *points, size_t count, const eb_box_options *options,
                               double *axes, bool *has_tie) {
    eb_array shadows = {0};
    double flat_axes[4];
    eb_status status = cast_shadows(points, count, options, &shadows)
                           ? fit_shadows(shadows.items, count, options->fit, flat_axes, has_tie)
                           : eb_why_abandoned();
    eb_array_free(&shadows);
    if (status == EB_OK) {
        double basis[9];
        (void)eb_upright_basis(options, basis);
        eb_shadow_lift(basis, flat_axes, axes);
    }
    return status;
}

eb_status eb_upright_axes_of_points(const double *points, size_t count,
                                    const eb_box_options *options, double *axes) {
    return fit_shadow_of(points, count, options, axes, NULL);
}

static eb_status fit_all_points(eb_set *set, const eb_box_options *options, double *axes) {
    eb_array points = {0};
    eb_status status =
        eb_points_of_set(set, &points)
            ? eb_upright_axes_of_points(points.items, eb_set_count(set), options, axes)
            : EB_NO_MEMORY;
    eb_array_free(&points);
    return status;
}

/* The hull of the shadow is the shadow of the hull. So the axes follow from the hull's vertices,
 * and are kept until those change. */
static eb_status fit_hull(eb_set *set, const eb_box_options *options, const double *basis,
                          double *axes, bool *has_tie) {
    eb_dynamic_hull *hull = NULL;
    eb_status status = eb_hull_of(set, &hull);
    if (status != EB_OK) {
        return status;
    }
    eb_upright_axes *kept = &hull->upright;
    if (!kept->is_known || kept->fit != (int)options->fit ||
        !eb_same_point(kept->axes + 6, basis + 6)) {
        *kept = (eb_upright_axes){.fit = (int)options->fit};
        eb_point_list vertices = {0};
        status = eb_hull_list_vertices(hull, &vertices)
                     ? fit_shadow_of(vertices.array.items, vertices.count, options, kept->axes,
                                     options->fit == EB_FIT_MIN_VOLUME ? NULL : &kept->has_tie)
                     : EB_NO_MEMORY;
        eb_point_list_free(&vertices);
        kept->is_known = status == EB_OK;
    }
    memcpy(axes, kept->axes, sizeof kept->axes);
    *has_tie = kept->has_tie;
    return status;
}

eb_status eb_upright_axes_of_set(eb_set *set, const eb_box_options *options, double *axes) {
    double basis[9];
    (void)eb_upright_basis(options, basis);
    bool has_tie = false;
    eb_status status = EB_OK;
    if (eb_fit_uses_hull(options->fit)) {
        status = fit_hull(set, options, basis, axes, &has_tie);
    } else {
        eb_shadow_spread spread = eb_shadow_spread_of(set->moments, basis);
        if (!spread.is_accurate) {
            return fit_all_points(set, options, axes);
        }
        eb_shadow_lift(basis, spread.axes, axes);
        has_tie = spread.has_tie;
    }
    if (status == EB_OK && has_tie) {
        status = eb_turn_upright_tie(set, basis, axes);
        eb_shadow_orient(basis, axes);
    }
    return status;
}
