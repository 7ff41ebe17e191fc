/* The points that no plane has taken yet, as three columns. They are in a seeded random order, so
 * that the first so many are always a fair sample of them all. */
#ifndef EB_SEGMENT_FREE_POINTS_H
#define EB_SEGMENT_FREE_POINTS_H

#include "base/util.h"
#include "segment/cloud.h"
#include "segment/plane_fit.h"

/* The most planes that eb_free_points_count takes. */
#define EB_MAX_COUNTED 8

typedef struct eb_free_points {
    const eb_band_kernels *kernels;
    size_t count;
    double *columns[3];
    uint32_t *indices; /* of each point in the cloud */
    eb_array memory;
    eb_array partials; /* what each task of a pass has found */
} eb_free_points;

/* The next of a seeded sequence of random numbers below limit, which is at most 2^32. */
static inline size_t eb_random_below(uint64_t *state, size_t limit) {
    *state += UINT64_C(0x9e3779b97f4a7c15);
    return (size_t)(((eb_mix(*state) >> 32) * limit) >> 32);
}

/* Starts with all the points of a cloud of 3 dimensions. The caller frees them, also after a
 * failure. */
eb_status eb_free_points_init(eb_free_points *points, const eb_cloud *cloud);
void eb_free_points_free(eb_free_points *points);

static inline void eb_free_point(const eb_free_points *points, size_t index, double *point) {
    for (size_t i = 0; i < 3; i++) {
        point[i] = points->columns[i][index];
    }
}

/* Writes the indices of a band's first inliers, up to most of them, among the points before end.
 * Returns how many. */
size_t eb_free_points_inliers(const eb_free_points *points, const eb_band *band, size_t end,
                              size_t most, uint32_t *inliers);

/* The scatter of a plane's inliers among the points from first up to end. */
eb_scatter eb_free_points_scatter(const eb_free_points *points, const eb_candidate *plane,
                                  size_t first, size_t end);

/* The next two read all the points, on all threads. */

eb_status eb_free_points_scatter_all(const eb_free_points *points, const eb_candidate *plane,
                                     eb_scatter *scatter);

/* Makes the shares of count planes exact. */
eb_status eb_free_points_count(const eb_free_points *points, eb_candidate *planes, size_t count);

/* Removes the points of a band that has some, and gives them this label. Returns the root mean
 * square of their distances from its plane. */
double eb_free_points_take(eb_free_points *points, const eb_band *band, uint32_t label,
                           uint32_t *labels);

#endif
