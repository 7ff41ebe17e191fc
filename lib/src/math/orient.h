/* Robust orientation predicates: on which side of a line or a plane does a point lie? The sign of
 * the result is exact for any coordinates. Its magnitude is near the truth, unless it is so small
 * as to be lost in rounding.
 *
 * The precision adapts, as in Shewchuk's predicates. Doubles decide nearly all cases.
 * Double-doubles decide for points that were meant to lie in one plane, and exact sums decide the
 * rest. */
#ifndef EB_MATH_ORIENT_H
#define EB_MATH_ORIENT_H

#include "math/dd.h"
#include "math/point_list.h"

/* Twice a bound on the error of a determinant in doubles, relative to the sum of the absolute
 * values of its products. */
#define EB_ORIENT_ERROR 0x1p-49
/* An absolute term of that bound. It covers a product that underflows, times any coordinate. */
#define EB_ORIENT_FLOOR 1e-290

/* Twice the signed area of the triangle a, b, c, projected on the axes u and v. It is positive if
 * the triangle is counter-clockwise. */
double eb_orient2(const double *a, const double *b, const double *c, size_t u, size_t v);

/* Six times the signed volume of the tetrahedron a, b, c, p. It is positive if a, b, c appear
 * counter-clockwise from p. */
double eb_orient3(const double *a, const double *b, const double *c, const double *p);

/* As eb_orient3, but with a value that is right to 2^-60 of itself. */
eb_dd eb_orient3_value(const double *a, const double *b, const double *c, const double *p);

/* Writes the cross product (b - a) x (c - a). Each entry is right to 2^-100 of its two products. */
void eb_cross_value(const double *a, const double *b, const double *c, eb_dd *cross);

#endif
