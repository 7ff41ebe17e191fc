/* The parts of PCA that the rest of the library needs beyond the public functions: components
 * without an allocation, the rule for tied eigenvalues, and the signs of axes. */
#ifndef EB_STATS_COMPONENTS_H
#define EB_STATS_COMPONENTS_H

#include <eigenbox/components.h>

#include "base/util.h"

/* An eigenvalue below this share of the largest counts as zero. */
#define EB_RANK_THRESHOLD 1e-12

#define EB_COMPONENTS_VALUES(dim) ((size_t)(dim) * (3 + 2 * (size_t)(dim)))

/* Sets components up with their arrays in the caller's memory, so that a small box needs no
 * allocation. values has room for EB_COMPONENTS_VALUES(dim) doubles. */
void eb_components_place(eb_components *components, size_t dim, double *values);

/* The widest gap between an eigenvalue and the next smaller one that still counts as a tie. Files
 * round their coordinates to float32 or to six decimals, which separates equal eigenvalues by some
 * 1e-6. */
static inline double eb_tie_gap(double largest, double eigenvalue) {
    return eb_max(1e-9 * largest, 1e-5 * eigenvalue);
}

/* Whether eigenvalue i ties with the next. */
static inline bool eb_eigenvalues_tie(const eb_components *components, size_t i) {
    const double *values = components->eigenvalues;
    return values[i] - values[i + 1] <= eb_tie_gap(values[0], values[i]);
}

/* The first entry of an axis that is largest in size, with its sign. */
static inline double eb_largest_entry(size_t dim, const double *axis) {
    double largest = axis[0];
    for (size_t i = 1; i < dim; i++) {
        if (fabs(axis[i]) > fabs(largest)) {
            largest = axis[i];
        }
    }
    return largest;
}

/* Gives axes the signs that eb_components describes. */
void eb_orient_axes(size_t dim, double *axes);

#endif
