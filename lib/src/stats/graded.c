#include "stats/graded.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "math/dd.h"

/* Below this ratio of variances, the usual solvers lose at most four more digits than this one. */
static const double GRADED_RATIO = 1e4;

/* The length of a filler column, as a share of the factor's last pivot. So short a column changes
 * no other eigenvalue by as much as a rounding. */
static const double FILLER_SHARE = 0x1p-80;

bool eb_is_graded(size_t dim, const double *covariance) {
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < dim; i++) {
        double variance = covariance[i * dim + i];
        if (variance > 0) {
            least = eb_min(variance, least);
            most = eb_max(variance, most);
        }
    }
    return most > GRADED_RATIO * least;
}

/* The lower triangular Cholesky factor of the matrix, with rows and columns in pivot order. */
typedef struct factor {
    size_t dim;
    lapack_int rank;
    double *columns;
    double *work;       /* LAPACK's workspace, of 2 * dim */
    lapack_int *pivots; /* counted from 1, as in Fortran */
} factor;

/* Clears what LAPACK has left outside the factor. The columns beyond the rank become fillers: tiny
 * vectors along the axes, which the rotations turn into a basis of the null space. */
static void complete_factor(const factor *cholesky) {
    size_t dim = cholesky->dim;
    size_t rank = (size_t)cholesky->rank;
    for (size_t k = 0; k < dim; k++) {
        double *column = cholesky->columns + k * dim;
        memset(column, 0, (k < rank ? k : dim) * sizeof *column);
        if (k >= rank) {
            column[k] = FILLER_SHARE * cholesky->columns[(rank - 1) * (dim + 1)];
        }
    }
}

/* Whether the factor reproduces the matrix's diagonal. In an indefinite matrix a tiny pivot can
 * blow its column up, and then the squares of a row add up to more than that row's variance. */
static bool fits_diagonal(const factor *cholesky, const double *matrix) {
    size_t dim = cholesky->dim;
    double largest = cholesky->columns[0] * cholesky->columns[0];
    for (size_t i = 0; i < dim; i++) {
        double excess = -matrix[(size_t)(cholesky->pivots[i] - 1) * (dim + 1)];
        for (size_t k = 0; k <= i; k++) {
            excess += cholesky->columns[k * dim + i] * cholesky->columns[k * dim + i];
        }
        if (!(excess <= 16 * (double)dim * EB_ROUNDING * largest)) {
            return false;
        }
    }
    return true;
}

/* The factor's left singular vectors are the eigenvectors, and its singular values are the square
 * roots of the eigenvalues. */
static bool solve(factor *cholesky, double *matrix, double *values) {
    size_t dim = cholesky->dim;
    lapack_int size = (lapack_int)dim;
    memcpy(cholesky->columns, matrix, dim * dim * sizeof *matrix);
    lapack_int info = LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', size, cholesky->columns, size,
                                          cholesky->pivots, &cholesky->rank, 0, cholesky->work);
    if (info < 0 || cholesky->rank < 1) {
        return false;
    }
    complete_factor(cholesky);
    if (!fits_diagonal(cholesky, matrix)) {
        return false;
    }
    double unused = 0;
    info = LAPACKE_dgesvj_work(LAPACK_COL_MAJOR, 'L', 'U', 'N', size, size, cholesky->columns, size,
                               values, 0, &unused, 1, cholesky->work, 2 * size);
    /* dgesvj leaves the scale of the values in work[0], and in work[2] the number of values that
     * did not underflow. */
    if (info != 0 || cholesky->work[2] < (double)dim) {
        return false;
    }
    double scale = cholesky->work[0];
    for (size_t k = 0; k < dim; k++) {
        values[k] = k < (size_t)cholesky->rank ? (scale * values[k]) * (scale * values[k]) : 0;
        for (size_t i = 0; i < dim; i++) {
            matrix[k * dim + (size_t)cholesky->pivots[i] - 1] = cholesky->columns[k * dim + i];
        }
    }
    return true;
}

eb_status eb_graded_solve(size_t dim, double *matrix, double *values) {
    double *scratch = malloc(dim * ((dim + 2) * sizeof(double) + sizeof(lapack_int)));
    if (scratch == NULL) {
        return EB_NO_MEMORY;
    }
    factor cholesky = {dim, 0, scratch, scratch + dim * dim,
                       (lapack_int *)(scratch + dim * (dim + 2))};
    bool solved = solve(&cholesky, matrix, values);
    free(scratch);
    return solved ? EB_OK : EB_NO_CONVERGENCE;
}
