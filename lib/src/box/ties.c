#include "box/ties.h"

#include <eigenbox/box.h>
#include <string.h>

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "box/min_box.h"
#include "box/support_ties.h"
#include "stats/components.h"

/* The largest hull to use for ties. Turning axes around it takes some hundreds of microseconds. */
enum { MAX_VERTICES = 4096 };

/* A set whose tied eigenvalues are below this share of the first is a rod, at least 100 times as
 * long as it is wide. */
static const double ROD_SHARE = 1e-4;

/* Lists the vertices as offsets from the middle of their AABB, which does not depend on the hull's
 * history. */
static bool list_vertices(const eb_dynamic_hull *hull, eb_point_list *vertices) {
    if (!eb_hull_list_vertices(hull, vertices)) {
        return false;
    }
    eb_point3 *points = eb_point_list_items(vertices);
    eb_aabb bounds = eb_aabb_at(points->at);
    for (size_t k = 1; k < vertices->count; k++) {
        eb_aabb_widen(&bounds, points[k].at);
    }
    for (size_t k = 0; k < vertices->count; k++) {
        for (size_t i = 0; i < 3; i++) {
            points[k].at[i] -= (bounds.low[i] + bounds.high[i]) / 2;
        }
    }
    return true;
}

static bool search_once(eb_dynamic_hull *hull) {
    eb_point_list vertices = {0};
    if (!hull->searched.is_known) {
        hull->searched.is_known =
            list_vertices(hull, &vertices) && eb_min_box_axes(&vertices, hull->searched.axes);
    }
    eb_point_list_free(&vertices);
    return hull->searched.is_known;
}

static bool turn_pair_around_hull(const eb_dynamic_hull *hull, double *rows) {
    eb_point_list vertices = {0};
    eb_calipers scratch = {0};
    bool turned =
        list_vertices(hull, &vertices) && eb_min_rectangle_axes(&scratch, &vertices, rows);
    eb_point_list_free(&vertices);
    eb_calipers_free(&scratch);
    return turned;
}

/* Turns axes first and first + 1. It uses the hull, or support points if hull is NULL. */
static bool turn_pair(eb_components *components, size_t first, eb_set *set,
                      const eb_dynamic_hull *hull) {
    size_t dim = components->dim;
    EB_ASSERT(first + 2 <= dim && dim <= EB_LOW_DIM);
    double rows[6] = {0};
    for (size_t i = 0; i < 2; i++) {
        memcpy(rows + 3 * i, components->axes + (first + i) * dim, dim * sizeof(double));
    }
    const double *values = components->eigenvalues;
    double slenderness = first == 1 ? sqrt(values[0] / values[1]) : 1;
    bool turned = hull != NULL ? turn_pair_around_hull(hull, rows)
                               : eb_support_turn_pair(set, slenderness, rows);
    for (size_t i = 0; i < 2; i++) {
        memcpy(components->axes + (first + i) * dim, rows + 3 * i, dim * sizeof(double));
    }
    return turned;
}

static bool turn_three(eb_components *components, eb_set *set, eb_dynamic_hull *hull) {
    if (hull == NULL) {
        return eb_support_turn_frame(set, components->axes);
    }
    if (!search_once(hull)) {
        return false;
    }
    memcpy(components->axes, hull->searched.axes, sizeof hull->searched.axes);
    return true;
}

/* Turns the axes from first to before end, except for those along which the hull is flat. */
static eb_status turn_axes(eb_components *components, size_t first, size_t end, eb_set *set,
                           eb_dynamic_hull *hull) {
    size_t filled = hull != NULL ? hull->affine.dim : set->dim;
    if (filled < 2) {
        return EB_OK;
    }
    bool turns_three = end - first == 3 && filled == 3;
    bool is_turned =
        turns_three ? turn_three(components, set, hull) : turn_pair(components, first, set, hull);
    if (!is_turned) {
        return eb_why_abandoned();
    }
    eb_orient_axes(components->dim, components->axes);
    return EB_OK;
}

/* A large set uses support points, since its hull may be large and slow to repair. But across a rod
 * every leaf of the tree reaches the surface, so for a rod a small hull is quicker. The choice
 * depends on the points alone, and so gives the same box after a restart. */
eb_status eb_turn_ties(eb_components *components, eb_set *set) {
    if (eb_set_count(set) <= 2) {
        return EB_OK; /* no plane to turn in; a hull to show that would double the set's memory */
    }
    size_t first = eb_eigenvalues_tie(components, 0) ? 0 : 1;
    size_t end = components->dim == 3 && eb_eigenvalues_tie(components, 1) ? 3 : 2;
    bool is_rod = components->eigenvalues[first] <= ROD_SHARE * components->eigenvalues[0];
    eb_dynamic_hull *hull = NULL;
    if (eb_set_count(set) <= MAX_VERTICES || is_rod) {
        eb_status status = eb_hull_of(set, &hull);
        if (status != EB_OK) {
            return status;
        }
    }
    bool uses_hull = hull != NULL && eb_hull_vertex_count(hull) <= MAX_VERTICES;
    return turn_axes(components, first, end, set, uses_hull ? hull : NULL);
}

eb_status eb_turn_upright_tie(eb_set *set, const double *basis, double *rows) {
    if (eb_set_count(set) > MAX_VERTICES) {
        return eb_support_turn_across(set, basis, rows) ? EB_OK : eb_why_abandoned();
    }
    eb_dynamic_hull *hull = NULL;
    eb_status status = eb_hull_of(set, &hull);
    return status != EB_OK || turn_pair_around_hull(hull, rows) ? status : eb_why_abandoned();
}

/* By Weyl's inequality, no eigenvalue moves further than the covariance does. A point that is added
 * or removed moves the covariance by no more than the square of the set's diameter over its
 * count. */
bool eb_may_come_to_tie(const double *eigenvalues, size_t dim, const eb_set *set,
                        const double *points, size_t count, size_t removals) {
    eb_aabb bounds = {{0}, {0}};
    eb_tree_bounds(&set->tree, bounds.low, bounds.high);
    double square = 0;
    for (size_t i = 0; i < set->dim; i++) {
        for (size_t k = 0; k < count; k++) {
            bounds.low[i] = eb_min(points[k * set->dim + i], bounds.low[i]);
            bounds.high[i] = eb_max(points[k * set->dim + i], bounds.high[i]);
        }
        square += (bounds.high[i] - bounds.low[i]) * (bounds.high[i] - bounds.low[i]);
    }
    double shift = square * (double)(count + removals) / (double)(eb_set_count(set) - removals);
    bool may_tie = false;
    for (size_t i = 0; i + 1 < dim; i++) {
        may_tie |= eigenvalues[i] - eigenvalues[i + 1] <=
                   2 * shift + eb_tie_gap(eigenvalues[0] + shift, eigenvalues[i] + shift);
    }
    return may_tie;
}

eb_status eb_turn_all_axes(eb_components *components, eb_set *set) {
    eb_dynamic_hull *hull = NULL;
    eb_status status = eb_hull_of(set, &hull);
    return status == EB_OK ? turn_axes(components, 0, components->dim, set, hull) : status;
}

size_t eb_box_tie_backlog(const eb_set *set) {
    const eb_change_log *changes = set->change_logs[EB_CACHE_TIED_AXES];
    return changes != NULL ? changes->added.count + changes->removed.count : eb_hull_backlog(set);
}
