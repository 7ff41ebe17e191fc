/* The furthest point of a set beyond a facet or an edge, through its tree. */
#ifndef EB_HULL_BEYOND_H
#define EB_HULL_BEYOND_H

#include "hull/work.h"
#include "math/orient.h"
#include "points/tree.h"

/* The plane of three corners; or of two, and the axis that is neither u nor v. */
typedef struct eb_wall {
    const double *corners[3];
    size_t u;
    size_t v;
    double normal[3];
    /* A height is off by no more than these times the offsets from the first corner, and floor. */
    double error[3];
    double floor;
} eb_wall;

/* Both borrow the corners. An edge of a counter-clockwise polygon faces outward. */
void eb_wall_of_facet(eb_wall *wall, const double *a, const double *b, const double *c);
void eb_wall_of_edge(eb_wall *wall, const double *a, const double *b, size_t u, size_t v);

/* The box in which to look. */
typedef struct eb_pocket {
    double low[3];
    double high[3];
} eb_pocket;

static inline eb_pocket eb_pocket_at(const double *point) {
    return (eb_pocket){{point[0], point[1], point[2]}, {point[0], point[1], point[2]}};
}

static inline void eb_pocket_widen(eb_pocket *pocket, const double *point) {
    for (size_t i = 0; i < 3; i++) {
        pocket->low[i] = eb_min(point[i], pocket->low[i]);
        pocket->high[i] = eb_max(point[i], pocket->high[i]);
    }
}

/* Whether a point is strictly beyond is exact; which is the furthest, only up to rounding. The
 * search ends early once the work is over its limit, and the answer then means nothing. */
bool eb_find_beyond(const eb_tree *tree, const eb_wall *wall, const eb_pocket *pocket,
                    eb_point3 *found, eb_work *work);

/* What a change of one point did to a hull. */
typedef enum eb_repair {
    EB_UNTOUCHED,
    EB_REPAIRED,
    EB_BROKEN /* its dimension may have changed, or work or memory has run out: build it again */
} eb_repair;

#endif
