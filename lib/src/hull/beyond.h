/* Finds the furthest point of a set beyond a facet or an edge of its hull, by a best-first walk of
 * the set's tree. A hull that has lost a vertex is repaired with such searches. */
#ifndef EB_HULL_BEYOND_H
#define EB_HULL_BEYOND_H

#include "hull/work.h"
#include "math/aabb.h"
#include "math/orient.h"
#include "points/tree.h"

/* The half-space beyond a plane. For a facet, the plane goes through three corners. For an edge of
 * a polygon in the axes u and v, corners[2] is NULL, and the plane goes through two corners and
 * runs along the remaining axis. A point's height is its offset from the first corner, times
 * normal.
 *
 * A caller may also set just the first corner and the normal, and leave the rest zero. Heights are
 * then taken as they are computed, with no exact predicate. */
typedef struct eb_half_space {
    const double *corners[3];
    size_t u;
    size_t v;
    double normal[3]; /* points into the half-space, and need not have length 1 */
    /* The error of a height is at most floor, plus error[i] times the absolute offset on axis i. */
    double error[3];
    double floor;
} eb_half_space;

/* The half-space borrows the corners. It lies outside a counter-clockwise facet or polygon. */
void eb_half_space_of_facet(eb_half_space *half_space, const double *a, const double *b,
                            const double *c);
void eb_half_space_of_edge(eb_half_space *half_space, const double *a, const double *b, size_t u,
                           size_t v);

/* Writes the furthest point that is strictly in the half-space, or returns false if there is none.
 * The search skips the parts of the tree that miss region, so region must hold all points that
 * matter. Whether a point is in the half-space is decided exactly; which one is the furthest, only
 * up to rounding. The search ends early once the work is over its limit, and its result then means
 * nothing. */
bool eb_find_beyond(const eb_tree *tree, const eb_half_space *half_space, const eb_aabb *region,
                    eb_point3 *found, eb_work *work);

/* What a change of one point did to a hull. */
typedef enum eb_repair {
    EB_UNTOUCHED,
    EB_REPAIRED,
    EB_BROKEN /* build the hull again: its dimension may have changed, or work or memory ran out */
} eb_repair;

#endif
