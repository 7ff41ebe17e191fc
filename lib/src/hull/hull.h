/* The dynamic convex hull that a set keeps once it has been asked for one. The set only logs its
 * changes, and the hull catches up with them at its next use. */
#ifndef EB_HULL_HULL_H
#define EB_HULL_HULL_H

#include "hull/polygon.h"
#include "hull/polytope.h"
#include "points/set.h"

/* The orientation of a box, from which its extents can be measured. */
typedef struct eb_box_frame {
    bool is_known;  /* false until the frame has been found */
    bool is_world;  /* the box lies along the coordinate axes, and the rest is unused */
    size_t rank;    /* along how many of the axes the set has a thickness */
    double mean[3]; /* the point from which extents are measured */
    double axes[9]; /* rows of the set's dimension */
} eb_box_frame;

/* The axes that an eb_fit gives for the hull's shadow. */
typedef struct eb_upright_axes {
    bool is_known;
    bool has_tie; /* the first two axes have yet to be turned */
    int fit;
    double axes[9]; /* the third is up */
} eb_upright_axes;

typedef struct eb_dynamic_hull {
    eb_change_log changes; /* must come first, since the set holds the hull by this member */
    /* As of the build, except that its thickness also covers the points added since. */
    eb_affine_hull affine;
    bool is_dim_certain; /* the points' covariance shows that they fill affine.dim dimensions */
    /* The hull itself, in the member that suits affine.dim: 3, 2, or less. */
    union {
        eb_polytope polytope;
        eb_polygon polygon;
        eb_point3 ends[2]; /* of a segment; or twice the one point */
    };
    /* Results that box/ caches here. A change to the hull forgets them. */
    eb_box_frame searched;   /* the axes that the search for the smallest box found */
    eb_box_frame smallest;   /* the best of those and of the other fits that the hull decides */
    eb_upright_axes upright; /* of the last upright box */
    /* What collide/ caches here, likewise, and how to release it. NULL until it is asked for. */
    struct eb_collider *collider;
    void (*release_collider)(struct eb_collider *collider);
} eb_dynamic_hull;

/* Builds the set's hull or brings it up to date. The caller borrows it until the set changes. */
eb_status eb_hull_of(eb_set *set, eb_dynamic_hull **hull);

static inline size_t eb_hull_vertex_count(const eb_dynamic_hull *hull) {
    switch (hull->affine.dim) {
    case 3:
        return eb_polytope_vertex_count(&hull->polytope);
    case 2:
        return hull->polygon.ring.count;
    default:
        return hull->affine.dim + 1;
    }
}

/* Appends the hull's vertices; those of a polygon come in order. Returns false if memory runs
 * out. */
bool eb_hull_list_vertices(const eb_dynamic_hull *hull, eb_point_list *vertices);

#endif
