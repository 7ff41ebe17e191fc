#include "stats/sums.h"

#include <float.h>
#include <string.h>

#include "base/assertion.h"

/* Half of the promised 1e-12, which leaves room for the last roundings. */
static const double ERROR_BUDGET = 5e-13;

/* The origin moves once the mean is 32 standard deviations away from it. At that distance,
 * cancellation costs 3 of the 32 digits. */
static const double DRIFT_LIMIT = 32.0 * 32.0;

/* Squares underflow below this, and relative accuracy has no meaning. */
static const double UNDERFLOW_LIMIT = DBL_MIN / DBL_EPSILON;

/* Storage on the stack for a vector of any dimension. */
typedef struct vector_storage {
    double hi[EB_MAX_DIM];
    double lo[EB_MAX_DIM];
} vector_storage;

static eb_dd_vector vector_in(vector_storage *storage) {
    return (eb_dd_vector){storage->hi, storage->lo};
}

static double largest_first(const eb_moments *moments) {
    return eb_max_abs(moments->first.hi, moments->dim);
}

/* In a sum of squares, no entry is larger than the largest on the diagonal. */
static double largest_second(const eb_moments *moments) {
    double largest = 0;
    for (size_t i = 0; i < moments->dim; i++) {
        largest = eb_max(fabs(eb_sums_row(moments, i).hi[0]), largest);
    }
    return largest;
}

/* Widens the error bounds for steps operations, each of which adds terms no larger than first to
 * the first sums, and no larger than second to the second sums. */
static void add_rounding_error(eb_moments *moments, double steps, double first, double second) {
    moments->first_error += steps * EB_DD_ROUNDING * (largest_first(moments) + first);
    double rounding = steps * EB_DD_ROUNDING * (largest_second(moments) + second);
    moments->second_error += rounding;
    moments->noise += rounding;
}

/* Writes point - origin exactly, and returns the largest absolute value in that offset. */
static double offset_from(const double *origin, const double *point, size_t dim,
                          eb_dd_vector offset) {
    for (size_t i = 0; i < dim; i++) {
        dd_set(offset, i, dd_sum(point[i], -origin[i]));
    }
    return eb_max_abs(offset.hi, dim);
}

/* second += sign * left * right^T, on the upper triangle. */
static void add_outer(eb_moments *moments, eb_dd_vector left, eb_dd_vector right, double sign) {
    for (size_t i = 0; i < moments->dim; i++) {
        moments->kernels->add_scaled(eb_sums_row(moments, i), dd_signed(dd_get(left, i), sign),
                                     dd_from(right, i), moments->dim - i);
    }
}

void eb_sums_copy(eb_moments *to, const eb_moments *from) {
    EB_ASSERT(to->dim == from->dim);
    to->weight = from->weight;
    to->first_error = from->first_error;
    to->second_error = from->second_error;
    to->noise = from->noise;
    memmove(to->values, from->values, eb_sums_value_count(from->dim) * sizeof(double));
}

void eb_sums_add_point(eb_moments *moments, const double *point, double sign) {
    vector_storage storage;
    eb_dd_vector offset = vector_in(&storage);
    double largest_offset = offset_from(moments->origin, point, moments->dim, offset);
    add_rounding_error(moments, 2, largest_offset, largest_offset * largest_offset);
    moments->weight = dd_add(moments->weight, (eb_dd){sign * eb_weight_of_points(1), 0});
    moments->kernels->add_scaled(moments->first, (eb_dd){sign, 0}, offset, moments->dim);
    add_outer(moments, offset, offset, sign);
}

void eb_sums_add_chunk(eb_moments *moments, const eb_chunk_sums *sums, size_t count, double sign) {
    static const size_t row_start[EB_LOW_DIM] = {0, 3, 5}; /* of xx, yy and zz in sums->second */
    EB_ASSERT(moments->dim <= EB_LOW_DIM && count <= EB_CHUNK);
    double squares = eb_max(sums->second[0].hi, eb_max(sums->second[3].hi, sums->second[5].hi));
    double weight = eb_weight_of_points(count);
    double distances = sqrt(weight * squares); /* bounds the first sums (Cauchy-Schwarz) */
    double steps = (double)(count + EB_CHUNK_PADDING);
    add_rounding_error(moments, 1, steps * distances, steps * squares);
    moments->weight = dd_add(moments->weight, (eb_dd){sign * weight, 0});
    for (size_t i = 0; i < moments->dim && i < EB_LOW_DIM; i++) {
        dd_set(moments->first, i,
               dd_add(dd_get(moments->first, i), dd_signed(sums->first[i], sign)));
        eb_dd_vector row = eb_sums_row(moments, i);
        for (size_t j = 0; i + j < moments->dim; j++) {
            dd_set(row, j, dd_add(dd_get(row, j), dd_signed(sums->second[row_start[i] + j], sign)));
        }
    }
}

/* Adds to moments what the sums of part gain when their origin moves by -shift (the parallel axis
 * theorem). With w for the weight of part, the first sums gain w * shift, and the second sums gain
 * shift * (first + w * shift)^T + first * shift^T. part may be moments itself. */
static void add_shift(eb_moments *moments, const eb_moments *part, eb_dd_vector shift,
                      double sign) {
    size_t dim = moments->dim;
    double largest_offset = eb_max_abs(shift.hi, dim);
    double largest_first_gain = fabs(eb_sums_weight(part)) * largest_offset;
    moments->second_error += 2 * largest_offset * part->first_error;
    add_rounding_error(moments, 6, largest_first_gain,
                       largest_offset * (largest_first_gain + 2 * largest_first(part)));

    vector_storage storage;
    eb_dd_vector shifted = vector_in(&storage);
    memcpy(shifted.hi, part->first.hi, dim * sizeof(double));
    memcpy(shifted.lo, part->first.lo, dim * sizeof(double));
    moments->kernels->add_scaled(shifted, part->weight, shift, dim);
    add_outer(moments, shift, shifted, sign);
    add_outer(moments, part->first, shift, sign);
    moments->kernels->add_scaled(moments->first, dd_signed(part->weight, sign), shift, dim);
}

void eb_sums_add_part(eb_moments *moments, const eb_moments *part, double sign) {
    size_t dim = moments->dim;
    EB_ASSERT(part->dim == dim && fabs(sign) == 1);
    if (eb_sums_are_empty(part)) {
        return;
    }
    if (eb_sums_are_empty(moments) && sign > 0) {
        eb_sums_copy(moments, part);
        return;
    }
    vector_storage storage;
    eb_dd_vector shift = vector_in(&storage);
    if (offset_from(moments->origin, part->origin, dim, shift) > 0) {
        add_shift(moments, part, shift, sign);
    }
    moments->first_error += part->first_error;
    moments->second_error += part->second_error;
    moments->noise += part->noise;
    add_rounding_error(moments, 1, largest_first(part), largest_second(part));
    eb_dd factor = {sign, 0};
    moments->weight = dd_add(moments->weight, dd_signed(part->weight, sign));
    moments->kernels->add_scaled(moments->first, factor, part->first, dim);
    moments->kernels->add_scaled(moments->second, factor, part->second, eb_triangle_size(dim));
}

/* Entry i, j of matrix^T * second * matrix. */
static eb_dd mapped_second(const eb_moments *part, const double *matrix, size_t i, size_t j) {
    eb_dd sum = {0, 0};
    for (size_t k = 0; k < part->dim; k++) {
        for (size_t l = 0; l < part->dim; l++) {
            eb_dd entry = dd_get(eb_sums_row(part, eb_min_size(k, l)), k > l ? k - l : l - k);
            sum = dd_add(sum, dd_mul(entry, dd_product(matrix[3 * k + i], matrix[3 * l + j])));
        }
    }
    return sum;
}

void eb_sums_map(eb_moments *moments, const eb_moments *part, const double *matrix,
                 const double *offset) {
    EB_ASSERT(moments->dim == EB_LOW_DIM && part->dim <= EB_LOW_DIM);
    double residue[2][EB_LOW_DIM] = {{0}}; /* what rounding takes off the origin, as hi and lo */
    double stretch = 0;                    /* the most by which the matrix can magnify an error */
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        eb_dd origin = {offset[i], 0};
        eb_dd first = {0, 0};
        for (size_t k = 0; k < part->dim; k++) {
            origin = dd_add(origin, dd_product(part->origin[k], matrix[3 * k + i]));
            first = dd_add(first, dd_mul(dd_get(part->first, k), (eb_dd){matrix[3 * k + i], 0}));
        }
        for (size_t j = i; j < EB_LOW_DIM; j++) {
            dd_set(eb_sums_row(moments, i), j - i, mapped_second(part, matrix, i, j));
        }
        dd_set(moments->first, i, first);
        moments->origin[i] = origin.hi;
        residue[0][i] = origin.lo;
        stretch = eb_max(fabs(matrix[i]) + fabs(matrix[3 + i]) + fabs(matrix[6 + i]), stretch);
    }
    moments->weight = part->weight;
    moments->first_error = stretch * part->first_error;
    moments->second_error = stretch * stretch * part->second_error;
    moments->noise = stretch * stretch * part->noise;
    add_rounding_error(moments, 18, 0, 0);
    /* So far the sums are about the exact image of the origin. Move them to the rounded one. */
    add_shift(moments, moments, (eb_dd_vector){residue[0], residue[1]}, 1);
}

/* The trace of the scatter about the origin, and about the mean. Plain doubles will do while the
 * origin is near the mean. If it is far, about_mean cancels to something inaccurate but small,
 * which is still enough to make the origin move. */
static void traces(const eb_moments *moments, double *about_origin, double *about_mean) {
    double squares = 0;
    double drift = 0;
    for (size_t i = 0; i < moments->dim; i++) {
        squares += eb_sums_row(moments, i).hi[0];
        drift += moments->first.hi[i] * moments->first.hi[i];
    }
    *about_origin = squares;
    *about_mean = squares - drift / eb_sums_weight(moments);
}

void eb_sums_reweigh(eb_moments *moments, double factor) {
    const eb_dd by = {factor, 0};
    moments->weight = dd_mul(moments->weight, by);
    for (size_t i = 0; i < moments->dim; i++) {
        dd_set(moments->first, i, dd_mul(dd_get(moments->first, i), by));
    }
    for (size_t i = 0; i < eb_triangle_size(moments->dim); i++) {
        dd_set(moments->second, i, dd_mul(dd_get(moments->second, i), by));
    }
    moments->first_error *= factor;
    moments->second_error *= factor;
    moments->noise *= factor;
    add_rounding_error(moments, 1, 0, 0);
}

void eb_sums_follow_mean(eb_moments *moments) {
    if (!eb_sums_have_mean(moments)) {
        return;
    }
    double about_origin = 0;
    double about_mean = 0;
    traces(moments, &about_origin, &about_mean);
    if (about_origin <= DRIFT_LIMIT * about_mean) {
        return;
    }
    double mean[EB_MAX_DIM];
    vector_storage storage;
    eb_dd_vector shift = vector_in(&storage);
    eb_sums_mean(moments, mean);
    if (offset_from(mean, moments->origin, moments->dim, shift) > 0) {
        add_shift(moments, moments, shift, 1);
        memcpy(moments->origin, mean, moments->dim * sizeof(double));
    }
}

/* A bound on the error of each entry of the scatter, second - first * first^T / weight. */
static double scatter_error(const eb_moments *moments) {
    double error = moments->first_error;
    return moments->second_error +
           error * (2 * largest_first(moments) + error) / eb_sums_weight(moments) +
           4 * EB_DD_ROUNDING * largest_second(moments);
}

bool eb_sums_accurate(const eb_moments *moments) {
    double about_origin = 0;
    double trace = 0;
    traces(moments, &about_origin, &trace);
    /* Take off what rounding may have added, so that the trace errs on the small side. */
    trace = eb_max(trace - (double)(moments->dim + 4) * EB_ROUNDING * about_origin, 0);
    return scatter_error(moments) <= ERROR_BUDGET * trace + UNDERFLOW_LIMIT &&
           moments->first_error <= ERROR_BUDGET * sqrt((trace + DBL_MIN) * eb_sums_weight(moments));
}

bool eb_sums_vanish(const eb_moments *moments) {
    return largest_first(moments) <= moments->first_error + UNDERFLOW_LIMIT &&
           eb_max_abs(moments->second.hi, eb_triangle_size(moments->dim)) <=
               moments->second_error + UNDERFLOW_LIMIT;
}

void eb_sums_mean(const eb_moments *moments, double *mean) {
    for (size_t i = 0; i < moments->dim; i++) {
        eb_dd offset = dd_div(dd_get(moments->first, i), moments->weight);
        mean[i] = dd_add((eb_dd){moments->origin[i], 0}, offset).hi;
    }
}

double eb_sums_covariance(const eb_moments *moments, double *covariance) {
    size_t dim = moments->dim;
    double weight = eb_sums_weight(moments);
    double largest = 0;
    for (size_t i = 0; i < dim; i++) {
        vector_storage storage;
        eb_dd_vector scatter = vector_in(&storage);
        eb_dd_vector row = eb_sums_row(moments, i);
        for (size_t j = 0; i + j < dim; j++) {
            dd_set(scatter, j, dd_get(row, j));
        }
        eb_dd offset = dd_div(dd_get(moments->first, i), moments->weight);
        moments->kernels->add_scaled(scatter, dd_signed(offset, -1), dd_from(moments->first, i),
                                     dim - i);
        for (size_t j = i; j < dim; j++) {
            double value = scatter.hi[j - i] / weight + 0.0; /* the sum turns -0.0 into 0.0 */
            covariance[i * dim + j] = value;
            covariance[j * dim + i] = value;
            largest = eb_max(fabs(value), largest);
        }
    }
    double error = scatter_error(moments) / weight;
    /* A covariance that is no larger than the rounding noise becomes exactly zero, so that equal
     * points get no spread. The whole error bound is too cautious for that test, and would erase
     * real spread, except in a single point, which has none. */
    bool is_one_point = eb_sums_implied_count(moments) == 1;
    if (largest <= (is_one_point ? error : moments->noise / weight)) {
        memset(covariance, 0, dim * dim * sizeof(double));
        return error + largest;
    }
    return error + 4 * EB_ROUNDING * largest;
}

void eb_sums_covariance_along(const eb_moments *moments, const double *axes, double *covariance) {
    EB_ASSERT(moments->dim <= EB_LOW_DIM);
    size_t dim = eb_min_size(moments->dim, EB_LOW_DIM);
    eb_dd turned[EB_LOW_DIM][EB_LOW_DIM] = {0}; /* axes * scatter */
    for (size_t i = 0; i < dim; i++) {
        eb_dd offset = dd_signed(dd_div(dd_get(moments->first, i), moments->weight), -1);
        for (size_t j = i; j < dim; j++) {
            eb_dd entry = dd_add(dd_get(eb_sums_row(moments, i), j - i),
                                 dd_mul(offset, dd_get(moments->first, j)));
            for (size_t a = 0; a < dim; a++) {
                turned[a][j] = dd_add(turned[a][j], dd_mul(entry, (eb_dd){axes[a * dim + i], 0}));
                if (j > i) {
                    turned[a][i] =
                        dd_add(turned[a][i], dd_mul(entry, (eb_dd){axes[a * dim + j], 0}));
                }
            }
        }
    }
    for (size_t a = 0; a < dim; a++) {
        for (size_t b = a; b < dim; b++) {
            eb_dd sum = {0, 0};
            for (size_t i = 0; i < dim; i++) {
                sum = dd_add(sum, dd_mul(turned[a][i], (eb_dd){axes[b * dim + i], 0}));
            }
            covariance[a * dim + b] = sum.hi / eb_sums_weight(moments);
            covariance[b * dim + a] = covariance[a * dim + b];
        }
    }
}
