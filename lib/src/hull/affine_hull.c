#include "hull/affine_hull.h"

#include "base/assertion.h"
#include "math/vector3.h"

static inline double square_distance(size_t dim, const eb_affine_hull *affine,
                                     const double *point) {
    const double *from = affine->corners[0].at;
    const double offset[3] = {point[0] - from[0], point[1] - from[1], point[2] - from[2]};
    if (dim == 0) {
        return eb_dot3(offset, offset);
    }
    if (dim == 2) {
        return eb_dot3(offset, affine->axis) * eb_dot3(offset, affine->axis);
    }
    double across[3];
    eb_cross3(offset, affine->axis, across);
    return eb_dot3(across, across);
}

double eb_affine_hull_distance(const eb_affine_hull *affine, const double *point) {
    EB_ASSERT(affine->dim < 3);
    return sqrt(square_distance(affine->dim, affine, point));
}

size_t eb_affine_hull_main_axis(const eb_affine_hull *affine) {
    size_t axis = 0;
    for (size_t i = 1; i < 3; i++) {
        if (fabs(affine->axis[i]) > fabs(affine->axis[axis])) {
            axis = i;
        }
    }
    return axis;
}

/* Finds the point furthest from the simplex's first dim + 1 corners. That point becomes the next
 * corner, and its distance the thickness. */
static inline void find_furthest(size_t dim, eb_affine_hull *affine, const eb_point3 *points,
                                 size_t count) {
    size_t furthest = 0;
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        double square = square_distance(dim, affine, points[i].at);
        if (square > most) {
            most = square;
            furthest = i;
        }
    }
    affine->dim = dim;
    affine->corners[dim + 1] = points[furthest];
    affine->thickness = sqrt(most);
}

/* Writes a quarter of the simplex's first edge, since eb_normalize refuses a value that is larger
 * than any legal coordinate. */
static void first_edge(const eb_affine_hull *affine, double *edge) {
    for (size_t i = 0; i < 3; i++) {
        edge[i] = (affine->corners[1].at[i] - affine->corners[0].at[i]) / 4;
    }
}

eb_affine_hull eb_affine_hull_of(const eb_point3 *points, size_t count, double tolerance) {
    EB_ASSERT(count > 0);
    eb_affine_hull affine = {.corners = {points[0]}};
    find_furthest(0, &affine, points, count);
    affine.corners[0] = affine.corners[1];
    find_furthest(0, &affine, points, count);
    if (affine.thickness <= tolerance) {
        return affine;
    }
    double along[3];
    first_edge(&affine, along);
    (void)eb_normalize(along, 3, affine.axis);
    find_furthest(1, &affine, points, count);
    if (affine.thickness <= tolerance) {
        return affine;
    }
    /* In plain doubles, the normal of a needle would not be perpendicular to the needle. */
    eb_dd cross[3];
    eb_cross_value(affine.corners[0].at, affine.corners[1].at, affine.corners[2].at, cross);
    double length = hypot(hypot(cross[0].hi, cross[1].hi), cross[2].hi);
    for (size_t i = 0; i < 3; i++) {
        affine.axis[i] = cross[i].hi / length;
    }
    find_furthest(2, &affine, points, count);
    if (affine.thickness > tolerance) {
        affine.dim = 3;
        affine.thickness = 0;
    }
    return affine;
}
