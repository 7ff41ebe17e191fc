/* The convex hull of a set of 2 dimensions, or of a flat set of 3 as projected along one coordinate
 * axis. It is an array of its true corners, counter-clockwise, so a repair is a binary search and
 * one memmove. A zeroed polygon is empty. The functions behave as those of polytope.h do. */
#ifndef EB_HULL_POLYGON_H
#define EB_HULL_POLYGON_H

#include <eigenbox/hull.h>

#include "hull/beyond.h"
#include "hull/integral.h"

typedef struct eb_polygon {
    eb_point_list ring;
    size_t axis; /* along which the points are projected */
    eb_work work;
    eb_integral integrals[2]; /* by eb_over */
    eb_dd area[3]; /* twice the vector area, while the EB_OVER_VOLUME integral is in use */
} eb_polygon;

/* points must be all the points of the tree. */
bool eb_polygon_build(eb_polygon *polygon, const eb_tree *tree, const eb_point3 *points,
                      size_t count, size_t axis);
void eb_polygon_free(eb_polygon *polygon);

eb_repair eb_polygon_add(eb_polygon *polygon, const eb_tree *tree, const double *point);
eb_repair eb_polygon_remove(eb_polygon *polygon, const eb_tree *tree, const double *point);

void eb_polygon_moments(eb_polygon *polygon, eb_over over, eb_moments *moments);

#endif
