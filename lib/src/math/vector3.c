#include "math/vector3.h"

double eb_normalize(const double *values, size_t count, double *unit) {
    double largest = eb_max_abs(values, count);
    if (eb_first_bad_coordinate(values, count) < count || largest == 0) {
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

/* q and -q are the same rotation. This is the sign that brings to nearer to from. */
static double nearer_sign(const double *from, const double *to) {
    return eb_dot4(from, to) < 0 ? -1 : 1;
}

double eb_rotation_chord(const double *from, const double *to) {
    double sign = nearer_sign(from, to);
    double step[4];
    for (size_t i = 0; i < 4; i++) {
        step[i] = sign * to[i] - from[i];
    }
    return sqrt(eb_dot4(step, step));
}

void eb_rotation_between(const double *from, const double *to, double fraction, double *between) {
    double arc = fraction == 0.5 ? 0 : 2 * asin(eb_rotation_chord(from, to) / 2);
    /* Halfway, or over a short arc, a normalised linear interpolation is as good and cheaper. */
    bool is_curved = arc > 1e-8;
    double of_from = is_curved ? sin((1 - fraction) * arc) : 1 - fraction;
    double of_to = (is_curved ? sin(fraction * arc) : fraction) * nearer_sign(from, to);
    double sum[4];
    for (size_t i = 0; i < 4; i++) {
        sum[i] = of_from * from[i] + of_to * to[i];
    }
    (void)eb_rotation_normalize(sum, between);
}
