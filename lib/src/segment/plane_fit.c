#include "segment/plane_fit.h"

#include <float.h>

#include "math/vector3.h"

/* Three points count as a line if the sine of their angle is below this, or if one is within so
 * many roundings of the line through the others. */
static const double LEAST_SINE = 1e-7;
static const double LINE_ROUNDINGS = 16;
/* If the second variance is less than this share of the first, rounding decides the normal. */
static const double LEAST_VARIANCE_RATIO = 1e-12;

/* Puts the plane through anchor, and gives its unit normal the sign that the rules ask for. */
static bool place(const eb_plane_rules *rules, const double *normal, const double *anchor,
                  eb_candidate *plane) {
    double lead = eb_dot3(normal, rules->up);
    if (fabs(lead) < rules->cosine) {
        return false;
    }
    if (lead == 0) {
        lead = normal[0];
        for (size_t i = 1; i < 3; i++) {
            lead = fabs(normal[i]) > fabs(lead) ? normal[i] : lead;
        }
    }
    for (size_t i = 0; i < 3; i++) {
        plane->band.normal[i] = copysign(1, lead) * normal[i] + 0.0; /* turns -0.0 into 0.0 */
    }
    plane->band.offset = 0.0 - eb_dot3(plane->band.normal, anchor);
    plane->band.tolerance = rules->tolerance;
    eb_copy3(anchor, plane->anchor);
    return true;
}

bool eb_plane_through(const eb_plane_rules *rules, const double *a, const double *b,
                      const double *c, eb_candidate *plane) {
    double sides[2][3];
    eb_subtract3(b, a, sides[0]);
    eb_subtract3(c, a, sides[1]);
    double shorter =
        eb_min(eb_normalize(sides[0], 3, sides[0]), eb_normalize(sides[1], 3, sides[1]));
    if (shorter == 0) {
        return false;
    }
    double normal[3];
    eb_cross3(sides[0], sides[1], normal);
    double sine = eb_normalize(normal, 3, normal);
    if (sine < LEAST_SINE || sine * shorter <= LINE_ROUNDINGS * DBL_EPSILON * eb_max_abs(a, 3)) {
        return false;
    }
    plane->share = 0;
    return place(rules, normal, a, plane);
}

bool eb_plane_refit(const eb_plane_rules *rules, const eb_scatter *inliers, eb_candidate *plane) {
    if (inliers->count < 3) {
        return false;
    }
    double mean[3];
    double variances[3];
    double axes[9];
    eb_scatter_solve(inliers, mean, variances, axes);
    if (variances[1] <= LEAST_VARIANCE_RATIO * variances[0]) {
        /* A far stray that happens to lie in the plane must not spoil it. */
        return true;
    }
    eb_add_scaled3(plane->anchor, 1, mean, mean);
    return place(rules, axes + 6, mean, plane);
}
