/* Principal components. */
#ifndef EIGENBOX_COMPONENTS_H
#define EIGENBOX_COMPONENTS_H

#include <eigenbox/moments.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Made by eb_components_create alone, so that fields can be added. It owns its arrays. */
typedef struct eb_components {
    size_t dim;
    double weight;
    double *mean;
    double *covariance;  /* dim rows of dim */
    double *eigenvalues; /* descending, never negative */
    double *explained;   /* each eigenvalue's share of their sum; zeros where that is zero */
    /* Row i is the unit vector of eigenvalues[i], with its largest entry positive. In 2 and 3
     * dimensions the last row makes the frame right-handed instead. */
    double *axes;
    size_t rank; /* eigenvalues above 1e-12 of the largest */
    /* Two eigenvalues tie: they differ by at most 1e-5 of the larger, or 1e-9 of the largest. */
    bool ambiguous;
    double error_bound; /* no entry of the covariance is further than this from the truth */
} eb_components;

/* Makes room for results, to be filled any number of times. The caller destroys it. */
eb_status eb_components_create(size_t dim, eb_components **components);
void eb_components_destroy(eb_components *components);

/* Fills components, dividing the scatter by weight - ddof. O(dim^3); allocates only above 3
 * dimensions. EB_EMPTY: no weight. EB_INVALID: ddof is not 0 or 1, or not below the weight.
 * After a failure the contents of components mean nothing. */
eb_status eb_components_compute(eb_components *components, const eb_moments *moments,
                                unsigned ddof);

/* Writes count rows of k scores: the points, centred, along the first k axes.
 * EB_INVALID: k is not 1 to dim. */
eb_status eb_components_project(const eb_components *components, const double *points, size_t count,
                                size_t k, double *scores);

#ifdef __cplusplus
}
#endif

#endif
