/* How many dimensions some points fill, and points that show it. */
#ifndef EB_HULL_SPAN_H
#define EB_HULL_SPAN_H

#include "math/orient.h"

typedef struct eb_span {
    size_t dim;
    eb_point3 corners[4]; /* dim + 1, each far from those before */
    double axis[3];       /* a unit: along a line, or across a plane */
    double thickness;     /* the furthest that a point is from that point, line or plane */
} eb_span;

/* There is at least one. What is no thicker than tolerance is flat. */
eb_span eb_span_of(const eb_point3 *spots, size_t count, double tolerance);

/* From a span of fewer than 3 dimensions. */
double eb_span_distance(const eb_span *span, const double *point);

/* The coordinate axis that is most like the span's own. */
size_t eb_span_main_axis(const eb_span *span);

#endif
