/* Double-double arithmetic. A number is the unevaluated sum of two doubles, good to about 32
 * digits. The algorithms depend on each operation being rounded as written, so the build forbids
 * the compiler to fuse multiplications and additions. */
#ifndef EB_MATH_DD_H
#define EB_MATH_DD_H

#include <math.h>
#include <stddef.h>

/* The relative error of one rounding in double. */
#define EB_ROUNDING 0x1p-53
/* A bound on the error of one dd_add or dd_mul, relative to the size of its operands: 8 *
 * 2^-106. */
#define EB_DD_ROUNDING 0x1p-103

typedef struct eb_dd {
    double hi;
    double lo;
} eb_dd;

/* a + b, exactly (Knuth's TwoSum). */
static inline eb_dd dd_sum(double a, double b) {
    double sum = a + b;
    double part = sum - a;
    return (eb_dd){sum, (a - (sum - part)) + (b - part)};
}

/* a * b, exactly unless it underflows (TwoProduct). */
static inline eb_dd dd_product(double a, double b) {
    double product = a * b;
#ifdef FP_FAST_FMA
    return (eb_dd){product, fma(a, b, -product)};
#else
    /* Without a fused instruction, fma() is far slower than Dekker's product of 26-bit halves. */
    const double splitter = 0x1p27 + 1;
    double a_hi = a * splitter - (a * splitter - a);
    double b_hi = b * splitter - (b * splitter - b);
    double a_lo = a - a_hi;
    double b_lo = b - b_hi;
    return (eb_dd){product, ((a_hi * b_hi - product) + a_hi * b_lo + a_lo * b_hi) + a_lo * b_lo};
#endif
}

static inline eb_dd dd_add(eb_dd a, eb_dd b) {
    eb_dd sum = dd_sum(a.hi, b.hi);
    double rest = sum.lo + (a.lo + b.lo);
    double hi = sum.hi + rest;
    return (eb_dd){hi, rest - (hi - sum.hi)};
}

static inline eb_dd dd_mul(eb_dd a, eb_dd b) {
    eb_dd product = dd_product(a.hi, b.hi);
    return (eb_dd){product.hi, product.lo + (a.hi * b.lo + a.lo * b.hi)};
}

/* a times sign, which is 1 or -1. */
static inline eb_dd dd_signed(eb_dd a, double sign) {
    return (eb_dd){sign * a.hi, sign * a.lo};
}

static inline eb_dd dd_div(eb_dd a, eb_dd b) {
    double quotient = a.hi / b.hi;
    eb_dd rest = dd_add(a, dd_mul(b, (eb_dd){-quotient, 0}));
    return dd_sum(quotient, rest.hi / b.hi);
}

/* A vector of double-doubles as a structure of arrays, so that SIMD kernels can load it. */
typedef struct eb_dd_vector {
    double *hi;
    double *lo;
} eb_dd_vector;

static inline eb_dd dd_get(eb_dd_vector vector, size_t index) {
    return (eb_dd){vector.hi[index], vector.lo[index]};
}

static inline void dd_set(eb_dd_vector vector, size_t index, eb_dd value) {
    vector.hi[index] = value.hi;
    vector.lo[index] = value.lo;
}

/* The tail of a vector, from index on. */
static inline eb_dd_vector dd_from(eb_dd_vector vector, size_t index) {
    return (eb_dd_vector){vector.hi + index, vector.lo + index};
}

#endif
