/* What eb_moments holds: the sums of the first and second powers of the points' offsets from a
 * nearby origin, in double-double. This is the shifted-data algorithm for a covariance, with a
 * running bound on its error.
 *
 * With plain sums, removing a point is the exact mirror of adding it, and errors only add up, so
 * they are easy to bound. The origin keeps data far from zero from cancelling, and makes the sums
 * of equal points exactly zero. Nothing here allocates or fails. */
#ifndef EB_STATS_SUMS_H
#define EB_STATS_SUMS_H

#include <eigenbox/moments.h>

#include "simd/kernels.h"

struct eb_moments {
    size_t dim;
    const eb_kernels *kernels;
    eb_dd weight;
    double first_error;  /* no entry of first is further than this from the truth */
    double second_error; /* the same for second */
    double noise;        /* the part of second_error that is double-double rounding */
    double *origin;
    eb_dd_vector first;  /* the sum of x - origin */
    eb_dd_vector second; /* the sum of that offset's outer square: upper triangle, by rows */
    double values[];     /* storage for origin, first.hi, first.lo, second.hi, second.lo */
};

/* Count and weight are two quantities. A count is a number of points, and sizes loops, arrays and
 * the number of roundings. A weight is what the sums are divided by: the total weight of some
 * points, the measure of a hull or a mesh, or what a summary says. Moments keep only a weight.
 * The next two functions are the only conversions, and both rest on every point weighing 1. */

static inline double eb_weight_of_points(size_t count) {
    return (double)count;
}

/* The number of points in the moments, as far as their weight tells. Where the weight is a measure
 * or comes from a summary, the result may be a fraction, and counts nothing. */
static inline double eb_sums_implied_count(const eb_moments *moments) {
    return moments->weight.hi;
}

static inline double eb_sums_weight(const eb_moments *moments) {
    return moments->weight.hi;
}

/* Whether the weight is exactly zero. */
static inline bool eb_sums_are_empty(const eb_moments *moments) {
    return eb_sums_weight(moments) == 0;
}

/* Whether the weight is positive, so that there is a mean. Moments can be neither empty nor
 * positive: a removal that has yet to be checked may have left a negative weight. */
static inline bool eb_sums_have_mean(const eb_moments *moments) {
    return eb_sums_weight(moments) > 0;
}

static inline size_t eb_triangle_size(size_t dim) {
    return dim * (dim + 1) / 2;
}

static inline size_t eb_sums_value_count(size_t dim) {
    return 3 * dim + 2 * eb_triangle_size(dim);
}

/* The row of second that starts at the diagonal, and has dim - row entries. */
static inline eb_dd_vector eb_sums_row(const eb_moments *moments, size_t row) {
    return dd_from(moments->second, row * (2 * moments->dim - row + 1) / 2);
}

void eb_sums_copy(eb_moments *to, const eb_moments *from);

/* These add one point, a chunk of count points that a kernel has summed about the same origin, or
 * other moments. sign is 1 to add and -1 to take away. */
void eb_sums_add_point(eb_moments *moments, const double *point, double sign);
void eb_sums_add_chunk(eb_moments *moments, const eb_chunk_sums *sums, size_t count, double sign);
void eb_sums_add_part(eb_moments *moments, const eb_moments *part, double sign);

/* Fills moments, which are empty and have 3 dimensions, with those of offset + x * matrix for the
 * points x of part. part has 2 or 3 dimensions. The rows of matrix are orthogonal and equally
 * long. */
void eb_sums_map(eb_moments *moments, const eb_moments *part, const double *matrix,
                 const double *offset);

/* Multiplies the weight of every point by factor. */
void eb_sums_reweigh(eb_moments *moments, double factor);

/* Moves the origin to the mean, if the points have drifted away from it. */
void eb_sums_follow_mean(eb_moments *moments);

/* Whether the error bounds guarantee the covariance to 1e-12 of its trace, and the mean to 1e-12 of
 * the root of that trace. */
bool eb_sums_accurate(const eb_moments *moments);

/* Whether every sum could be zero, given the error bounds. */
bool eb_sums_vanish(const eb_moments *moments);

/* The last three functions need a positive weight. */
void eb_sums_mean(const eb_moments *moments, double *mean);
/* Writes the dim by dim covariance, and returns a bound on the error of each entry. */
double eb_sums_covariance(const eb_moments *moments, double *covariance);
/* Writes the covariance in the frame of these axes, rounding only at the end. It handles up to
 * EB_LOW_DIM dimensions. */
void eb_sums_covariance_along(const eb_moments *moments, const double *axes, double *covariance);

#endif
