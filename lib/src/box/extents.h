/* How far a set reaches along given axes. */
#ifndef EB_BOX_EXTENTS_H
#define EB_BOX_EXTENTS_H

#include <eigenbox/box.h>

/* Widens low and high to cover the heights of the set's points above origin, along each of dim
 * axes. axes may be NULL for the coordinate axes, and origin is then not used. For a grid method,
 * the caller has prepared the grid. */
eb_status eb_extents_widen(eb_set *set, eb_method method, const double *origin, const double *axes,
                           double *low, double *high);

/* Writes those extents for bare points, by a scan. Only above 3 dimensions may axes be NULL. */
eb_status eb_extents_of_points(const double *points, size_t count, size_t dim, const double *origin,
                               const double *axes, double *low, double *high);

#endif
