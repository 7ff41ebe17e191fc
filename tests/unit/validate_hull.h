/* Checks of a set's hull, by brute force. */
#ifndef TESTS_VALIDATE_HULL_H
#define TESTS_VALIDATE_HULL_H

#include "support/oracle.h"
#include "support/qhull.h"

/* Brings the set's hull up to date and proves it: its structure is sound and convex, its vertices
 * are true corners and points of the set, and no point is outside. Returns its dimension. */
size_t require_sound_hull(eb_set *set);

/* Requires the components over a hull to have this weight, mean and covariance. */
void require_hull_components(eb_set *set, eb_over over, double weight, const double *mean,
                             const double *covariance);

#endif
