/* Sums of products of up to three doubles, with no rounding, overflow or underflow at all. */
#ifndef EB_MATH_EXACT_H
#define EB_MATH_EXACT_H

#include <stdint.h>

#include "math/dd.h"

/* From 2^(3 * -1074) to beyond the cube of any difference of coordinates. */
#define EB_EXACT_LIMBS 120

/* A fixed-point number with 32 bits to a limb, and room above them for carries. */
typedef struct eb_exact {
    int64_t limbs[EB_EXACT_LIMBS];
    int low; /* those from low to before high are in use */
    int high;
} eb_exact;

static inline void eb_exact_clear(eb_exact *sum) {
    sum->low = sum->high = 0;
}

void eb_exact_add(eb_exact *sum, double a, double b, double c);

/* To some 95 bits, and never zero unless the sum is. It uses the sum up. */
eb_dd eb_exact_value(eb_exact *sum);

#endif
