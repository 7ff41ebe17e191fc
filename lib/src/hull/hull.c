/* Builds a set's hull in the affine dimension of its points, and catches up with their changes. A
 * repair never changes that dimension, so a hull that gains or loses one is built again. */
#include "hull/hull.h"

#include <stdlib.h>

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "stats/components.h"

/* A set is flat if it is no thicker than this share of its largest coordinate, which is some 450
 * roundings. That thickness is called the tolerance below. */
static const double FLAT_RATIO = 1e-13;
/* Distances from an affine hull are wrong by up to this share of the tolerance. */
static const double ERROR_SHARE = 0.01;
/* The tolerance is never less than this, because a solid's second moments hold the fifth power of a
 * length, which must not underflow. */
static const double MIN_THICKNESS = 1e-50;
/* An eigenvalue of this share of the largest is far above its error. */
static const double SURE_SHARE = 1e-10;

/* Work that any repair may spend, so that small hulls are repaired too. */
enum { MIN_REPAIR_LIMIT = 50000 };

static void forget_results(eb_dynamic_hull *hull) {
    hull->searched.is_known = hull->smallest.is_known = hull->upright.is_known = false;
    if (hull->collider != NULL) {
        hull->release_collider(hull->collider);
        hull->collider = NULL;
    }
}

static void destroy(eb_change_log *changes) {
    eb_dynamic_hull *hull = (eb_dynamic_hull *)changes;
    forget_results(hull);
    if (hull->affine.dim == 3) {
        eb_polytope_free(&hull->polytope);
    } else if (hull->affine.dim == 2) {
        eb_polygon_free(&hull->polygon);
    }
    free(hull);
}

static eb_aabb bounds_of(const eb_set *set) {
    eb_aabb all = {{0}, {0}};
    eb_tree_bounds(&set->tree, all.low, all.high);
    return all;
}

static double tolerance_of(const eb_set *set) {
    eb_aabb all = bounds_of(set);
    double largest = eb_max(eb_max_abs(all.low, 3), eb_max_abs(all.high, 3));
    return eb_max(FLAT_RATIO * largest, MIN_THICKNESS);
}

/* Finds the hull of a segment or a point, in O(log n). A segment's ends are the extremes along the
 * coordinate axis that is nearest to its direction. Each search starts from a plane just short of
 * the set's AABB. */
static void find_ends(eb_dynamic_hull *hull, const eb_set *set) {
    EB_ASSERT(hull->affine.dim < 2);
    eb_aabb all = bounds_of(set);
    size_t axis = hull->affine.dim == 1 ? eb_affine_hull_main_axis(&hull->affine) : 0;
    for (size_t end = 0; end < 2; end++) {
        double sign = end == 1 && hull->affine.dim == 1 ? 1 : -1;
        eb_point3 behind = {{0}};
        behind.at[axis] = nextafter(sign > 0 ? all.high[axis] : all.low[axis], -sign * INFINITY);
        eb_half_space plane = {.corners = {behind.at}};
        plane.normal[axis] = sign;
        (void)eb_find_beyond(&set->tree, &plane, &all, &hull->ends[end], &(eb_work){0});
    }
}

/* Raises the recorded thickness to the error of measuring it. A far point makes that error large,
 * and once the far point has gone, the points that are left must not pass for flat on such
 * evidence. */
static void allow_for_error(eb_affine_hull *affine, const eb_set *set, double tolerance) {
    affine->thickness =
        affine->dim < set->dim ? eb_max(ERROR_SHARE * tolerance, affine->thickness) : 0;
}

/* Whether the points' covariance proves that they fill dim dimensions. For thin sets it cannot. */
static bool surely_fills(const eb_set *set, size_t dim, double tolerance) {
    double values[EB_COMPONENTS_VALUES(EB_LOW_DIM)];
    eb_components spread;
    eb_components_place(&spread, set->dim, values);
    return dim == 0 || (eb_components_compute(&spread, set->moments, 0) == EB_OK &&
                        spread.eigenvalues[dim - 1] >
                            eb_max(SURE_SHARE * spread.eigenvalues[0], 16 * tolerance * tolerance));
}

static bool build(eb_dynamic_hull *hull, const eb_set *set) {
    size_t count = eb_set_count(set);
    eb_array scratch = {0};
    if (eb_is_cancelled() || !eb_array_reserve_briefly(&scratch, count, sizeof(eb_point3))) {
        return false;
    }
    eb_point3 *points = scratch.items;
    uint32_t position = 0;
    for (size_t i = 0; i < count; i++) {
        points[i].at[2] = 0;
        (void)eb_tree_next(&set->tree, &position, points[i].at);
    }
    hull->affine = eb_affine_hull_of(points, count, tolerance_of(set));
    allow_for_error(&hull->affine, set, tolerance_of(set));
    hull->is_dim_certain = surely_fills(set, hull->affine.dim, tolerance_of(set));
    bool built = true;
    if (hull->affine.dim == 3) {
        built = eb_polytope_build(&hull->polytope, points, count, &hull->affine);
    } else if (hull->affine.dim == 2) {
        built = eb_polygon_build(&hull->polygon, &set->tree, points, count,
                                 eb_affine_hull_main_axis(&hull->affine));
    } else {
        find_ends(hull, set);
    }
    eb_array_free(&scratch);
    return built;
}

/* The caller has reserved the space. Adding 0.0 turns -0.0 into 0.0. */
static void append_vertex(eb_point_list *vertices, const double *at) {
    eb_point_list_items(vertices)[vertices->count++] =
        (eb_point3){{at[0] + 0.0, at[1] + 0.0, at[2] + 0.0}};
}

static bool list_polytope(const eb_polytope *polytope, eb_point_list *vertices) {
    uint32_t slots = polytope->vertex_pool.used;
    if (!eb_array_reserve(&vertices->array, vertices->count + slots, sizeof(eb_point3))) {
        return false;
    }
    for (uint32_t number = 0; number < slots; number++) {
        const eb_vertex *vertex = eb_vertex_at(polytope, number);
        if (vertex->degree > 0) {
            append_vertex(vertices, vertex->at);
        }
    }
    return true;
}

bool eb_hull_list_vertices(const eb_dynamic_hull *hull, eb_point_list *vertices) {
    if (hull->affine.dim == 3) {
        return list_polytope(&hull->polytope, vertices);
    }
    size_t count = eb_hull_vertex_count(hull);
    const eb_point3 *corners =
        hull->affine.dim == 2 ? eb_point_list_items(&hull->polygon.ring) : hull->ends;
    if (!eb_array_reserve(&vertices->array, vertices->count + count, sizeof(eb_point3))) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        append_vertex(vertices, corners[i].at);
    }
    return true;
}

/* Whether an added point has left the affine hull. Also updates the affine hull's thickness. A
 * point that is too far out counts only if the set still has it. */
static bool has_gained_dimension(eb_dynamic_hull *hull, const eb_set *set, double tolerance) {
    eb_affine_hull *affine = &hull->affine;
    for (size_t i = 0; affine->dim < set->dim && i < hull->changes.added.count; i++) {
        const double *point = eb_point_list_items(&hull->changes.added)[i].at;
        double distance = eb_affine_hull_distance(affine, point);
        if (distance > affine->thickness &&
            (distance <= tolerance || eb_tree_has(&set->tree, point))) {
            affine->thickness = distance;
        }
    }
    allow_for_error(affine, set, tolerance);
    return affine->thickness > tolerance;
}

/* Whether the repaired hull has become flat. Also true if memory runs out. */
static bool has_lost_dimension(const eb_dynamic_hull *hull, double tolerance) {
    size_t dim = hull->affine.dim;
    if (hull->is_dim_certain || dim == 0) {
        return false;
    }
    eb_point_list vertices = {0};
    /* With half the tolerance, a hull on the very border is not built again and again. */
    bool is_flatter =
        !eb_hull_list_vertices(hull, &vertices) ||
        eb_affine_hull_of(eb_point_list_items(&vertices), vertices.count, tolerance / 2).dim < dim;
    eb_point_list_free(&vertices);
    return is_flatter;
}

/* Returns NULL for a point or a segment, whose two searches are not worth counting. */
static eb_work *work_of(eb_dynamic_hull *hull) {
    switch (hull->affine.dim) {
    case 3:
        return &hull->polytope.work;
    case 2:
        return &hull->polygon.work;
    default:
        return NULL;
    }
}

/* Moves what the hull has spent to the set's total. */
static void record_work(eb_set *set) {
    eb_work *work = work_of((eb_dynamic_hull *)set->change_logs[EB_CACHE_HULL]);
    if (work != NULL) {
        set->hull_work += work->spent;
        *work = (eb_work){0};
    }
}

/* The work that a repair may spend. It is no more than a new build would take, so a repair that is
 * abandoned for a build has at most doubled the cost. A thin set may have become flat, so it gets
 * the lower limit of a flat hull. */
static uint64_t repair_limit(const eb_dynamic_hull *hull, const eb_set *set) {
    bool is_solid = hull->affine.dim == 3 && hull->is_dim_certain;
    uint64_t for_point = EB_WORK_OF_POINT + (is_solid ? 3 * EB_WORK_OF_HEIGHT : 0);
    uint64_t for_vertex = is_solid ? 2 * EB_WORK_OF_FACET : 4 * EB_WORK_OF_READ;
    return for_point * eb_set_count(set) + for_vertex * eb_hull_vertex_count(hull) +
           MIN_REPAIR_LIMIT;
}

static eb_repair add_point(eb_dynamic_hull *hull, const eb_tree *tree, const double *point) {
    return hull->affine.dim == 3 ? eb_polytope_add(&hull->polytope, tree, point)
                                 : eb_polygon_add(&hull->polygon, tree, point);
}

static eb_repair remove_point(eb_dynamic_hull *hull, const eb_tree *tree, const double *point) {
    return hull->affine.dim == 3 ? eb_polytope_remove(&hull->polytope, tree, point)
                                 : eb_polygon_remove(&hull->polygon, tree, point);
}

/* Applies the logged changes. Additions come first, because a removal needs every point of the tree
 * to be inside the hull. */
static eb_repair repair(eb_dynamic_hull *hull, const eb_set *set) {
    if (hull->affine.dim < 2) {
        find_ends(hull, set);
        return EB_REPAIRED;
    }
    const eb_point_list *added = &hull->changes.added;
    const eb_point_list *removed = &hull->changes.removed;
    eb_work *work = work_of(hull);
    work->limit = repair_limit(hull, set);
    eb_repair worst = EB_UNTOUCHED;
    for (size_t i = 0; i < added->count + removed->count && worst != EB_BROKEN; i++) {
        work->spent += 2 * EB_WORK_OF_PREDICATE; /* to find where the point lies */
        if (eb_work_is_over(work)) {
            return EB_BROKEN;
        }
        eb_repair outcome =
            i < added->count
                ? add_point(hull, &set->tree, eb_point_list_items(added)[i].at)
                : remove_point(hull, &set->tree, eb_point_list_items(removed)[i - added->count].at);
        if (outcome > worst) {
            worst = outcome;
        }
    }
    return worst;
}

/* Returns false if the hull has to be built again. */
static bool catch_up(eb_dynamic_hull *hull, const eb_set *set) {
    if (hull->changes.added.count + hull->changes.removed.count == 0) {
        return true;
    }
    double tolerance = tolerance_of(set);
    bool was_dim_certain = hull->is_dim_certain;
    hull->is_dim_certain = surely_fills(set, hull->affine.dim, tolerance);
    if ((was_dim_certain && !hull->is_dim_certain) || has_gained_dimension(hull, set, tolerance)) {
        return false; /* the dimension has most likely changed */
    }
    eb_repair outcome = repair(hull, set);
    if (outcome == EB_REPAIRED) {
        forget_results(hull);
    }
    eb_change_log_clear(&hull->changes);
    return outcome == EB_UNTOUCHED ||
           (outcome == EB_REPAIRED && !has_lost_dimension(hull, tolerance));
}

eb_status eb_hull_of(eb_set *set, eb_dynamic_hull **hull) {
    if (set->dim != 2 && set->dim != 3) {
        return EB_INVALID;
    }
    if (eb_set_count(set) == 0) {
        return EB_EMPTY;
    }
    *hull = (eb_dynamic_hull *)set->change_logs[EB_CACHE_HULL];
    if (*hull != NULL) {
        record_work(set);
        bool has_caught_up = catch_up(*hull, set);
        record_work(set);
        if (has_caught_up) {
            return EB_OK;
        }
    }
    eb_set_drop_cache(set, EB_CACHE_HULL);
    *hull = calloc(1, sizeof **hull);
    if (*hull == NULL) {
        return EB_NO_MEMORY;
    }
    (*hull)->changes.destroy = destroy;
    set->change_logs[EB_CACHE_HULL] = &(*hull)->changes;
    if (!build(*hull, set)) {
        eb_set_drop_cache(set, EB_CACHE_HULL);
        return eb_why_abandoned();
    }
    set->hull_work += EB_WORK_OF_POINT * (uint64_t)eb_set_count(set);
    record_work(set);
    return EB_OK;
}

size_t eb_hull_backlog(const eb_set *set) {
    const eb_change_log *changes = set->change_logs[EB_CACHE_HULL];
    return changes != NULL ? changes->added.count + changes->removed.count : eb_set_count(set);
}
