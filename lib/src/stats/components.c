#include "stats/components.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "stats/eigen.h"
#include "stats/graded.h"
#include "stats/sums.h"

void eb_components_place(eb_components *components, size_t dim, double *values) {
    *components = (eb_components){.dim = dim};
    components->mean = values;
    components->eigenvalues = values + dim;
    components->explained = values + 2 * dim;
    components->covariance = values + 3 * dim;
    components->axes = values + 3 * dim + dim * dim;
}

eb_status eb_components_create(size_t dim, eb_components **components) {
    *components = NULL;
    if (dim < 1 || dim > EB_MAX_DIM) {
        return EB_INVALID;
    }
    eb_components *made = calloc(1, sizeof *made + EB_COMPONENTS_VALUES(dim) * sizeof(double));
    if (made == NULL) {
        return EB_NO_MEMORY;
    }
    eb_components_place(made, dim, (double *)(made + 1));
    *components = made;
    return EB_OK;
}

void eb_components_destroy(eb_components *components) {
    free(components);
}

static double determinant(size_t dim, const double *m) {
    if (dim == 2) {
        return m[0] * m[3] - m[1] * m[2];
    }
    return m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) +
           m[2] * (m[3] * m[7] - m[4] * m[6]);
}

void eb_orient_axes(size_t dim, double *axes) {
    for (size_t row = 0; row < dim; row++) {
        double *axis = axes + row * dim;
        bool closes_frame = row == dim - 1 && (dim == 2 || dim == 3);
        double sign =
            copysign(1, closes_frame ? determinant(dim, axes) : eb_largest_entry(dim, axis));
        for (size_t i = 0; i < dim; i++) {
            axis[i] = sign * axis[i] + 0.0; /* the sum turns -0.0 into 0.0 */
        }
    }
}

static void describe_spectrum(eb_components *components) {
    double *values = components->eigenvalues;
    double total = 0;
    for (size_t i = 0; i < components->dim; i++) {
        values[i] = eb_max(values[i], 0);
        total += values[i];
    }
    components->rank = 0;
    components->ambiguous = false;
    for (size_t i = 0; i < components->dim; i++) {
        components->explained[i] = total > 0 ? values[i] / total : 0;
        if (values[i] > EB_RANK_THRESHOLD * values[0]) {
            components->rank++;
        }
        if (i > 0 && eb_eigenvalues_tie(components, i - 1)) {
            components->ambiguous = true;
        }
    }
}

/* Rounding the covariance to doubles tilts a flat set's normal by a rounding times the square of
 * the set's aspect ratio, which would give its box a thickness. So we take the covariance again,
 * along the rough axes, and solve that. In their frame the small entries are accurate, and Jacobi
 * rotations keep them so. */
static void refine_flat(eb_components *components, const eb_moments *moments) {
    size_t dim = components->dim;
    double rough[EB_LOW_DIM * EB_LOW_DIM];
    double turn[EB_LOW_DIM * EB_LOW_DIM];
    memcpy(rough, components->axes, dim * dim * sizeof(double));
    eb_sums_covariance_along(moments, rough, turn);
    (void)eb_eigen_solve(dim, turn, components->eigenvalues, true);
    for (size_t row = 0; row < dim; row++) {
        for (size_t i = 0; i < dim; i++) {
            double sum = 0;
            for (size_t k = 0; k < dim; k++) {
                sum += turn[row * dim + k] * rough[k * dim + i];
            }
            components->axes[row * dim + i] = sum;
        }
    }
}

static eb_status find_eigenvectors(eb_components *components) {
    size_t dim = components->dim;
    memcpy(components->axes, components->covariance, dim * dim * sizeof(double));
    if (dim > EB_LOW_DIM && eb_is_graded(dim, components->covariance)) {
        eb_status status = eb_graded_solve(dim, components->axes, components->eigenvalues);
        if (status != EB_NO_CONVERGENCE) {
            return status;
        }
    }
    return eb_eigen_solve(dim, components->axes, components->eigenvalues, true);
}

/* Applies ddof. This is done last, so that the axes do not depend on ddof. */
static void rescale(eb_components *components, double factor) {
    size_t dim = components->dim;
    for (size_t i = 0; i < dim * dim; i++) {
        components->covariance[i] *= factor;
    }
    for (size_t i = 0; i < dim; i++) {
        components->eigenvalues[i] *= factor;
    }
    components->error_bound *= factor;
}

eb_status eb_components_compute(eb_components *components, const eb_moments *moments,
                                unsigned ddof) {
    size_t dim = moments->dim;
    double weight = eb_sums_weight(moments);
    if (components->dim != dim || ddof > 1) {
        return EB_INVALID;
    }
    if (!eb_sums_have_mean(moments)) {
        return EB_EMPTY;
    }
    if (weight <= ddof) {
        return EB_INVALID;
    }
    components->weight = weight;
    eb_sums_mean(moments, components->mean);
    components->error_bound = eb_sums_covariance(moments, components->covariance);
    eb_status status = find_eigenvectors(components);
    if (status != EB_OK) {
        return status;
    }
    const double *values = components->eigenvalues;
    if (dim <= EB_LOW_DIM && values[0] > 0 && values[dim - 1] < EB_RANK_THRESHOLD * values[0]) {
        refine_flat(components, moments);
    }
    for (size_t i = 0; i < dim; i++) {
        /* Rounding may leave a variance of zero just below it. */
        components->covariance[i * dim + i] = eb_max(components->covariance[i * dim + i], 0);
    }
    eb_orient_axes(dim, components->axes);
    describe_spectrum(components);
    if (ddof == 1) {
        rescale(components, weight / (weight - 1));
    }
    return EB_OK;
}

eb_status eb_components_project(const eb_components *components, const double *points, size_t count,
                                size_t k, double *scores) {
    size_t dim = components->dim;
    if (k < 1 || k > dim) {
        return EB_INVALID;
    }
    if (eb_first_bad_coordinate(points, count * dim) < count * dim) {
        return EB_BAD_COORDINATE;
    }
    if (count == 0) {
        return EB_OK;
    }
    /* Centre the points first. Subtracting the mean's score afterwards would cancel on data far
     * from zero. */
    double *centred = malloc(eb_min_size(count, EB_CHUNK) * dim * sizeof(double));
    if (centred == NULL) {
        return EB_NO_MEMORY;
    }
    for (size_t done = 0; done < count; done += EB_CHUNK) {
        size_t rows = eb_min_size(count - done, EB_CHUNK);
        for (size_t row = 0; row < rows; row++) {
            for (size_t i = 0; i < dim; i++) {
                centred[row * dim + i] = points[(done + row) * dim + i] - components->mean[i];
            }
        }
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows, (int)k, (int)dim, 1,
                    centred, (int)dim, components->axes, (int)dim, 0, scores + done * k, (int)k);
    }
    free(centred);
    return EB_OK;
}
