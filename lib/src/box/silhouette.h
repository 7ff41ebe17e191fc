/* The silhouette of a set as seen along a direction, the view: the convex hull of the set's
 * projection along it. */
#ifndef EB_BOX_SILHOUETTE_H
#define EB_BOX_SILHOUETTE_H

#include "box/support.h"

/* Writes two orthonormal rows that are perpendicular to a unit normal. The rows vary smoothly while
 * the normal stays near the view, and are x and y if the normal is z. */
void eb_silhouette_axes(const double *normal, const double *view, double *rows);

/* Adds the silhouette's corners to the support points: all of them, or for a round silhouette some
 * hundreds that miss less than 1e-4 of its radius. plane is two orthonormal rows across the view.
 * Returns false if memory runs out or the work is cancelled. */
bool eb_silhouette_trace(eb_supports *supports, const double *plane);

#endif
