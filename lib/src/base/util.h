/* Constants and small arithmetic helpers that every part of the library uses. */
#ifndef EB_BASE_UTIL_H
#define EB_BASE_UTIL_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* The 32-bit index that refers to nothing: no slot, leaf or node. */
#define EB_NONE UINT32_MAX

/* Up to this dimension, sets use Jacobi rotations and a spatial tree. Above it they use BLAS,
 * LAPACK and scans. */
#define EB_LOW_DIM 3

/* eb_min and eb_max are one instruction each, and give b if a is NaN. libm's fmin and fmax are
 * calls, because they handle NaN on both sides. */
static inline double eb_min(double a, double b) {
    return a < b ? a : b;
}

static inline double eb_max(double a, double b) {
    return a > b ? a : b;
}

static inline size_t eb_min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t eb_max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t eb_divide_up(size_t a, size_t b) {
    return (a + b - 1) / b;
}

static inline double eb_median3(double a, double b, double c) {
    return eb_max(eb_min(a, b), eb_min(eb_max(a, b), c));
}

/* The largest absolute value, or 0 if count is 0. */
static inline double eb_max_abs(const double *values, size_t count) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = eb_max(fabs(values[i]), largest);
    }
    return largest;
}

static inline void eb_swap(double *a, double *b, size_t count) {
    for (size_t i = 0; i < count; i++) {
        double held = a[i];
        a[i] = b[i];
        b[i] = held;
    }
}

/* Spreads every bit of value over the result (the SplitMix64 finaliser). */
static inline uint64_t eb_mix(uint64_t value) {
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

#endif
