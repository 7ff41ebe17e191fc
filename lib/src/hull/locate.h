/* Point location on a polytope: finds the facet at which an added or a removed point matters. */
#ifndef EB_HULL_LOCATE_H
#define EB_HULL_LOCATE_H

#include "hull/polytope.h"

/* Returns a facet that the point is beyond, if there is one; or else a facet that has the point as
 * a corner, if there is one; or else any facet. It usually takes a few steps. */
uint32_t eb_polytope_locate(eb_polytope *polytope, const double *point);

#endif
