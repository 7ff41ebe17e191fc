#include "math/exact.h"

#include <float.h>
#include <stdbool.h>
#include <string.h>

#include "base/assertion.h"

enum { LIMB_BITS = 32, LEAST_EXPONENT = -1074, PRODUCT_LIMBS = 7, LIMBS_IN_VALUE = 4 };

static const uint64_t LIMB_MASK = UINT32_MAX;

/* Returns the whole number m for which |value| = m * 2^(LEAST_EXPONENT + s). It adds s to *shift,
 * and flips *is_negative if value is negative, so that both accumulate over a product. */
static uint64_t mantissa_of(double value, int *shift, bool *is_negative) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    int field = (int)(bits >> 52 & 0x7ff);
    uint64_t hidden = UINT64_C(1) << 52;
    *is_negative ^= bits >> 63 != 0;
    uint64_t fraction = bits & (hidden - 1);
    if (field == 0) {
        return fraction; /* a subnormal has no hidden bit */
    }
    *shift += field - 1;
    return fraction | hidden;
}

/* Multiplies a number of count limbs in place. The product has count + 2 limbs. */
static inline void multiply(uint64_t *limbs, size_t count, uint64_t factor) {
    uint64_t carry = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t low = limbs[i] * (factor & LIMB_MASK) + (carry & LIMB_MASK);
        carry = (carry >> LIMB_BITS) + (low >> LIMB_BITS) + limbs[i] * (factor >> LIMB_BITS);
        limbs[i] = low & LIMB_MASK;
    }
    limbs[count] = carry & LIMB_MASK;
    limbs[count + 1] = carry >> LIMB_BITS;
}

void eb_exact_add(eb_exact *sum, double a, double b, double c) {
    if (a == 0 || b == 0 || c == 0) {
        return;
    }
    int shift = 0;
    bool is_negative = false;
    uint64_t leading = mantissa_of(a, &shift, &is_negative);
    uint64_t second = mantissa_of(b, &shift, &is_negative);
    uint64_t third = mantissa_of(c, &shift, &is_negative);
    uint64_t product[PRODUCT_LIMBS] = {UINT64_C(1) << shift % LIMB_BITS};
    multiply(product, 1, leading);
    multiply(product, 3, second);
    multiply(product, 5, third);

    int first = shift / LIMB_BITS;
    EB_ASSERT(first + PRODUCT_LIMBS <= EB_EXACT_LIMBS);
    if (sum->low == sum->high) {
        sum->low = sum->high = first;
    }
    while (sum->low > first) {
        sum->limbs[--sum->low] = 0;
    }
    while (sum->high < first + PRODUCT_LIMBS) {
        sum->limbs[sum->high++] = 0;
    }
    for (int i = 0; i < PRODUCT_LIMBS; i++) {
        sum->limbs[first + i] += is_negative ? -(int64_t)product[i] : (int64_t)product[i];
    }
}

eb_dd eb_exact_value(eb_exact *sum) {
    /* Carry so that each digit lies from -base / 2 to base / 2. The highest digit that is not zero
     * then has the sign of the sum. A product leaves enough of its last limb empty for the last
     * carry. */
    const int64_t base = INT64_C(1) << LIMB_BITS;
    int64_t carry = 0;
    int top = -1;
    for (int i = sum->low; i < sum->high; i++) {
        int64_t total = sum->limbs[i] + carry;
        sum->limbs[i] = (int64_t)((uint64_t)(total + base / 2) & LIMB_MASK) - base / 2;
        carry = (total - sum->limbs[i]) / base;
        if (sum->limbs[i] != 0) {
            top = i;
        }
    }
    if (top < 0) {
        return (eb_dd){0, 0};
    }
    eb_dd value = {0, 0};
    double place_value = 1;
    for (int i = top; i >= sum->low && i > top - LIMBS_IN_VALUE; i--) {
        value = dd_add(value, (eb_dd){(double)sum->limbs[i] * place_value, 0});
        place_value /= (double)base;
    }
    int exponent = LIMB_BITS * top + 3 * LEAST_EXPONENT;
    double hi = ldexp(value.hi, exponent);
    /* A sum too small for a double must still keep its sign. */
    return (eb_dd){hi != 0 ? hi : copysign(DBL_TRUE_MIN, value.hi), ldexp(value.lo, exponent)};
}
