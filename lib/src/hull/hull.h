/* The hull that a set keeps once it has been asked for one. */
#ifndef EB_HULL_HULL_H
#define EB_HULL_HULL_H

#include "hull/polygon.h"
#include "hull/polytope.h"
#include "points/set.h"

/* A box's axes, the point from which it is measured, and how many of them have a thickness. */
typedef struct eb_stand {
    bool is_known;
    bool is_world;
    size_t rank;
    double mean[3];
    double axes[9]; /* rows of the set's dimension */
} eb_stand;

typedef struct eb_live_hull {
    eb_change_log watch;
    eb_span span;  /* as of the build. Its thickness has followed the points that came since. */
    bool is_thick; /* the points' covariance has shown that they fill the span */
    /* One of these, by the span's dimension. */
    union {
        eb_polytope solid;
        eb_polygon flat;
        eb_point3 ends[2]; /* of a segment; or twice the one point */
    };
    /* Until the hull changes. */
    eb_stand searched;
    eb_stand smallest;
} eb_live_hull;

/* Borrows the set's hull, up to date, until the set changes. */
eb_status eb_hull_of(eb_set *set, eb_live_hull **hull);

static inline size_t eb_hull_vertex_count(const eb_live_hull *hull) {
    size_t dim = hull->span.dim;
    return dim == 3   ? eb_polytope_vertex_count(&hull->solid)
           : dim == 2 ? hull->flat.ring.count
                      : dim + 1;
}

/* Appends the vertices. Those of a polygon are in order. */
bool eb_hull_list(const eb_live_hull *hull, eb_point_list *vertices);

#endif
