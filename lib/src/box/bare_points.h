/* Bare points: an array of legal coordinates with at least one point, and no ids or tree. */
#ifndef EB_BOX_BARE_POINTS_H
#define EB_BOX_BARE_POINTS_H

#include <eigenbox/set.h>

#include "base/array.h"
#include "math/aabb.h"

/* For up to 3 dimensions. The unused coordinates are zero. */
eb_aabb eb_bounds_of_points(const double *points, size_t count, size_t dim);

/* Makes a set of the points. The caller destroys it, even after a failure. */
eb_status eb_set_of_points(const double *points, size_t count, size_t dim, eb_set **set);

/* Fills points, which is empty, with those of a set of up to 3 dimensions, in no particular order.
 * Returns false if memory runs out. */
bool eb_points_of_set(const eb_set *set, eb_array *points);

#endif
