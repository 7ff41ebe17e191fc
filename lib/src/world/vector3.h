/* Vectors of 3 dimensions, and rotations as quaternions (x, y, z, w). */
#ifndef EB_WORLD_VECTOR3_H
#define EB_WORLD_VECTOR3_H

#include <eigenbox/base.h>

#include "base/util.h"

static inline double eb_dot3(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double eb_dot4(const double *a, const double *b) {
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
}

static inline double eb_largest3(const double *v) {
    return eb_max(eb_max(fabs(v[0]), fabs(v[1])), fabs(v[2]));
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

/* Scales count values to length 1, and returns the length that they had; or 0 if they are all zero,
 * or one is no coordinate. */
double eb_normalize(const double *values, size_t count, double *unit);

/* One that is a unit already stays as it is, so a rotation that is read and put back is the same.
 */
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

/* Row i is where the rotation takes coordinate axis i. The last factor takes out what rounding has
 * left in the quaternion's length. */
static inline void eb_rotation_axes(const double *unit, double *axes) {
    double x = unit[0];
    double y = unit[1];
    double z = unit[2];
    double w = unit[3];
    double once = 2 - ((x * x + y * y) + (z * z + w * w));
    double twice = 2 * once;
    axes[0] = ((w * w - z * z) + (x * x - y * y)) * once;
    axes[1] = (x * y + z * w) * twice;
    axes[2] = (x * z - y * w) * twice;
    axes[3] = (x * y - z * w) * twice;
    axes[4] = ((w * w - z * z) - (x * x - y * y)) * once;
    axes[5] = (y * z + x * w) * twice;
    axes[6] = (x * z + y * w) * twice;
    axes[7] = (y * z - x * w) * twice;
    axes[8] = ((z * z + w * w) - (x * x + y * y)) * once;
}

/* From coordinates along three axes, which are rows, to the world's; and back. */
static inline void eb_from_frame(const double *axes, const double *local, double *world) {
    for (size_t i = 0; i < 3; i++) {
        world[i] = local[0] * axes[i] + local[1] * axes[3 + i] + local[2] * axes[6 + i];
    }
}

static inline void eb_to_frame(const double *axes, const double *world, double *local) {
    for (size_t i = 0; i < 3; i++) {
        local[i] = eb_dot3(axes + 3 * i, world);
    }
}

/* The distance between two unit rotations, by the shorter way: 2 sin(angle / 4). */
double eb_rotation_chord(const double *from, const double *to);

/* The rotation that lies this part of the shorter way, at an even pace. */
void eb_rotation_between(const double *from, const double *to, double part, double *between);

#endif
