/* The colliders of a set's points and of its hull. The set keeps the latest of each, so that the
 * next can be the same, or share most of its tree. */
#include <eigenbox/world.h>
#include <stdlib.h>

#include "base/checkpoint.h"
#include "collide/collider.h"
#include "collide/point_tree.h"
#include "hull/hull.h"
#include "points/tree_followers.h"

/* A hull gets a tree of its vertices alone, which is built anew whenever they change. But if there
 * are more than MANY_VERTICES, and more than one for every POINTS_PER_VERTEX, it shares the tree of
 * all points. That follows a change quickly, and is hardly slower to search. */
enum { MANY_VERTICES = 4096, POINTS_PER_VERTEX = 8 };

typedef struct set_copy {
    eb_tree_follower base;
    eb_part_tree tree; /* its root is NULL until the first copy is made */
    /* Made of that tree when they are first asked for. */
    eb_collider *points;
    eb_collider *hull;
} set_copy;

static void release_contents(set_copy *copy) {
    eb_collider_release(copy->points);
    eb_collider_release(copy->hull);
    copy->points = copy->hull = NULL;
    if (copy->tree.root != NULL) {
        eb_point_tree_release(copy->tree.root);
    }
}

static void destroy(eb_tree_follower *base) {
    release_contents((set_copy *)base);
    free(base);
}

/* Returns the set's copy, up to date, or NULL if that was abandoned. */
static set_copy *catch_up(eb_set *set) {
    set_copy *copy = (set_copy *)eb_tree_find_follower(&set->tree, EB_FOLLOWER_COPY);
    if (copy == NULL) {
        copy = calloc(1, sizeof *copy);
        if (copy == NULL) {
            return NULL;
        }
        eb_tree_add_follower(&set->tree, &copy->base, EB_FOLLOWER_COPY, destroy);
    }
    if (!copy->base.is_stale) {
        return copy;
    }
    eb_part_tree next;
    if (!eb_stale_marks_extend(&copy->base.marks, set->tree.node_pool.used) ||
        !eb_point_tree_copy(&next, set, &copy->base.marks, copy->tree.root)) {
        eb_tree_drop_follower(&set->tree, &copy->base);
        return NULL;
    }
    release_contents(copy);
    copy->tree = next;
    copy->base.is_stale = false;
    return copy;
}

static eb_status make_collider(eb_set *set, const eb_part_tree *tree, eb_collider_kind kind,
                               eb_collider **collider) {
    double axes[9];
    eb_obb box;
    bool is_turned = eb_collider_wants_turning(set->moments, axes);
    eb_status status = is_turned ? eb_obb_of_set(&box, set, EB_FIT_POINTS) : EB_OK;
    if (status != EB_OK) {
        return status;
    }
    *collider = eb_collider_create(kind, tree);
    if (*collider == NULL) {
        return EB_NO_MEMORY;
    }
    eb_point_tree_retain(tree->root);
    if (is_turned) {
        eb_collider_offer_box(*collider, &box);
    }
    return EB_OK;
}

/* A collider of either kind whose parts are all of the set's points. */
static eb_status collider_of_all(eb_set *set, eb_collider_kind kind, eb_collider **collider) {
    set_copy *copy = catch_up(set);
    if (copy == NULL) {
        return eb_why_abandoned();
    }
    eb_collider **kept = kind == EB_COLLIDER_HULL ? &copy->hull : &copy->points;
    eb_status status = *kept != NULL ? EB_OK : make_collider(set, &copy->tree, kind, kept);
    *collider = eb_collider_retain(*kept);
    return status;
}

eb_status eb_collider_of_points(eb_set *set, eb_collider **collider) {
    *collider = NULL;
    if (set->dim != 2 && set->dim != 3) {
        return EB_INVALID;
    }
    return eb_set_count(set) > 0 ? collider_of_all(set, EB_COLLIDER_POINTS, collider) : EB_EMPTY;
}

bool eb_collider_is_warm(const eb_set *set) {
    return eb_tree_find_follower(&set->tree, EB_FOLLOWER_COPY) != NULL;
}

static eb_status collider_of_vertices(const eb_dynamic_hull *hull, eb_collider **collider) {
    eb_point_list vertices = {0};
    eb_set *set = NULL;
    eb_status status =
        eb_hull_list_vertices(hull, &vertices) ? eb_set_create(3, &set) : EB_NO_MEMORY;
    if (status == EB_OK) {
        status = eb_set_put(set, vertices.array.items, NULL, vertices.count, NULL);
    }
    if (status == EB_OK) {
        status = collider_of_all(set, EB_COLLIDER_HULL, collider);
    }
    eb_set_destroy(set);
    eb_point_list_free(&vertices);
    return status;
}

/* A hull that counts as flat may leave out points that lie further off it than the slack covers.
 * Its recorded thickness is never below 1e-15 of the largest coordinate, which is mere rounding. */
static bool leaves_points_out(const eb_dynamic_hull *hull, const eb_set *set) {
    eb_aabb all = {{0}, {0}};
    eb_tree_bounds(&set->tree, all.low, all.high);
    return hull->affine.thickness >
           1.1e-15 * eb_max(eb_max_abs(all.low, 3), eb_max_abs(all.high, 3));
}

eb_status eb_collider_of_hull(eb_set *set, eb_collider **collider) {
    *collider = NULL;
    eb_dynamic_hull *hull = NULL;
    eb_status status = eb_hull_of(set, &hull);
    if (status != EB_OK) {
        return status;
    }
    size_t vertices = eb_hull_vertex_count(hull);
    if ((vertices > MANY_VERTICES && vertices > eb_set_count(set) / POINTS_PER_VERTEX) ||
        leaves_points_out(hull, set)) {
        return collider_of_all(set, EB_COLLIDER_HULL, collider);
    }
    if (hull->collider == NULL) {
        hull->release_collider = eb_collider_release;
        status = collider_of_vertices(hull, &hull->collider);
    }
    *collider = eb_collider_retain(hull->collider);
    return status;
}
