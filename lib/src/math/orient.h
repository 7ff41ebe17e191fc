/* Which side of a line or a plane a point is on. The sign is exact for any coordinates; the size is
 * near the truth unless that is lost in rounding. Doubles decide nearly all cases, double-doubles
 * those of points that were meant to lie in one plane, and exact sums the rest. */
#ifndef EB_MATH_ORIENT_H
#define EB_MATH_ORIENT_H

#include "math/dd.h"
#include "math/point_list.h"

/* Covers the roundings of a determinant in doubles, relative to its products, twice over. */
#define EB_ORIENT_ERROR 0x1p-49
/* Covers a product that underflows, times any coordinate. */
#define EB_ORIENT_FLOOR 1e-290

/* Twice the area of a, b, c in the coordinates u and v: positive if counter-clockwise. */
double eb_orient2(const double *a, const double *b, const double *c, size_t u, size_t v);

/* Six times the volume: positive where p is on the side from which a, b, c are counter-clockwise.
 */
double eb_orient3(const double *a, const double *b, const double *c, const double *p);

/* The same, right to 2^-60 of itself. */
eb_dd eb_orient3_value(const double *a, const double *b, const double *c, const double *p);

/* (b - a) x (c - a), right to 2^-100 of its products. */
void eb_cross_value(const double *a, const double *b, const double *c, eb_dd *cross);

#endif
