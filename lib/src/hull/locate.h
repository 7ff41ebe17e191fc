#ifndef EB_HULL_LOCATE_H
#define EB_HULL_LOCATE_H

#include "hull/polytope.h"

/* A facet that the point is beyond, if there is one; or else one that has it as a corner, if there
 * is one. Usually a few steps. */
uint32_t eb_polytope_locate(eb_polytope *solid, const double *point);

#endif
