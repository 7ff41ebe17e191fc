/* The axes of the tightest box about a list of points, the widest first. The points lie about the
 * origin, and all axes are rows of three. The searches return false if memory runs out, or the
 * work is cancelled. */
#ifndef EB_BOX_TIGHTEST_H
#define EB_BOX_TIGHTEST_H

#include "box/calipers.h"

/* Sorts count rows. Returns the product of their widths. */
double eb_put_widest_first(const eb_point_list *points, double *rows, size_t count);

/* Turns two orthonormal rows in their plane. The result is exact, for points in any order. */
bool eb_tightest_pair(eb_calipers *room, const eb_point_list *points, double *rows);

/* Writes three rows, by a search. The world's axes win where no others are better. It sorts the
 * points first, so that their order does not matter. */
bool eb_tightest_frame(eb_point_list *points, double *rows);

#endif
