/* The affine hull of some points: the point, line, plane or space that they fill, to within a
 * tolerance. It comes with a simplex of those points, from which Quickhull starts. */
#ifndef EB_HULL_AFFINE_HULL_H
#define EB_HULL_AFFINE_HULL_H

#include "math/orient.h"

typedef struct eb_affine_hull {
    size_t dim;           /* the affine dimension, from 0 to 3 */
    eb_point3 corners[4]; /* the simplex: dim + 1 points, each far from those before */
    double axis[3];       /* a unit vector: the direction of a line, or the normal of a plane */
    double thickness;     /* the greatest distance of a point from the affine hull */
} eb_affine_hull;

/* count is at least 1. The points count as flat in a direction if they are no thicker than
 * tolerance along it. O(count). */
eb_affine_hull eb_affine_hull_of(const eb_point3 *points, size_t count, double tolerance);

/* The distance of a point from an affine hull of fewer than 3 dimensions. */
double eb_affine_hull_distance(const eb_affine_hull *affine, const double *point);

/* The coordinate axis that is nearest to the line's direction, or to the plane's normal. */
size_t eb_affine_hull_main_axis(const eb_affine_hull *affine);

#endif
