/* The search for the OBB of least volume in 3 dimensions. */
#ifndef EB_BOX_SEARCH_H
#define EB_BOX_SEARCH_H

#include "math/point_list.h"

/* Writes the axes of the smallest box found around the vertices of a hull of 3 dimensions. The
 * vertices are sorted and centred on the origin, and the same vertices always give the same axes.
 * Returns false if memory runs out or the work is cancelled. */
bool eb_search_smallest(const eb_point3 *vertices, size_t count, double *axes);

#endif
