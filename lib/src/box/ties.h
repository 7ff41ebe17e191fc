/* Where eigenvalues tie, as they do for a cube or a cylinder, the covariance does not decide their
 * axes. Those axes are turned to the tightest box, which the outermost points decide. The smallest
 * box is found in the same way, with all axes free to turn. */
#ifndef EB_BOX_TIES_H
#define EB_BOX_TIES_H

#include "hull/hull.h"

/* Whether the components have tied axes to turn. Only those of 2 or 3 dimensions can. */
static inline bool eb_has_tie(const eb_components *components) {
    return components->ambiguous && components->rank > 0 && components->dim <= EB_LOW_DIM;
}

/* Turns the tied axes to the tightest box around the set, with its longer sides first. */
eb_status eb_turn_ties(eb_components *components, eb_set *set);

/* Given the components of the set's hull, turns every axis along which the hull has a thickness. */
eb_status eb_turn_all_axes(eb_components *components, eb_set *set);

#endif
