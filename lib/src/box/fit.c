/* Chooses a box's axes for each eb_fit, and foresees whether that choice will need the hull. */
#include <string.h>

#include "base/assertion.h"
#include "box/box.h"
#include "box/turn.h"
#include "stats/components.h"

/* Components and a box of up to 3 dimensions, on the stack. */
typedef struct small_room {
    eb_components components;
    eb_box box;
    double values[EB_COMPONENTS_VALUES(EB_LOW_DIM)];
    double center[EB_LOW_DIM];
    double half_extents[EB_LOW_DIM];
    double axes[EB_LOW_DIM * EB_LOW_DIM];
} small_room;

static void prepare_room(small_room *room, size_t dim) {
    EB_ASSERT(dim <= EB_LOW_DIM);
    eb_components_place(&room->components, dim, room->values);
    room->box = (eb_box){dim, room->center, room->axes, room->half_extents, 0, 0};
}

static eb_status find_axes(eb_components *components, eb_set *set, eb_fit fit) {
    eb_over over = fit == EB_FIT_HULL_VOLUME ? EB_OVER_VOLUME : EB_OVER_BOUNDARY;
    eb_status status = fit == EB_FIT_POINTS
                           ? eb_components_compute(components, eb_set_moments(set), 0)
                           : eb_hull_components(components, set, over, NULL);
    if (status == EB_OK && eb_has_tie(components)) {
        status = eb_turn_ties(components, set);
    }
    return status;
}

static eb_status fit_components(eb_box *box, eb_set *set, eb_fit fit, eb_method method) {
    small_room room;
    eb_components *components = &room.components;
    eb_status status = EB_OK;
    if (box->dim <= EB_LOW_DIM) {
        prepare_room(&room, box->dim);
    } else {
        status = eb_components_create(box->dim, &components);
    }
    if (status == EB_OK) {
        status = find_axes(components, set, fit);
    }
    if (status == EB_OK) {
        status = eb_box_along(box, components, &set, 1, method);
    }
    if (components != &room.components) {
        eb_components_destroy(components);
    }
    return status;
}

static eb_stand stand_of(const eb_components *components) {
    size_t dim = components->dim;
    eb_stand stand = {.is_known = true, .rank = components->rank};
    memcpy(stand.mean, components->mean, dim * sizeof(double));
    memcpy(stand.axes, components->axes, dim * dim * sizeof(double));
    return stand;
}

static eb_status measure(eb_box *box, eb_set *set, eb_stand stand, eb_method method) {
    EB_ASSERT(stand.is_known);
    eb_components components = {
        .dim = box->dim, .mean = stand.mean, .axes = stand.axes, .rank = stand.rank};
    return stand.is_world ? eb_box_along_world(box, set, method)
                          : eb_box_along(box, &components, &set, 1, method);
}

/* Replaces best by this fit's frame, if that gives a smaller box. */
static eb_status challenge(eb_stand *best, eb_set *set, eb_fit fit) {
    small_room room;
    prepare_room(&room, eb_set_dim(set));
    eb_stand other = {.is_known = true, .is_world = true};
    if (fit != EB_FIT_WORLD) {
        eb_status status = find_axes(&room.components, set, fit);
        if (status != EB_OK) {
            return status;
        }
        other = stand_of(&room.components);
    }
    eb_status status = measure(&room.box, set, *best, EB_METHOD_EXACT);
    if (status != EB_OK) {
        return status;
    }
    double volume = room.box.volume;
    status = measure(&room.box, set, other, EB_METHOD_EXACT);
    if (status == EB_OK && room.box.volume < volume) {
        *best = other;
    }
    return status;
}

/* The smallest box of a planar set in 3 dimensions is the one of least area. The volumes of its
 * boxes are only noise, so they must not be compared. */
static bool is_sheet(const eb_live_hull *hull, const eb_set *set) {
    return set->dim == 3 && hull->span.dim == 2;
}

/* Caches the best frame of those that depend on the hull alone: the search's, and those of every
 * fit but EB_FIT_POINTS. */
static eb_status find_smallest(eb_live_hull *hull, eb_set *set) {
    static const eb_fit others[] = {EB_FIT_WORLD, EB_FIT_HULL_VOLUME, EB_FIT_HULL_BOUNDARY};
    small_room room;
    prepare_room(&room, eb_set_dim(set));
    eb_status status = eb_hull_components(&room.components, set, EB_OVER_VOLUME, NULL);
    if (status == EB_OK) {
        status = eb_turn_all(&room.components, set);
    }
    if (status != EB_OK) {
        return status;
    }
    eb_stand best = stand_of(&room.components);
    best.rank = hull->span.dim;
    for (size_t i = 0;
         status == EB_OK && !is_sheet(hull, set) && i < sizeof others / sizeof *others; i++) {
        status = challenge(&best, set, others[i]);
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
    eb_live_hull *hull = NULL;
    eb_status status = box->dim == set->dim ? eb_hull_of(set, &hull) : EB_INVALID;
    if (status == EB_OK && !hull->smallest.is_known) {
        status = find_smallest(hull, set);
    }
    if (status != EB_OK) {
        return status;
    }
    eb_stand best = hull->smallest;
    if (!is_sheet(hull, set)) {
        status = challenge(&best, set, EB_FIT_POINTS);
    }
    if (status == EB_OK) {
        status = measure(box, set, best, method);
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
    }
    return EB_INVALID;
}

/* By Weyl's inequality, no eigenvalue moves further than the covariance does. A point that is added
 * or removed moves the covariance by no more than the square of the set's diameter over its
 * count. */
bool eb_box_may_need_hull(const eb_set *set, eb_fit fit, const double *points, size_t count,
                          size_t removals) {
    size_t dim = set->dim;
    size_t live = eb_set_count(set);
    if (fit == EB_FIT_WORLD || dim < 2 || dim > EB_LOW_DIM) {
        return false;
    }
    small_room room;
    prepare_room(&room, dim);
    if (fit != EB_FIT_POINTS || removals >= live ||
        eb_components_compute(&room.components, set->moments, 0) != EB_OK) {
        return true;
    }
    eb_pocket bounds = {{0}, {0}};
    eb_tree_bounds(&set->tree, bounds.low, bounds.high);
    double square = 0;
    for (size_t i = 0; i < dim; i++) {
        for (size_t k = 0; k < count; k++) {
            bounds.low[i] = eb_min(points[k * dim + i], bounds.low[i]);
            bounds.high[i] = eb_max(points[k * dim + i], bounds.high[i]);
        }
        square += (bounds.high[i] - bounds.low[i]) * (bounds.high[i] - bounds.low[i]);
    }
    const double *values = room.components.eigenvalues;
    double shift = square * (double)(count + removals) / (double)(live - removals);
    bool may_tie = false;
    for (size_t i = 0; i + 1 < dim; i++) {
        may_tie |= values[i] - values[i + 1] <=
                   2 * shift + eb_tie_gap(values[0] + shift, values[i] + shift);
    }
    return may_tie;
}
