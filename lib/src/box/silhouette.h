/* The outline of a set as seen along a direction, which is the convex hull of its shadow. */
#ifndef EB_BOX_SILHOUETTE_H
#define EB_BOX_SILHOUETTE_H

#include "box/support.h"

/* Writes two orthonormal rows across a unit normal. They turn smoothly with a normal that stays
 * near the view, and are x and y where it is z. */
void eb_outline_axes(const double *normal, const double *view, double *rows);

/* Adds the outline's corners to the points found: all of them, or of a round outline some hundreds
 * that leave out less than 1e-4 of its radius. view is a unit. False if memory runs out, or the
 * work is cancelled. */
bool eb_outline_trace(eb_supports *found, const double *view);

#endif
