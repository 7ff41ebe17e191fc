#include "hull/span.h"

#include "base/assertion.h"
#include "math/vector3.h"

static inline double square_distance(size_t dim, const eb_span *span, const double *point) {
    const double *from = span->corners[0].at;
    const double offset[3] = {point[0] - from[0], point[1] - from[1], point[2] - from[2]};
    if (dim == 0) {
        return eb_dot3(offset, offset);
    }
    if (dim == 2) {
        return eb_dot3(offset, span->axis) * eb_dot3(offset, span->axis);
    }
    double across[3];
    eb_cross3(offset, span->axis, across);
    return eb_dot3(across, across);
}

double eb_span_distance(const eb_span *span, const double *point) {
    EB_ASSERT(span->dim < 3);
    return sqrt(square_distance(span->dim, span, point));
}

size_t eb_span_main_axis(const eb_span *span) {
    size_t axis = 0;
    for (size_t i = 1; i < 3; i++) {
        if (fabs(span->axis[i]) > fabs(span->axis[axis])) {
            axis = i;
        }
    }
    return axis;
}

/* Finds the point furthest from the simplex's first dim + 1 corners. That point becomes the next
 * corner, and its distance the thickness. */
static inline void find_furthest(size_t dim, eb_span *span, const eb_point3 *spots, size_t count) {
    size_t furthest = 0;
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        double square = square_distance(dim, span, spots[i].at);
        if (square > most) {
            most = square;
            furthest = i;
        }
    }
    span->dim = dim;
    span->corners[dim + 1] = spots[furthest];
    span->thickness = sqrt(most);
}

/* Writes a quarter of the simplex's first edge, since eb_normalize refuses a value that is larger
 * than any legal coordinate. */
static void first_edge(const eb_span *span, double *edge) {
    for (size_t i = 0; i < 3; i++) {
        edge[i] = (span->corners[1].at[i] - span->corners[0].at[i]) / 4;
    }
}

eb_span eb_span_of(const eb_point3 *spots, size_t count, double tolerance) {
    EB_ASSERT(count > 0);
    eb_span span = {.corners = {spots[0]}};
    find_furthest(0, &span, spots, count);
    span.corners[0] = span.corners[1];
    find_furthest(0, &span, spots, count);
    if (span.thickness <= tolerance) {
        return span;
    }
    double along[3];
    first_edge(&span, along);
    (void)eb_normalize(along, 3, span.axis);
    find_furthest(1, &span, spots, count);
    if (span.thickness <= tolerance) {
        return span;
    }
    /* In plain doubles, the normal of a needle would not be perpendicular to the needle. */
    eb_dd cross[3];
    eb_cross_value(span.corners[0].at, span.corners[1].at, span.corners[2].at, cross);
    double length = hypot(hypot(cross[0].hi, cross[1].hi), cross[2].hi);
    for (size_t i = 0; i < 3; i++) {
        span.axis[i] = cross[i].hi / length;
    }
    find_furthest(2, &span, spots, count);
    if (span.thickness > tolerance) {
        span.dim = 3;
        span.thickness = 0;
    }
    return span;
}
