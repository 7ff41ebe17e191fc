/* Exact sums of products of up to three doubles, in a long fixed-point accumulator (as Kulisch's).
 * Nothing rounds, overflows or underflows. This is the last resort of the predicates in
 * math/orient.h. */
#ifndef EB_MATH_EXACT_H
#define EB_MATH_EXACT_H

#include <stdint.h>

#include "math/dd.h"

/* Enough limbs to reach from 2^(3 * -1074) to beyond the cube of any difference of coordinates. */
#define EB_EXACT_LIMBS 120

/* A fixed-point number. Each limb is a digit of 32 bits, kept in 64 so that carries can wait. */
typedef struct eb_exact {
    int64_t limbs[EB_EXACT_LIMBS];
    int low; /* only the limbs from low to before high are initialised */
    int high;
} eb_exact;

static inline void eb_exact_clear(eb_exact *sum) {
    sum->low = sum->high = 0;
}

/* Adds a * b * c. */
void eb_exact_add(eb_exact *sum, double a, double b, double c);

/* The sum to some 95 bits, which is never zero unless the sum is. This overwrites the limbs, so
 * clear the sum before using it again. */
eb_dd eb_exact_value(eb_exact *sum);

#endif
