#include "segment/scatter.h"

#include "base/assertion.h"
#include "stats/eigen.h"

void eb_scatter_merge(eb_scatter *scatter, const eb_scatter *other) {
    scatter->count += other->count;
    for (size_t i = 0; i < 3; i++) {
        scatter->sums[i] += other->sums[i];
    }
    for (size_t i = 0; i < 6; i++) {
        scatter->products[i] += other->products[i];
    }
}

void eb_scatter_solve(const eb_scatter *scatter, double mean[3], double variances[3],
                      double axes[9]) {
    EB_ASSERT(scatter->count > 0);
    double count = (double)scatter->count;
    for (size_t i = 0; i < 3; i++) {
        mean[i] = scatter->sums[i] / count;
    }
    const double *product = scatter->products;
    for (size_t i = 0; i < 3; i++) {
        for (size_t j = i; j < 3; j++, product++) {
            axes[3 * i + j] = *product / count - mean[i] * mean[j];
            axes[3 * j + i] = axes[3 * i + j];
        }
    }
    (void)eb_eigen_solve(3, axes, variances, true);
}
