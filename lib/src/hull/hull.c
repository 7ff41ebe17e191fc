/* Builds a set's hull in the dimension that its points fill, and catches up with their changes. */
#include "hull/hull.h"

#include <stdlib.h>

#include "base/checkpoint.h"
#include "stats/components.h"

/* Some 450 roundings of the largest coordinate. */
static const double FLAT_RATIO = 1e-13;
/* Distances from a span are wrong by up to this share of that. */
static const double BLUR = 0.01;
/* The fifth power of a length, as in a solid's second moments, must not underflow. */
static const double LEAST_THICKNESS = 1e-50;
/* An eigenvalue of this share of the largest is far above its error. */
static const double SURE_SHARE = 1e-10;

/* So that small hulls are repaired too. */
enum { LEAST_REPAIR_LIMIT = 50000 };

static void destroy(eb_change_log *watch) {
    eb_live_hull *hull = (eb_live_hull *)watch;
    if (hull->span.dim == 3) {
        eb_polytope_free(&hull->solid);
    } else if (hull->span.dim == 2) {
        eb_polygon_free(&hull->flat);
    }
    free(hull);
}

static eb_pocket bounds_of(const eb_set *set) {
    eb_pocket all = {{0}, {0}};
    eb_tree_bounds(&set->tree, all.low, all.high);
    return all;
}

static double tolerance_of(const eb_set *set) {
    eb_pocket all = bounds_of(set);
    double largest = eb_max(eb_largest_size(all.low, 3), eb_largest_size(all.high, 3));
    return eb_max(FLAT_RATIO * largest, LEAST_THICKNESS);
}

/* The extremes along the coordinate axis that is most like the line. O(log n). */
static void find_ends(eb_live_hull *hull, const eb_set *set) {
    eb_pocket all = bounds_of(set);
    size_t axis = hull->span.dim == 1 ? eb_span_main_axis(&hull->span) : 0;
    for (size_t end = 0; end < 2; end++) {
        double sign = end == 1 && hull->span.dim == 1 ? 1 : -1;
        eb_point3 behind = {{0}};
        behind.at[axis] = nextafter(sign > 0 ? all.high[axis] : all.low[axis], -sign * INFINITY);
        eb_wall wall = {.corners = {behind.at}};
        wall.normal[axis] = sign;
        (void)eb_find_beyond(&set->tree, &wall, &all, &hull->ends[end], &(eb_work){0});
    }
}

/* A span that was measured beside a far point must not vouch for what is left without it. */
static void blur(eb_span *span, const eb_set *set, double tolerance) {
    span->thickness = span->dim < set->dim ? eb_max(BLUR * tolerance, span->thickness) : 0;
}

/* Whether the points' own covariance shows that they fill so many dimensions. It does unless they
 * are thin. */
static bool surely_fills(const eb_set *set, size_t dim, double tolerance) {
    double values[EB_COMPONENTS_VALUES(EB_LOW_DIM)];
    eb_components spread;
    eb_components_place(&spread, set->dim, values);
    return dim == 0 || (eb_components_compute(&spread, set->moments, 0) == EB_OK &&
                        spread.eigenvalues[dim - 1] >
                            eb_max(SURE_SHARE * spread.eigenvalues[0], 16 * tolerance * tolerance));
}

static bool build(eb_live_hull *hull, const eb_set *set) {
    size_t count = eb_set_count(set);
    eb_array room = {0};
    if (eb_is_cancelled() || !eb_array_reserve_briefly(&room, count, sizeof(eb_point3))) {
        return false;
    }
    eb_point3 *spots = room.items;
    uint32_t position = 0;
    for (size_t i = 0; i < count; i++) {
        spots[i].at[2] = 0;
        (void)eb_tree_next(&set->tree, &position, spots[i].at);
    }
    hull->span = eb_span_of(spots, count, tolerance_of(set));
    blur(&hull->span, set, tolerance_of(set));
    hull->is_thick = surely_fills(set, hull->span.dim, tolerance_of(set));
    bool built = true;
    if (hull->span.dim == 3) {
        built = eb_polytope_build(&hull->solid, spots, count, &hull->span);
    } else if (hull->span.dim == 2) {
        built =
            eb_polygon_build(&hull->flat, &set->tree, spots, count, eb_span_main_axis(&hull->span));
    } else {
        find_ends(hull, set);
    }
    eb_array_free(&room);
    return built;
}

bool eb_hull_list(const eb_live_hull *hull, eb_point_list *vertices) {
    size_t dim = hull->span.dim;
    size_t slots = dim == 3   ? hull->solid.vertex_pool.used
                   : dim == 2 ? hull->flat.ring.count
                              : dim + 1;
    if (!eb_array_reserve(&vertices->array, vertices->count + slots, sizeof(eb_point3))) {
        return false;
    }
    for (uint32_t i = 0; i < slots; i++) {
        const double *at = dim == 3   ? eb_vertex_at(&hull->solid, i)->at
                           : dim == 2 ? eb_point_list_items(&hull->flat.ring)[i].at
                                      : hull->ends[i].at;
        eb_point_list_items(vertices)[vertices->count] =
            (eb_point3){{at[0] + 0.0, at[1] + 0.0, at[2] + 0.0}};
        vertices->count += dim < 3 || eb_vertex_at(&hull->solid, i)->degree > 0;
    }
    return true;
}

static bool has_risen(eb_live_hull *hull, const eb_set *set, double tolerance) {
    eb_span *span = &hull->span;
    for (size_t i = 0; span->dim < set->dim && i < hull->watch.added.count; i++) {
        const double *point = eb_point_list_items(&hull->watch.added)[i].at;
        double distance = eb_span_distance(span, point);
        if (distance > span->thickness &&
            (distance <= tolerance || eb_tree_has(&set->tree, point))) {
            span->thickness = distance;
        }
    }
    blur(span, set, tolerance);
    return span->thickness > tolerance;
}

static bool has_fallen(const eb_live_hull *hull, double tolerance) {
    size_t dim = hull->span.dim;
    if (hull->is_thick || dim == 0) {
        return false;
    }
    eb_point_list vertices = {0};
    /* Half, so that a hull on the very border is not built again and again. */
    bool fallen =
        !eb_hull_list(hull, &vertices) ||
        eb_span_of(eb_point_list_items(&vertices), vertices.count, tolerance / 2).dim < dim;
    eb_point_list_free(&vertices);
    return fallen;
}

/* NULL for a point or a segment, whose ends take two searches. */
static eb_work *work_of(eb_live_hull *hull) {
    return hull->span.dim == 3 ? &hull->solid.work : hull->span.dim == 2 ? &hull->flat.work : NULL;
}

/* Moves what the hull has spent to the set's total. */
static void book_work(eb_set *set) {
    eb_work *work = work_of((eb_live_hull *)set->change_logs[EB_CACHE_HULL]);
    if (work != NULL) {
        set->hull_work += work->spent;
        *work = (eb_work){0};
    }
}

/* No more than a new build would take, so that a repair which gives way to one has at most doubled
 * the cost. A thin set may have fallen flat, and a flat hull is the quicker to build. */
static uint64_t repair_limit(const eb_live_hull *hull, const eb_set *set) {
    bool is_solid = hull->span.dim == 3 && hull->is_thick;
    uint64_t for_point = EB_WORK_OF_POINT + (is_solid ? 3 * EB_WORK_OF_HEIGHT : 0);
    uint64_t for_vertex = is_solid ? 2 * EB_WORK_OF_FACET : 4 * EB_WORK_OF_READ;
    return for_point * eb_set_count(set) + for_vertex * eb_hull_vertex_count(hull) +
           LEAST_REPAIR_LIMIT;
}

/* Additions first: after them, every point is inside. */
static eb_repair repair(eb_live_hull *hull, const eb_set *set) {
    if (hull->span.dim < 2) {
        find_ends(hull, set);
        return EB_REPAIRED;
    }
    const eb_point_list *added = &hull->watch.added;
    const eb_point_list *removed = &hull->watch.removed;
    bool is_solid = hull->span.dim == 3;
    eb_work *work = work_of(hull);
    work->limit = repair_limit(hull, set);
    eb_repair worst = EB_UNTOUCHED;
    for (size_t i = 0; i < added->count + removed->count && worst != EB_BROKEN; i++) {
        work->spent += 2 * EB_WORK_OF_PREDICATE; /* to find where the point lies */
        if (eb_work_is_over(work)) {
            return EB_BROKEN;
        }
        bool adds = i < added->count;
        const double *point = (adds ? eb_point_list_items(added) + i
                                    : eb_point_list_items(removed) + (i - added->count))
                                  ->at;
        eb_repair outcome =
            is_solid
                ? (adds ? eb_polytope_add : eb_polytope_remove)(&hull->solid, &set->tree, point)
                : (adds ? eb_polygon_add : eb_polygon_remove)(&hull->flat, &set->tree, point);
        worst = outcome > worst ? outcome : worst;
    }
    return worst;
}

/* False if the hull has to be built again. */
static bool catch_up(eb_live_hull *hull, const eb_set *set) {
    if (hull->watch.added.count + hull->watch.removed.count == 0) {
        return true;
    }
    double tolerance = tolerance_of(set);
    bool was_thick = hull->is_thick;
    hull->is_thick = surely_fills(set, hull->span.dim, tolerance);
    if ((was_thick && !hull->is_thick) || has_risen(hull, set, tolerance)) {
        return false; /* it has most likely changed its dimension, which no repair does */
    }
    eb_repair outcome = repair(hull, set);
    if (outcome == EB_REPAIRED) {
        hull->searched.is_known = hull->smallest.is_known = false;
    }
    eb_change_log_clear(&hull->watch);
    return outcome == EB_UNTOUCHED || (outcome == EB_REPAIRED && !has_fallen(hull, tolerance));
}

eb_status eb_hull_of(eb_set *set, eb_live_hull **hull) {
    if (set->dim != 2 && set->dim != 3) {
        return EB_INVALID;
    }
    if (eb_set_count(set) == 0) {
        return EB_EMPTY;
    }
    *hull = (eb_live_hull *)set->change_logs[EB_CACHE_HULL];
    if (*hull != NULL) {
        book_work(set);
        bool has_caught_up = catch_up(*hull, set);
        book_work(set);
        if (has_caught_up) {
            return EB_OK;
        }
    }
    eb_set_drop_cache(set, EB_CACHE_HULL);
    *hull = calloc(1, sizeof **hull);
    if (*hull == NULL) {
        return EB_NO_MEMORY;
    }
    (*hull)->watch.destroy = destroy;
    set->change_logs[EB_CACHE_HULL] = &(*hull)->watch;
    if (!build(*hull, set)) {
        eb_set_drop_cache(set, EB_CACHE_HULL);
        return eb_why_abandoned();
    }
    set->hull_work += EB_WORK_OF_POINT * (uint64_t)eb_set_count(set);
    book_work(set);
    return EB_OK;
}

size_t eb_hull_backlog(const eb_set *set) {
    const eb_change_log *watch = set->change_logs[EB_CACHE_HULL];
    return watch != NULL ? watch->added.count + watch->removed.count : eb_set_count(set);
}
