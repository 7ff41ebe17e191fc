/* The axes of the smallest box around a list of points, which are centred on the origin. Axes are
 * rows of three, and the one along which the points are widest comes first. The searches return
 * false if memory runs out or the work is cancelled. */
#ifndef EB_BOX_MIN_BOX_H
#define EB_BOX_MIN_BOX_H

#include "box/calipers.h"

/* Sorts count rows by the points' width along each, and returns the product of those widths. */
double eb_put_widest_first(const eb_point_list *points, double *rows, size_t count);

/* Turns two orthonormal rows within their plane, to the rectangle of least area. The result is
 * exact, for points in any order. */
bool eb_min_rectangle_axes(eb_calipers *scratch, const eb_point_list *points, double *rows);

/* Searches for the box of least volume, and writes its three axes. The coordinate axes win if no
 * others are better. The points are sorted first, so that their order does not matter. */
bool eb_min_box_axes(eb_point_list *points, double *rows);

#endif
