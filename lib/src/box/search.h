#ifndef EB_BOX_SEARCH_H
#define EB_BOX_SEARCH_H

#include "math/point_list.h"

/* Writes the axes of the smallest box found about the vertices of a hull of 3 dimensions. They are
 * sorted and lie about the origin, and the same ones always give the same axes. False if memory
 * runs out. */
bool eb_search_smallest(const eb_point3 *vertices, size_t count, double *axes);

#endif
