/* Fits one plane: through three points, or by PCA. */
#ifndef EB_SEGMENT_PLANE_FIT_H
#define EB_SEGMENT_PLANE_FIT_H

#include <eigenbox/segment.h>

#include "segment/scatter.h"
#include "simd/bands.h"

/* Which planes a search may find. */
typedef struct eb_plane_rules {
    double tolerance;
    size_t min_points;
    /* A normal faces this unit vector, and their dot product is at least cosine. If both are zero,
     * any normal will do, and its largest entry is positive. */
    double up[3];
    double cosine;
} eb_plane_rules;

/* A plane that may turn out to be the largest. Its inliers are the free points in its band. */
typedef struct eb_candidate {
    eb_band band;
    double anchor[3]; /* a point of the plane among its inliers, and the origin of their scatter */
    double share;     /* an estimate of the share of the free points that are its inliers */
} eb_candidate;

/* Returns false if the points lie on a line, up to rounding, or the rules forbid their plane. */
bool eb_plane_through(const eb_plane_rules *rules, const double *a, const double *b,
                      const double *c, eb_candidate *plane);

/* Replaces a plane by the least-squares plane of its inliers, given their scatter. Returns false if
 * they are fewer than three, or the rules forbid the result. */
bool eb_plane_refit(const eb_plane_rules *rules, const eb_scatter *inliers, eb_candidate *plane);

static inline eb_plane_equation eb_equation_of(const eb_band *band) {
    return (eb_plane_equation){{band->normal[0], band->normal[1], band->normal[2]}, band->offset};
}

#endif
