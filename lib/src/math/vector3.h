/* Vectors of 3 dimensions, rotations as quaternions (x, y, z, w), and checks that either is
 * legal. */
#ifndef EB_MATH_VECTOR3_H
#define EB_MATH_VECTOR3_H

#include <eigenbox/base.h>

#include "base/util.h"
#include "math/aabb.h"
#include "math/box_math.h"

static inline double eb_dot4(const double *a, const double *b) {
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
}

static inline void eb_cross3(const double *a, const double *b, double *cross) {
    cross[0] = a[1] * b[2] - a[2] * b[1];
    cross[1] = a[2] * b[0] - a[0] * b[2];
    cross[2] = a[0] * b[1] - a[1] * b[0];
}

/* In the next four, the result may be the same array as an argument. */

static inline void eb_copy3(const double *a, double *copy) {
    copy[0] = a[0];
    copy[1] = a[1];
    copy[2] = a[2];
}

static inline void eb_subtract3(const double *a, const double *b, double *difference) {
    difference[0] = a[0] - b[0];
    difference[1] = a[1] - b[1];
    difference[2] = a[2] - b[2];
}

static inline void eb_scale3(double factor, const double *a, double *product) {
    product[0] = factor * a[0];
    product[1] = factor * a[1];
    product[2] = factor * a[2];
}

static inline void eb_add_scaled3(const double *a, double factor, const double *b, double *sum) {
    sum[0] = a[0] + factor * b[0];
    sum[1] = a[1] + factor * b[1];
    sum[2] = a[2] + factor * b[2];
}

static inline bool eb_is_coordinate(double value) {
    return fabs(value) <= EB_MAX_COORDINATE;
}

static inline bool eb_is_position(const double *v) {
    return eb_is_coordinate(v[0]) && eb_is_coordinate(v[1]) && eb_is_coordinate(v[2]);
}

static inline bool eb_is_length(double value) {
    return value >= 0 && value <= EB_MAX_COORDINATE;
}

static inline bool eb_is_extents(const double *v) {
    return eb_is_length(v[0]) && eb_is_length(v[1]) && eb_is_length(v[2]);
}

/* Scales a vector of count values to length 1, and returns the length that it had. Returns 0 if all
 * values are zero, or one is not a legal coordinate. unit may be the same array as values. */
static inline double eb_normalize(const double *values, size_t count, double *unit) {
    double largest = 0;
    bool is_legal = true;
    for (size_t i = 0; i < count; i++) {
        largest = eb_max(fabs(values[i]), largest);
        is_legal &= eb_is_coordinate(values[i]);
    }
    if (!is_legal || largest == 0) {
        return 0;
    }
    /* Squares of tiny values would underflow. Scaling by a power of two saves them, exactly. */
    double boost = largest < 0x1p-300 ? 0x1p600 : 1;
    double square = 0;
    for (size_t i = 0; i < count; i++) {
        square += (values[i] * boost) * (values[i] * boost);
    }
    double length = sqrt(square);
    for (size_t i = 0; i < count; i++) {
        unit[i] = values[i] * boost / length;
    }
    return length / boost;
}

/* Scales a quaternion to length 1, or returns false if it is zero or not legal. A quaternion whose
 * length is 1 up to rounding is left as it is, so that a rotation that is read and put back does
 * not change. */
static inline bool eb_rotation_normalize(const double *rotation, double *unit) {
    double square = eb_dot4(rotation, rotation);
    if (!(square > 0.25 && square < 4)) {
        return eb_normalize(rotation, 4, unit) > 0;
    }
    double factor = fabs(square - 1) <= 0x1p-49 ? 1 : 1 / sqrt(square);
    for (size_t i = 0; i < 4; i++) {
        unit[i] = rotation[i] * factor;
    }
    return true;
}

/* The distance between two unit quaternions, with the signs that make it shortest. That is 2
 * sin(angle / 4), for the angle that turns one rotation into the other. */
double eb_rotation_chord(const double *from, const double *to);

/* Spherical linear interpolation (slerp): the rotation that lies this fraction of the way from one
 * unit quaternion to the other, by the shorter arc. */
void eb_rotation_between(const double *from, const double *to, double fraction, double *between);

#endif
