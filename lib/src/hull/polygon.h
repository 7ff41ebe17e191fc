/* A convex hull of 2 dimensions, or of a flat set in 3 as seen down one axis: its true corners,
 * counter-clockwise in an array. A repair is a binary search and one memmove. Zeroed, it is empty.
 * The calls are those of polytope.h. */
#ifndef EB_HULL_POLYGON_H
#define EB_HULL_POLYGON_H

#include <eigenbox/hull.h>

#include "hull/beyond.h"
#include "hull/integral.h"

typedef struct eb_polygon {
    eb_point_list ring;
    size_t axis; /* that it is seen down */
    eb_work work;
    eb_integral integrals[2];
    eb_dd area[3]; /* twice its vector area, while the first integral is in use */
} eb_polygon;

/* spots are all the points of the tree. */
bool eb_polygon_build(eb_polygon *flat, const eb_tree *tree, const eb_point3 *spots, size_t count,
                      size_t axis);
void eb_polygon_free(eb_polygon *flat);

eb_repair eb_polygon_add(eb_polygon *flat, const eb_tree *tree, const double *point);
eb_repair eb_polygon_remove(eb_polygon *flat, const eb_tree *tree, const double *point);

void eb_polygon_moments(eb_polygon *flat, eb_over over, eb_moments *moments);

#endif
