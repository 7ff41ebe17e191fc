#include "stats/batch.h"

#include <cblas.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/assertion.h"

enum {
    /* Fewer points than this are quicker one by one. */
    SHORTEST_CHUNK = 8
};

/* BLAS works in plain doubles, where a row 1000 times further out than its neighbours would round
 * six of their digits away for good. Such rows go one by one, in double-double. */
static const double OUTLIER_SQUARED_RATIO = 1e6;

/* The error that a column's scatter may have, relative to that scatter. */
static const double COLUMN_ERROR_BUDGET = 1e-10;

eb_status eb_batch_open(eb_batch *batch, eb_moments *moments) {
    size_t dim = moments->dim;
    batch->moments = moments;
    batch->sign = 1;
    batch->count = 0;
    batch->rows = NULL;
    batch->part = NULL;
    batch->column_errors = NULL;
    batch->origin_chosen = !eb_sums_are_empty(moments);
    if (dim <= EB_LOW_DIM) {
        return EB_OK;
    }
    batch->rows = malloc((EB_CHUNK + dim) * dim * sizeof(double));
    if (batch->rows == NULL || eb_moments_create(dim, &batch->part) != EB_OK) {
        free(batch->rows);
        return EB_NO_MEMORY;
    }
    return EB_OK;
}

void eb_batch_close(eb_batch *batch) {
    free(batch->rows);
    eb_moments_destroy(batch->part);
}

void eb_batch_restart(eb_batch *batch, const double *origin) {
    eb_moments_clear(batch->moments);
    memcpy(batch->moments->origin, origin, batch->moments->dim * sizeof(double));
    batch->origin_chosen = true;
    batch->count = 0;
    if (batch->column_errors != NULL) {
        memset(batch->column_errors, 0, batch->moments->dim * sizeof(double));
    }
}

static double column_scatter(const eb_moments *moments, size_t column) {
    eb_dd first = dd_get(moments->first, column);
    eb_dd drift = dd_mul(first, dd_div(first, moments->weight));
    return eb_max(dd_add(dd_get(eb_sums_row(moments, column), 0), dd_signed(drift, -1)).hi, 0);
}

bool eb_batch_columns_are_accurate(const eb_batch *batch) {
    for (size_t i = 0; batch->column_errors != NULL && i < batch->moments->dim; i++) {
        if (batch->column_errors[i] >
            COLUMN_ERROR_BUDGET * column_scatter(batch->moments, i) + DBL_MIN) {
            return false;
        }
    }
    return true;
}

void eb_batch_assume_errors(const eb_moments *moments, double *column_errors) {
    for (size_t i = 0; i < moments->dim; i++) {
        double scatter = eb_sums_have_mean(moments) ? column_scatter(moments, i) : 0;
        column_errors[i] = EB_CHUNK * EB_ROUNDING * scatter;
    }
}

static double coordinate(const eb_batch *batch, size_t point, size_t axis) {
    return batch->rows != NULL ? batch->rows[point * batch->moments->dim + axis]
                               : batch->columns[axis * EB_CHUNK + point];
}

/* Writes a position among the waiting points that one outlier cannot move: a median of three. */
static void typical_point(const eb_batch *batch, double *point) {
    EB_ASSERT(batch->count > 0);
    size_t last = batch->count - 1;
    for (size_t i = 0; i < batch->moments->dim; i++) {
        point[i] = eb_median3(coordinate(batch, 0, i), coordinate(batch, last / 2, i),
                              coordinate(batch, last, i));
    }
}

static void add_one_by_one(eb_batch *batch) {
    double point[EB_MAX_DIM];
    for (size_t index = 0; index < batch->count; index++) {
        for (size_t i = 0; i < batch->moments->dim; i++) {
            point[i] = coordinate(batch, index, i);
        }
        eb_sums_add_point(batch->moments, point, batch->sign);
    }
}

/* Sums a chunk of up to EB_LOW_DIM dimensions with the SIMD kernel. Unused lanes and axes are
 * filled with the origin, so that they add nothing. */
static void add_columns(eb_batch *batch) {
    eb_moments *moments = batch->moments;
    size_t padded = eb_divide_up(batch->count, EB_CHUNK_PADDING) * EB_CHUNK_PADDING;
    double origin[EB_LOW_DIM] = {0};
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        size_t filled = 0;
        if (i < moments->dim) {
            origin[i] = moments->origin[i];
            filled = batch->count;
        }
        for (size_t point = filled; point < padded; point++) {
            batch->columns[i * EB_CHUNK + point] = origin[i];
        }
    }
    eb_chunk_sums sums;
    moments->kernels->sum_chunk(batch->columns, padded, origin, &sums);
    eb_sums_add_chunk(moments, &sums, batch->count, batch->sign);
}

/* Adds the outliers among the rows one by one, and moves the other rows up to fill their places. */
static void add_outliers(eb_batch *batch, const double *typical) {
    size_t dim = batch->moments->dim;
    size_t count = batch->count;
    EB_ASSERT(count >= SHORTEST_CHUNK);
    double distance[EB_CHUNK] = {0}; /* squared, from the typical point */
    for (size_t row = 0; row < count; row++) {
        double square = 0;
        for (size_t i = 0; i < dim; i++) {
            double offset = batch->rows[row * dim + i] - typical[i];
            square += offset * offset;
        }
        distance[row] = square;
    }
    /* The three rows that made the typical point lie too close to it, so three others give the
     * usual distance. */
    double usual = eb_median3(distance[1], distance[count / 2 + 1], distance[count - 2]);
    batch->count = 0;
    for (size_t row = 0; row < count; row++) {
        const double *point = batch->rows + row * dim;
        if (usual > 0 && distance[row] > OUTLIER_SQUARED_RATIO * usual) {
            eb_sums_add_point(batch->moments, point, batch->sign);
            continue;
        }
        if (batch->count != row) {
            memcpy(batch->rows + batch->count * dim, point, dim * sizeof(double));
        }
        batch->count++;
    }
}

/* Makes the rows' mean the origin of the batch's part, subtracts that mean from each row, and gives
 * the part the first sums of the centred rows. */
static void centre_rows(eb_batch *batch, const double *typical) {
    eb_moments *part = batch->part;
    size_t dim = part->dim;
    double *restrict origin = part->origin;
    double *restrict hi = part->first.hi;
    double *restrict lo = part->first.lo;
    memset(part->values, 0, 3 * dim * sizeof(double));
    for (size_t row = 0; row < batch->count; row++) {
        for (size_t i = 0; i < dim; i++) {
            origin[i] += batch->rows[row * dim + i] - typical[i];
        }
    }
    for (size_t i = 0; i < dim; i++) {
        origin[i] = typical[i] + origin[i] / (double)batch->count;
    }
    for (size_t row = 0; row < batch->count; row++) {
        double *restrict point = batch->rows + row * dim;
        for (size_t i = 0; i < dim; i++) {
            point[i] -= origin[i];
            eb_dd sum = dd_sum(hi[i], point[i]);
            hi[i] = sum.hi;
            lo[i] += sum.lo;
        }
    }
    for (size_t i = 0; i < dim; i++) {
        eb_dd sum = dd_sum(hi[i], lo[i]);
        hi[i] = sum.hi;
        lo[i] = sum.lo;
    }
}

/* Adds a chunk's rounding to each column's error. The two terms are those of add_rows, column by
 * column: the error of the second sums, and that of the first sums, which reaches the scatter when
 * the chunk is shifted to the origin of all points. */
static void add_column_errors(const eb_batch *batch, const double *products) {
    size_t dim = batch->moments->dim;
    double count = (double)batch->count;
    double weight = eb_weight_of_points(batch->count);
    for (size_t i = 0; batch->column_errors != NULL && i < dim; i++) {
        double squares = products[i * dim + i];
        double shift = fabs(batch->part->origin[i] - batch->moments->origin[i]);
        batch->column_errors[i] +=
            EB_ROUNDING * ((count + 4) * squares + 4 * shift * sqrt(weight * squares));
    }
}

/* Sums a chunk above EB_LOW_DIM dimensions with BLAS, about its own mean, and merges the result. */
static void add_rows(eb_batch *batch) {
    eb_moments *part = batch->part;
    size_t dim = part->dim;
    double typical[EB_MAX_DIM] = {0};
    typical_point(batch, typical);
    add_outliers(batch, typical);
    centre_rows(batch, typical);

    double *products = batch->rows + EB_CHUNK * dim;
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)dim, (int)batch->count, 1, batch->rows,
                (int)dim, 0, products, (int)dim);
    double squares = 0;
    for (size_t i = 0; i < dim; i++) {
        memcpy(eb_sums_row(part, i).hi, products + i * dim + i, (dim - i) * sizeof(double));
        squares = eb_max(products[i * dim + i], squares);
    }
    /* Centring rounds each value once, and BLAS may add its products in any order. */
    double count = (double)batch->count;
    double weight = eb_weight_of_points(batch->count);
    part->weight = (eb_dd){weight, 0};
    part->first_error = 2 * EB_ROUNDING * sqrt(weight * squares);
    part->second_error = (count + 4) * EB_ROUNDING * squares;
    add_column_errors(batch, products);
    eb_sums_add_part(batch->moments, part, batch->sign);
}

static void add_waiting(eb_batch *batch) {
    if (batch->count == 0) {
        return;
    }
    if (!batch->origin_chosen) {
        typical_point(batch, batch->moments->origin);
        batch->origin_chosen = true;
    }
    if (batch->count < SHORTEST_CHUNK) {
        add_one_by_one(batch);
    } else if (batch->rows == NULL) {
        add_columns(batch);
    } else {
        add_rows(batch);
    }
    batch->count = 0;
}

void eb_batch_push(eb_batch *batch, const double *point, double sign) {
    size_t dim = batch->moments->dim;
    EB_ASSERT(fabs(sign) == 1 && batch->count <= EB_CHUNK);
    if (batch->count == EB_CHUNK || sign != batch->sign) {
        add_waiting(batch);
        batch->sign = sign;
    }
    if (batch->rows != NULL) {
        memcpy(batch->rows + batch->count * dim, point, dim * sizeof(double));
    } else {
        for (size_t i = 0; i < dim; i++) {
            batch->columns[i * EB_CHUNK + batch->count] = point[i];
        }
    }
    batch->count++;
}

void eb_batch_flush(eb_batch *batch) {
    add_waiting(batch);
    eb_sums_follow_mean(batch->moments);
}
