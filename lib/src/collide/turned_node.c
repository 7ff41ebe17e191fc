#include "collide/turned_node.h"

#include "math/vector3.h"
#include "mesh/faces.h"
#include "stats/eigen.h"

/* The AABBs of an ordinary surface's children have together little more surface than their
 * parent's. Turning is tried from this many times as much, and has to divide it by as much. */
static const double OVERLAP = 2;

typedef struct corners {
    const eb_mesh *mesh;
    const eb_face_triangle *triangles;
} corners;

/* A range has three corners for each of its triangles. */
static const double *corner_at(corners all, const eb_sah_range *range, size_t index) {
    const eb_face_triangle *triangle = &all.triangles[range->items[index / 3].number];
    return eb_mesh_vertex(all.mesh, triangle->corners[index % 3]);
}

static double surface_of(const eb_aabb *aabb) {
    double sides[3];
    eb_subtract3(aabb->high, aabb->low, sides);
    return sides[0] * sides[1] + sides[1] * sides[2] + sides[2] * sides[0];
}

/* Plain sums will do, since any axes give sound bounds. */
static void find_axes(corners all, const eb_sah_range *children, size_t count, double *axes) {
    const double *origin = corner_at(all, children, 0);
    double weight = 0;
    double first[3] = {0};
    double second[9] = {0};
    for (const eb_sah_range *child = children; child < children + count; child++) {
        for (size_t k = 0; k < 3 * child->count; k++) {
            double offset[3];
            eb_subtract3(corner_at(all, child, k), origin, offset);
            weight++;
            eb_add_scaled3(first, 1, offset, first);
            for (size_t i = 0; i < 3; i++) {
                eb_add_scaled3(second + 3 * i, offset[i], offset, second + 3 * i);
            }
        }
    }
    for (size_t i = 0; i < 3; i++) {
        eb_add_scaled3(second + 3 * i, -first[i] / weight, first, axes + 3 * i);
    }
    double variances[3];
    (void)eb_eigen_solve(3, axes, variances, true);
}

/* The bounds are widened by what rounding can do to a corner's heights, and to a probe's. */
static eb_aabb bounds_along(corners all, const eb_sah_range *range, const double *axes) {
    double heights[3];
    eb_to_frame(axes, corner_at(all, range, 0), heights);
    eb_aabb bounds = eb_aabb_at(heights);
    for (size_t k = 1; k < 3 * range->count; k++) {
        eb_to_frame(axes, corner_at(all, range, k), heights);
        eb_aabb_widen(&bounds, heights);
    }
    double slack = EB_SLACK * eb_max(eb_largest3(range->aabb.low), eb_largest3(range->aabb.high));
    for (size_t i = 0; i < 3; i++) {
        bounds.low[i] -= slack;
        bounds.high[i] += slack;
    }
    return bounds;
}

bool eb_turn_node(eb_turned_node *turned, const eb_mesh *mesh, const eb_face_triangle *triangles,
                  const eb_sah_range *children, size_t count) {
    eb_aabb whole = children->aabb;
    double aligned = 0;
    for (size_t k = 0; k < count; k++) {
        eb_aabb_widen(&whole, children[k].aabb.low);
        eb_aabb_widen(&whole, children[k].aabb.high);
        aligned += surface_of(&children[k].aabb);
    }
    /* Two children that overlap wholly come to just OVERLAP. */
    if (aligned <= eb_min(OVERLAP, 0.8 * (double)count) * surface_of(&whole)) {
        return false;
    }
    const corners all = {mesh, triangles};
    double along_axes = 0;
    find_axes(all, children, count, turned->axes);
    for (unsigned lane = 0; lane < EB_BVH_WIDTH; lane++) {
        const eb_aabb bounds = lane < count ? bounds_along(all, &children[lane], turned->axes)
                                            : eb_lane_aabb(&turned->node.aabbs, 0);
        eb_set_lane_aabb(&turned->node.aabbs, lane, &bounds);
        along_axes += lane < count ? surface_of(&bounds) : 0;
    }
    return OVERLAP * along_axes < aligned;
}
