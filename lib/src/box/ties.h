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

/* As eb_turn_ties for the set's shadow (box/shadow.h), whose axes are the first two rows. It leaves
 * their signs to the caller. */
eb_status eb_turn_upright_tie(eb_set *set, const double *basis, double *rows);

/* Whether two of the dim eigenvalues of a set, or of its shadow, may tie once these points have
 * been put and so many others removed, which are fewer than it has. */
bool eb_may_come_to_tie(const double *eigenvalues, size_t dim, const eb_set *set,
                        const double *points, size_t count, size_t removals);

/* Given the components of the set's hull, turns every axis along which the hull has a thickness. */
eb_status eb_turn_all_axes(eb_components *components, eb_set *set);

#endif
