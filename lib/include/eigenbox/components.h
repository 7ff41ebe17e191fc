/* Principal component analysis (PCA): the eigenvalues and eigenvectors of a covariance, and the
 * projection of points onto those axes. */
#ifndef EIGENBOX_COMPONENTS_H
#define EIGENBOX_COMPONENTS_H

#include <eigenbox/moments.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Only eb_components_create may make this struct, so that later releases can add fields. The struct
 * owns its arrays. */
typedef struct eb_components {
    size_t dim;
    double weight; /* as eb_moments_weight gives it, or the measure of a hull */
    double *mean;
    double *covariance;  /* dim rows of dim */
    double *eigenvalues; /* descending, never negative */
    double *explained;   /* each eigenvalue's share of their sum; zeros if the sum is zero */
    /* Row i is the unit eigenvector of eigenvalues[i], with the sign that makes its largest entry
     * positive. In 2 and 3 dimensions the sign of the last row makes the frame right-handed
     * instead. */
    double *axes;
    size_t rank; /* how many eigenvalues are above 1e-12 of the largest */
    /* Whether two eigenvalues tie, so that the data do not determine their axes. They tie if they
     * differ by at most 1e-5 of the larger of the two, or 1e-9 of the largest of all. */
    bool ambiguous;
    double error_bound; /* no entry of the covariance is further than this from the truth */
} eb_components;

/* Allocates components, which can be filled any number of times. The caller destroys them. */
eb_status eb_components_create(size_t dim, eb_components **components);
void eb_components_destroy(eb_components *components);

/* Fills components from moments. The covariance is the scatter divided by weight - ddof, where ddof
 * (delta degrees of freedom) is 0 for a population and 1 for a sample. O(dim^3); allocates only
 * above 3 dimensions. After a failure the contents of components mean nothing.
 * EB_EMPTY: the moments have no weight. EB_INVALID: ddof is not 0 or 1, or not below the weight. */
eb_status eb_components_compute(eb_components *components, const eb_moments *moments,
                                unsigned ddof);

/* Writes count rows of k scores. A point's scores are its offsets from the mean along the first k
 * axes. EB_INVALID: k is not 1 to dim. */
eb_status eb_components_project(const eb_components *components, const double *points, size_t count,
                                size_t k, double *scores);

#ifdef __cplusplus
}
#endif

#endif
