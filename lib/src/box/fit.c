/* Chooses a box's axes for each eb_fit, and foresees whether that choice will need the hull. */
#include "base/assertion.h"
#include "box/box.h"
#include "box/options.h"
#include "box/ties.h"
#include "stats/components.h"

/* Components and a box of up to 3 dimensions, on the stack. */
typedef struct small_scratch {
    eb_components components;
    eb_box box;
    double values[EB_COMPONENTS_VALUES(EB_LOW_DIM)];
    double center[EB_LOW_DIM];
    double half_extents[EB_LOW_DIM];
    double axes[EB_LOW_DIM * EB_LOW_DIM];
} small_scratch;

static void prepare_scratch(small_scratch *scratch, size_t dim) {
    EB_ASSERT(dim <= EB_LOW_DIM);
    eb_components_place(&scratch->components, dim, scratch->values);
    scratch->box =
        (eb_box){dim, scratch->center, scratch->axes, scratch->half_extents, 0, 0, 0, NAN};
}

static eb_status find_axes(eb_components *components, eb_set *set, eb_fit fit) {
    eb_status status = fit == EB_FIT_POINTS
                           ? eb_components_compute(components, eb_set_moments(set), 0)
                           : eb_hull_components(components, set, eb_over_of(fit), NULL);
    if (status == EB_OK && eb_has_tie(components)) {
        status = eb_turn_ties(components, set);
    }
    return status;
}

static eb_status fit_components(eb_box *box, eb_set *set, eb_fit fit, eb_method method) {
    small_scratch scratch;
    eb_components *components = &scratch.components;
    eb_status status = EB_OK;
    if (box->dim <= EB_LOW_DIM) {
        prepare_scratch(&scratch, box->dim);
    } else {
        status = eb_components_create(box->dim, &components);
    }
    if (status == EB_OK) {
        status = find_axes(components, set, fit);
    }
    if (status == EB_OK) {
        status = eb_box_along(box, components, &set, 1, method);
    }
    if (components != &scratch.components) {
        eb_components_destroy(components);
    }
    return status;
}

/* Replaces best by this fit's frame, if that gives a smaller box. */
static eb_status keep_if_smaller(eb_box_frame *best, eb_set *set, eb_fit fit) {
    small_scratch scratch;
    prepare_scratch(&scratch, eb_set_dim(set));
    eb_box_frame other = {.is_known = true, .is_world = true};
    if (fit != EB_FIT_WORLD) {
        eb_status status = find_axes(&scratch.components, set, fit);
        if (status != EB_OK) {
            return status;
        }
        other = eb_frame_of(&scratch.components);
    }
    eb_status status = eb_box_along_frame(&scratch.box, set, *best, EB_METHOD_EXACT);
    if (status != EB_OK) {
        return status;
    }
    double volume = scratch.box.volume;
    status = eb_box_along_frame(&scratch.box, set, other, EB_METHOD_EXACT);
    if (status == EB_OK && scratch.box.volume < volume) {
        *best = other;
    }
    return status;
}

/* The smallest box of a planar set in 3 dimensions is the one of least area. The volumes of its
 * boxes are only noise, so they must not be compared. */
static bool is_planar_in_3d(const eb_dynamic_hull *hull, const eb_set *set) {
    return set->dim == 3 && hull->affine.dim == 2;
}

/* Caches the best frame of those that depend on the hull alone: the search's, and those of every
 * fit but EB_FIT_POINTS. */
static eb_status find_smallest(eb_dynamic_hull *hull, eb_set *set) {
    static const eb_fit others[] = {EB_FIT_WORLD, EB_FIT_HULL_VOLUME, EB_FIT_HULL_BOUNDARY};
    small_scratch scratch;
    prepare_scratch(&scratch, eb_set_dim(set));
    eb_status status = eb_hull_components(&scratch.components, set, EB_OVER_VOLUME, NULL);
    if (status == EB_OK) {
        status = eb_turn_all_axes(&scratch.components, set);
    }
    if (status != EB_OK) {
        return status;
    }
    eb_box_frame best = eb_frame_of(&scratch.components);
    best.rank = hull->affine.dim;
    for (size_t i = 0;
         status == EB_OK && !is_planar_in_3d(hull, set) && i < sizeof others / sizeof *others;
         i++) {
        status = keep_if_smaller(&best, set, others[i]);
    }
    if (status == EB_OK) {
        hull->smallest = best;
    }
    return status;
}

static void put_longest_first(eb_box *box) {
    size_t dim = box->dim;
    for (size_t i = 1; i < dim; i++) {
        for (size_t k = i; k > 0 && box->half_extents[k] > box->half_extents[k - 1]; k--) {
            eb_swap(box->half_extents + k, box->half_extents + k - 1, 1);
            eb_swap(box->axes + k * dim, box->axes + (k - 1) * dim, dim);
        }
    }
    eb_orient_axes(dim, box->axes);
}

/* The axes of EB_FIT_POINTS change with every point, even while the hull does not. So they are
 * tried anew each time, against the cached frame. */
static eb_status fit_smallest(eb_box *box, eb_set *set, eb_method method) {
    eb_dynamic_hull *hull = NULL;
    eb_status status = box->dim == set->dim ? eb_hull_of(set, &hull) : EB_INVALID;
    if (status == EB_OK && !hull->smallest.is_known) {
        status = find_smallest(hull, set);
    }
    if (status != EB_OK) {
        return status;
    }
    eb_box_frame best = hull->smallest;
    if (!is_planar_in_3d(hull, set)) {
        status = keep_if_smaller(&best, set, EB_FIT_POINTS);
    }
    if (status == EB_OK) {
        status = eb_box_along_frame(box, set, best, method);
    }
    if (status == EB_OK) {
        put_longest_first(box);
    }
    return status;
}

eb_status eb_box_compute(eb_box *box, eb_set *set, eb_fit fit, eb_method method) {
    switch (fit) {
    case EB_FIT_POINTS:
    case EB_FIT_HULL_VOLUME:
    case EB_FIT_HULL_BOUNDARY:
        return fit_components(box, set, fit, method);
    case EB_FIT_WORLD:
        return eb_box_along_world(box, set, method);
    case EB_FIT_MIN_VOLUME:
        return fit_smallest(box, set, method);
    case EB_FIT_EDGES:
        return eb_box_fit(box, set, &(eb_box_options){.fit = fit, .method = method});
    case EB_FIT_GIVEN:
        break;
    }
    return EB_INVALID;
}

bool eb_box_may_need_hull(const eb_set *set, eb_fit fit, const double *points, size_t count,
                          size_t removals) {
    size_t dim = set->dim;
    if (fit == EB_FIT_WORLD || fit == EB_FIT_EDGES || fit == EB_FIT_GIVEN || dim < 2 ||
        dim > EB_LOW_DIM) {
        return false;
    }
    small_scratch scratch;
    prepare_scratch(&scratch, dim);
    return fit != EB_FIT_POINTS || removals >= eb_set_count(set) ||
           eb_components_compute(&scratch.components, set->moments, 0) != EB_OK ||
           eb_may_come_to_tie(scratch.components.eigenvalues, dim, set, points, count, removals);
}
