/* The scatter of some points in 3 dimensions: plain sums of their offsets from an origin, and of
 * the offsets' products. With an origin among the points, that is accurate enough to fit a plane or
 * a box, and several times quicker than a set's exact moments. A zeroed scatter is empty. */
#ifndef EB_SEGMENT_SCATTER_H
#define EB_SEGMENT_SCATTER_H

#include <stddef.h>

typedef struct eb_scatter {
    size_t count;
    double sums[3];
    double products[6]; /* xx, xy, xz, yy, yz, zz */
} eb_scatter;

static inline void eb_scatter_add(eb_scatter *scatter, const double *offset) {
    scatter->count++;
    scatter->sums[0] += offset[0];
    scatter->sums[1] += offset[1];
    scatter->sums[2] += offset[2];
    scatter->products[0] += offset[0] * offset[0];
    scatter->products[1] += offset[0] * offset[1];
    scatter->products[2] += offset[0] * offset[2];
    scatter->products[3] += offset[1] * offset[1];
    scatter->products[4] += offset[1] * offset[2];
    scatter->products[5] += offset[2] * offset[2];
}

/* Adds a scatter that has the same origin. */
void eb_scatter_merge(eb_scatter *scatter, const eb_scatter *other);

/* The PCA of a scatter that is not empty: the mean offset, the variances in descending order, and
 * their axes as rows. */
void eb_scatter_solve(const eb_scatter *scatter, double mean[3], double variances[3],
                      double axes[9]);

#endif
