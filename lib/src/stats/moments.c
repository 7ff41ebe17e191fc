/* The public functions of eb_moments. They check what callers bring and what a subtraction leaves,
 * and stats/sums.c does the arithmetic. A call that can be refused works on a trial copy, so that a
 * failure changes nothing. */
#include "stats/moments.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "stats/batch.h"
#include "stats/eigen.h"

/* A saved state starts with the weight's two halves, the two error bounds and the noise. */
enum { STATE_HEADER = 5 };

/* A covariance may miss symmetry or definiteness by this much of its trace, because the programs
 * that make summaries round too. */
static const double COVARIANCE_TOLERANCE = 1e-9;

/* The error that we assume of a caller's summary, relative to its trace: the same as our own. */
static const double SUMMARY_ERROR = 1e-12;

eb_status eb_moments_create(size_t dim, eb_moments **moments) {
    *moments = NULL;
    if (dim < 1 || dim > EB_MAX_DIM) {
        return EB_INVALID;
    }
    eb_moments *made = calloc(1, sizeof *made + eb_sums_value_count(dim) * sizeof(double));
    if (made == NULL) {
        return EB_NO_MEMORY;
    }
    made->dim = dim;
    made->kernels = eb_kernels_best();
    made->origin = made->values;
    made->first = (eb_dd_vector){made->values + dim, made->values + 2 * dim};
    made->second.hi = made->values + 3 * dim;
    made->second.lo = made->second.hi + eb_triangle_size(dim);
    *moments = made;
    return EB_OK;
}

void eb_moments_destroy(eb_moments *moments) {
    free(moments);
}

void eb_moments_clear(eb_moments *moments) {
    moments->weight = (eb_dd){0, 0};
    moments->first_error = 0;
    moments->second_error = 0;
    moments->noise = 0;
    memset(moments->values, 0, eb_sums_value_count(moments->dim) * sizeof(double));
}

size_t eb_moments_dim(const eb_moments *moments) {
    return moments->dim;
}

double eb_moments_weight(const eb_moments *moments) {
    return eb_sums_weight(moments);
}

static eb_status add_points(eb_moments *moments, const double *points, size_t count, double sign) {
    size_t dim = moments->dim;
    if (eb_first_bad_coordinate(points, count * dim) < count * dim) {
        return EB_BAD_COORDINATE;
    }
    eb_batch batch;
    eb_status status = eb_batch_open(&batch, moments);
    if (status != EB_OK) {
        return status;
    }
    for (size_t i = 0; i < count; i++) {
        eb_batch_push(&batch, points + i * dim, sign);
    }
    eb_batch_flush(&batch);
    eb_batch_close(&batch);
    return EB_OK;
}

eb_status eb_moments_add(eb_moments *moments, const double *points, size_t count) {
    return add_points(moments, points, count, 1);
}

eb_status eb_moments_merge(eb_moments *moments, const eb_moments *part) {
    if (part->dim != moments->dim) {
        return EB_INVALID;
    }
    eb_sums_add_part(moments, part, 1);
    eb_sums_follow_mean(moments);
    return EB_OK;
}

eb_status eb_moments_check_covariance(const eb_moments *moments, double max_rank) {
    size_t dim = moments->dim;
    double *matrix = malloc(dim * dim * sizeof(double));
    if (matrix == NULL) {
        return EB_NO_MEMORY;
    }
    double tolerance = (double)dim * eb_sums_covariance(moments, matrix) + DBL_MIN;
    for (size_t i = 0; i < dim; i++) {
        tolerance += COVARIANCE_TOLERANCE * fabs(matrix[i * dim + i]);
    }
    double values[EB_MAX_DIM];
    eb_status status = eb_eigen_solve(dim, matrix, values, false);
    free(matrix);
    if (status != EB_OK) {
        return status;
    }
    bool exceeds_rank = max_rank < (double)dim && values[(size_t)max_rank] > tolerance;
    return exceeds_rank || values[dim - 1] < -tolerance ? EB_IMPOSSIBLE : EB_OK;
}

/* Replaces moments by trial, the result of a subtraction, if some points could have that result. */
static eb_status accept_remainder(eb_moments *moments, const eb_moments *trial, double max_rank) {
    /* Weights such as 0.1 + 0.2 - 0.3 are meant to cancel, so a remainder of a few roundings counts
     * as nothing. A whole point is never such a remainder, since whole numbers do not round. */
    double left = eb_sums_weight(trial);
    bool is_less_than_a_point = fabs(eb_sums_implied_count(trial)) < 1;
    if (is_less_than_a_point && fabs(left) <= 4 * EB_ROUNDING * eb_sums_weight(moments)) {
        if (!eb_sums_vanish(trial)) {
            return EB_IMPOSSIBLE;
        }
        eb_moments_clear(moments);
        return EB_OK;
    }
    if (left < 0) {
        return EB_IMPOSSIBLE;
    }
    double mean[EB_MAX_DIM];
    eb_sums_mean(trial, mean);
    double slack = trial->first_error / left + COVARIANCE_TOLERANCE * EB_MAX_COORDINATE;
    if (!(eb_max_abs(mean, trial->dim) <= EB_MAX_COORDINATE + slack)) {
        return EB_IMPOSSIBLE;
    }
    eb_status status = eb_moments_check_covariance(trial, eb_max(max_rank, 0));
    if (status == EB_OK) {
        eb_sums_copy(moments, trial);
    }
    return status;
}

eb_status eb_moments_remove(eb_moments *moments, const double *points, size_t count) {
    eb_moments *trial = NULL;
    eb_status status = eb_moments_create(moments->dim, &trial);
    if (status == EB_OK) {
        eb_sums_copy(trial, moments);
        status = add_points(trial, points, count, -1);
    }
    if (status == EB_OK) {
        /* n points span at most n - 1 dimensions. */
        status = accept_remainder(moments, trial, eb_sums_implied_count(trial) - 1);
    }
    eb_moments_destroy(trial);
    return status;
}

eb_status eb_moments_subtract(eb_moments *moments, const eb_moments *part) {
    if (part->dim != moments->dim) {
        return EB_INVALID;
    }
    eb_moments *trial = NULL;
    eb_status status = eb_moments_create(moments->dim, &trial);
    if (status == EB_OK) {
        eb_sums_copy(trial, moments);
        eb_sums_add_part(trial, part, -1);
        status = accept_remainder(moments, trial, INFINITY);
    }
    eb_moments_destroy(trial);
    return status;
}

/* Sets the second sums of new moments to divisor times a covariance, which must be symmetric. */
static eb_status take_covariance(eb_moments *moments, const double *covariance, eb_dd divisor) {
    size_t dim = moments->dim;
    double trace = 0;
    for (size_t i = 0; i < dim * dim; i++) {
        if (!(fabs(covariance[i]) <= EB_MAX_COVARIANCE)) {
            return EB_INVALID;
        }
    }
    for (size_t i = 0; i < dim; i++) {
        trace += fabs(covariance[i * dim + i]);
    }
    for (size_t i = 0; i < dim; i++) {
        for (size_t j = i; j < dim; j++) {
            double upper = covariance[i * dim + j];
            double lower = covariance[j * dim + i];
            if (fabs(upper - lower) > COVARIANCE_TOLERANCE * trace) {
                return EB_IMPOSSIBLE;
            }
            eb_dd entry = {(upper + lower) / 2, 0};
            dd_set(eb_sums_row(moments, i), j - i, dd_mul(divisor, entry));
        }
    }
    moments->second_error = SUMMARY_ERROR * trace * divisor.hi;
    return EB_OK;
}

eb_status eb_moments_assign(eb_moments *moments, double weight, const double *mean,
                            const double *covariance, unsigned ddof) {
    size_t dim = moments->dim;
    if (ddof > 1 || !(weight > ddof && weight >= EB_MIN_WEIGHT && weight <= EB_MAX_WEIGHT)) {
        return EB_INVALID;
    }
    if (eb_first_bad_coordinate(mean, dim) < dim) {
        return EB_BAD_COORDINATE;
    }
    eb_moments *trial = NULL;
    eb_status status = eb_moments_create(dim, &trial);
    if (status == EB_OK) {
        trial->weight = (eb_dd){weight, 0};
        memcpy(trial->origin, mean, dim * sizeof(double));
        status = take_covariance(trial, covariance, dd_sum(weight, -(double)ddof));
    }
    if (status == EB_OK) {
        status = eb_moments_check_covariance(trial, INFINITY);
    }
    if (status == EB_OK) {
        /* The mean was rounded to doubles, and is assumed no more accurate than the covariance. */
        double rounding = 2 * EB_ROUNDING * eb_max_abs(mean, dim);
        trial->first_error = weight * rounding + sqrt(SUMMARY_ERROR * trial->second_error * weight);
        eb_sums_copy(moments, trial);
    }
    eb_moments_destroy(trial);
    return status;
}

eb_status eb_moments_summary(const eb_moments *moments, double *mean, double *covariance) {
    if (!eb_sums_have_mean(moments)) {
        return EB_EMPTY;
    }
    eb_sums_mean(moments, mean);
    if (covariance != NULL) {
        (void)eb_sums_covariance(moments, covariance);
    }
    return EB_OK;
}

size_t eb_moments_state_size(size_t dim) {
    return STATE_HEADER + eb_sums_value_count(dim);
}

void eb_moments_save(const eb_moments *moments, double *state) {
    state[0] = moments->weight.hi;
    state[1] = moments->weight.lo;
    state[2] = moments->first_error;
    state[3] = moments->second_error;
    state[4] = moments->noise;
    memcpy(state + STATE_HEADER, moments->values,
           eb_sums_value_count(moments->dim) * sizeof(double));
}

eb_status eb_moments_load(eb_moments *moments, const double *state, size_t size) {
    if (size != eb_moments_state_size(moments->dim) || state[0] < 0 || state[2] < 0 ||
        state[3] < 0 || state[4] < 0) {
        return EB_INVALID;
    }
    for (size_t i = 0; i < size; i++) {
        if (!isfinite(state[i])) {
            return EB_INVALID;
        }
    }
    moments->weight = (eb_dd){state[0], state[1]};
    moments->first_error = state[2];
    moments->second_error = state[3];
    moments->noise = state[4];
    memcpy(moments->values, state + STATE_HEADER, (size - STATE_HEADER) * sizeof(double));
    return EB_OK;
}
