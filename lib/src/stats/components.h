/* What boxes need of components. */
#ifndef EB_STATS_COMPONENTS_H
#define EB_STATS_COMPONENTS_H

#include <eigenbox/components.h>

#define EB_COMPONENTS_VALUES(dim) ((size_t)(dim) * (3 + 2 * (size_t)(dim)))

/* In memory that the caller brings, so that a small box needs no allocation.
 * values has room for EB_COMPONENTS_VALUES(dim). */
void eb_components_place(eb_components *components, size_t dim, double *values);

/* Relative to the largest eigenvalue. */
#define EB_TIE_THRESHOLD 1e-9

/* Whether eigenvalue i ties with the next. */
static inline bool eb_eigenvalues_tie(const eb_components *components, size_t i) {
    const double *values = components->eigenvalues;
    return values[i] - values[i + 1] <= EB_TIE_THRESHOLD * values[0];
}

/* Gives axes the signs that eb_components describes. */
void eb_orient_axes(size_t dim, double *axes);

#endif
