#include "math/vector3.h"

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
