/* Axes that the outermost points decide: those of tied eigenvalues, and those of the smallest box.
 */
#ifndef EB_BOX_TURN_H
#define EB_BOX_TURN_H

#include "hull/hull.h"

/* Whether components of 2 or 3 dimensions have axes to turn. */
static inline bool eb_has_tie(const eb_components *components) {
    return components->ambiguous && components->rank > 0 && components->dim <= EB_LOW_DIM;
}

/* Turns the tied axes to the tightest box about the set, the longer first. */
eb_status eb_turn_ties(eb_components *components, eb_set *set);

/* Turns all axes of the hull's own components that have a thickness. */
eb_status eb_turn_all(eb_components *components, eb_set *set);

#endif
