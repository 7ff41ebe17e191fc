/* The sufficient statistics of PCA, without the points: the weight, the mean and the scatter, which
 * is the covariance times the weight.
 *
 * Memory is O(dim^2). The costs below leave out the dimension. Every operation adds to a bound on
 * the rounding error, which eb_components reports. An eb_set keeps that bound small by itself. */
#ifndef EIGENBOX_MOMENTS_H
#define EIGENBOX_MOMENTS_H

#include <eigenbox/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The limits of eb_moments_assign. They admit the volume and the spread of any legal points. */
#define EB_MAX_WEIGHT 1e100
#define EB_MIN_WEIGHT 1e-100
#define EB_MAX_COVARIANCE 1e61

typedef struct eb_moments eb_moments;

/* Makes empty moments, which the caller destroys. EB_INVALID: dim is not 1 to EB_MAX_DIM. */
eb_status eb_moments_create(size_t dim, eb_moments **moments);
void eb_moments_destroy(eb_moments *moments);
void eb_moments_clear(eb_moments *moments);

size_t eb_moments_dim(const eb_moments *moments);
/* The total weight. Each point that is added weighs 1, but assigned summaries, hulls and meshes
 * bring weights of their own, so in general this is not a number of points. */
double eb_moments_weight(const eb_moments *moments);

/* Adds points. O(count). Can fail with EB_BAD_COORDINATE. */
eb_status eb_moments_add(eb_moments *moments, const double *points, size_t count);

/* Removes points, trusting that they were added. O(count).
 * EB_IMPOSSIBLE: the statistics that would be left show that the points were never added. */
eb_status eb_moments_remove(eb_moments *moments, const double *points, size_t count);

/* Adds all of part, which may be moments itself. O(1). */
eb_status eb_moments_merge(eb_moments *moments, const eb_moments *part);

/* Takes all of part away. O(1).
 * EB_IMPOSSIBLE: that leaves a negative weight, or a negative variance in some direction. */
eb_status eb_moments_subtract(eb_moments *moments, const eb_moments *part);

/* Replaces moments by a summary, whose dim by dim covariance is the scatter over weight - ddof.
 * EB_INVALID: a number is out of range. EB_BAD_COORDINATE: the mean is out of range.
 * EB_IMPOSSIBLE: the covariance is not symmetric and positive semi-definite. */
eb_status eb_moments_assign(eb_moments *moments, double weight, const double *mean,
                            const double *covariance, unsigned ddof);

/* Writes the mean and, unless it is NULL, the dim by dim covariance. Can fail with EB_EMPTY. */
eb_status eb_moments_summary(const eb_moments *moments, double *mean, double *covariance);

/* These save and load the whole state as eb_moments_state_size(dim) doubles, which every later
 * release will load too. Loading fails with EB_INVALID on a wrong size, or on a value that no saved
 * state could hold. */
size_t eb_moments_state_size(size_t dim);
void eb_moments_save(const eb_moments *moments, double *state);
eb_status eb_moments_load(eb_moments *moments, const double *state, size_t size);

#ifdef __cplusplus
}
#endif

#endif
