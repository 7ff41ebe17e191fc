#include "support/oracle.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "support/random.h"

double oracle_moments(const double *points, size_t count, size_t dim, double *mean,
                      double *covariance) {
    long double *offset = must_allocate(dim, sizeof *offset);
    long double *centred = must_allocate(dim, sizeof *centred);
    long double *sums = must_allocate(dim * dim, sizeof *sums);
    for (size_t i = 0; i < count * dim; i++) {
        offset[i % dim] += ((long double)points[i] - points[i % dim]) / count;
    }
    for (size_t point = 0; point < count; point++) {
        for (size_t i = 0; i < dim; i++) {
            centred[i] = ((long double)points[point * dim + i] - points[i]) - offset[i];
            for (size_t j = 0; j <= i; j++) {
                sums[i * dim + j] += centred[i] * centred[j];
            }
        }
    }
    double trace = 0;
    for (size_t i = 0; i < dim; i++) {
        mean[i] = (double)(points[i] + offset[i]);
        for (size_t j = 0; j <= i; j++) {
            covariance[i * dim + j] = (double)(sums[i * dim + j] / count);
            covariance[j * dim + i] = covariance[i * dim + j];
        }
        trace += covariance[i * dim + i];
    }
    free(offset);
    free(centred);
    free(sums);
    return trace;
}

void require_frame(const double *axes, size_t dim) {
    for (size_t a = 0; a < dim; a++) {
        for (size_t b = 0; b <= a; b++) {
            double dot = 0;
            for (size_t i = 0; i < dim; i++) {
                dot += axes[a * dim + i] * axes[b * dim + i];
            }
            REQUIRE(fabs(dot - (a == b)) < 1e-13, "axes %zu and %zu have product %g", a, b, dot);
        }
    }
    if (dim == 2) {
        REQUIRE(axes[0] * axes[3] > axes[1] * axes[2], "left-handed axes");
    }
    for (size_t i = 0; dim == 3 && i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        double cross = axes[j] * axes[3 + k] - axes[k] * axes[3 + j];
        REQUIRE(fabs(cross - axes[6 + i]) < 1e-13, "left-handed axes");
    }
}

void require_components(const eb_components *components, const double *points, size_t count,
                        double tolerance) {
    size_t dim = components->dim;
    double *mean = must_allocate(dim, sizeof(double));
    double *covariance = must_allocate(dim * dim, sizeof(double));
    double trace = oracle_moments(points, count, dim, mean, covariance);
    REQUIRE(components->weight == (double)count, "weight %g, not %zu", components->weight, count);
    for (size_t i = 0; i < dim; i++) {
        double error = fabs(components->mean[i] - mean[i]);
        REQUIRE(error <= tolerance * sqrt(trace) + DBL_EPSILON * fabs(mean[i]),
                "the mean is off by %g", error);
        double above = i > 0 ? components->eigenvalues[i - 1] : INFINITY;
        REQUIRE(components->eigenvalues[i] >= 0 && components->eigenvalues[i] <= above,
                "eigenvalue %zu is out of order", i);
    }
    for (size_t entry = 0; entry < dim * dim; entry++) {
        double rebuilt = 0;
        for (size_t axis = 0; axis < dim; axis++) {
            rebuilt += components->eigenvalues[axis] * components->axes[axis * dim + entry / dim] *
                       components->axes[axis * dim + entry % dim];
        }
        double error = fabs(components->covariance[entry] - covariance[entry]);
        REQUIRE(error <= tolerance * trace, "the covariance is off by %g of %g", error, trace);
        REQUIRE(fabs(rebuilt - covariance[entry]) <= 2 * tolerance * trace,
                "axes and eigenvalues give %g, not %g", rebuilt, covariance[entry]);
    }
    require_frame(components->axes, dim);
    free(mean);
    free(covariance);
}

void require_tight_box(const eb_box *box, const double *points, size_t count) {
    size_t dim = box->dim;
    double largest = 0;
    for (size_t i = 0; i < count * dim; i++) {
        largest = fmax(largest, fabs(points[i]));
    }
    double rounding = 8 * DBL_EPSILON * (double)dim * largest;
    long double volume = 1;
    for (size_t axis = 0; axis < dim; axis++) {
        long double low = INFINITY;
        long double high = -INFINITY;
        for (size_t point = 0; point < count; point++) {
            long double height = 0;
            for (size_t i = 0; i < dim; i++) {
                height += ((long double)points[point * dim + i] - box->center[i]) *
                          box->axes[axis * dim + i];
            }
            if (height < low) {
                low = height;
            }
            if (height > high) {
                high = height;
            }
        }
        double half = box->half_extents[axis];
        REQUIRE(half >= 0 && fabsl(high - half) <= rounding && fabsl(low + half) <= rounding,
                "axis %zu: half extent %.17g, points from %.17Lg to %.17Lg", axis, half, low, high);
        volume *= 2 * half;
    }
    double expected = (double)volume;
    REQUIRE(box->volume == expected || fabs(box->volume - expected) <= 1e-12 * expected,
            "volume %g, not %g", box->volume, expected);
    require_frame(box->axes, dim);
}
