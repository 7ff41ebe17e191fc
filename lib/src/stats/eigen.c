#include "stats/eigen.h"

#include <lapacke.h>
#include <stdlib.h>

#include "base/util.h"
#include "math/dd.h"

enum {
    /* Convergence is quadratic, and takes about four sweeps. */
    MAX_SWEEPS = 32
};

/* With the matrix scaled to 1, an entry below this moves no axis by as much as a rounding. */
static const double NEGLIGIBLE = 0x1p-110;

/* A symmetric 3 by 3 matrix on its way to being diagonal, and the product of the rotations so far.
 * Off the diagonal, entry (p, q) is off[3 - p - q]. */
typedef struct jacobi {
    double diagonal[3];
    double off[3];
    double vectors[3][3];
} jacobi;

static inline void rotate_pair(double *a, double *b, double cosine, double sine) {
    double old_a = *a;
    *a = cosine * old_a - sine * *b;
    *b = sine * old_a + cosine * *b;
}

/* Zeroes entry (p, q), and returns whether that took a rotation. */
static inline bool rotate(jacobi *state, size_t p, size_t q) {
    double entry = state->off[3 - p - q];
    /* An entry is judged against the diagonal of its own row and column, so that the short axes of
     * a thin set are accurate too. */
    double floor = EB_ROUNDING * EB_ROUNDING * fabs(state->diagonal[p] * state->diagonal[q]);
    if (entry * entry <= floor + NEGLIGIBLE * NEGLIGIBLE) {
        return false;
    }
    double gap = (state->diagonal[q] - state->diagonal[p]) / 2;
    double cosine = 1;
    double sine = 0;
    double shift = 0;
    if (entry * entry < EB_ROUNDING * gap * gap) {
        /* So small an angle equals its sine, which spares the last sweep its square roots. */
        sine = entry / (2 * gap);
        shift = entry * sine;
    } else {
        double adjacent = fabs(gap) + sqrt(gap * gap + entry * entry);
        double opposite = gap < 0 ? -entry : entry;
        double length = sqrt(adjacent * adjacent + opposite * opposite);
        cosine = adjacent / length;
        sine = opposite / length;
        shift = entry * opposite / adjacent;
    }
    state->diagonal[p] -= shift;
    state->diagonal[q] += shift;
    state->off[3 - p - q] = 0;
    rotate_pair(&state->off[q], &state->off[p], cosine, sine);
    for (size_t i = 0; i < 3; i++) {
        rotate_pair(&state->vectors[p][i], &state->vectors[q][i], cosine, sine);
    }
    return true;
}

/* This uses Jacobi rotations, because the closed form loses half its digits near equal eigenvalues.
 * The matrix is scaled by a power of two, so that no square overflows. */
static void solve_small(size_t dim, double *matrix, double *values) {
    int exponent = 0;
    (void)frexp(eb_max(eb_max_abs(matrix, dim * dim), 0x1p-1000), &exponent);
    double scale = ldexp(1, -exponent);
    jacobi state = {.vectors = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (size_t p = 0; p < dim; p++) {
        state.diagonal[p] = matrix[p * dim + p] * scale;
        for (size_t q = p + 1; q < dim; q++) {
            state.off[3 - p - q] = matrix[p * dim + q] * scale;
        }
    }
    bool has_rotated = true;
    for (int sweep = 0; has_rotated && sweep < MAX_SWEEPS; sweep++) {
        has_rotated = rotate(&state, 0, 1);
        has_rotated |= rotate(&state, 0, 2);
        has_rotated |= rotate(&state, 1, 2);
    }
    for (size_t p = 0; p < dim; p++) {
        size_t rank = 0;
        for (size_t q = 0; q < dim; q++) {
            double excess = state.diagonal[q] - state.diagonal[p];
            /* Counting the larger eigenvalues sorts without a branch, and every box comes here. */
            rank += excess > 0 || (excess == 0 && q < p);
        }
        values[rank] = state.diagonal[p] / scale;
        for (size_t i = 0; i < dim; i++) {
            matrix[rank * dim + i] = state.vectors[p][i];
        }
    }
}

static eb_status solve_large(size_t dim, double *matrix, double *values, bool want_vectors) {
    /* The workspace is the least that dsyevd documents, plus room for its blocked reduction. */
    size_t reals = 1 + 70 * dim + (want_vectors ? 2 * dim * dim : 0);
    size_t integers = 3 + 5 * dim;
    double *work = malloc(reals * sizeof(double) + integers * sizeof(lapack_int));
    if (work == NULL) {
        return EB_NO_MEMORY;
    }
    /* LAPACK sorts eigenvalues in ascending order, so we solve the negated matrix. LAPACK's columns
     * are our rows. */
    for (size_t i = 0; i < dim * dim; i++) {
        matrix[i] = -matrix[i];
    }
    lapack_int info = LAPACKE_dsyevd_work(
        LAPACK_COL_MAJOR, want_vectors ? 'V' : 'N', 'L', (lapack_int)dim, matrix, (lapack_int)dim,
        values, work, (lapack_int)reals, (lapack_int *)(work + reals), (lapack_int)integers);
    free(work);
    for (size_t i = 0; i < dim; i++) {
        values[i] = -values[i];
    }
    return info == 0 ? EB_OK : EB_NO_CONVERGENCE;
}

eb_status eb_eigen_solve(size_t dim, double *matrix, double *values, bool want_vectors) {
    if (dim > EB_LOW_DIM) {
        return solve_large(dim, matrix, values, want_vectors);
    }
    solve_small(dim, matrix, values);
    return EB_OK;
}
