#include "powers.h"

#include <pthread.h>

/* 2^1023 / 5^342 still has more than 128 bits, and 5^324 fits. */
enum { WORDS = 16 };

static uint128 table[POWER_MAX - POWER_MIN + 1];

/* The leading 128 bits of a big integer, whose least significant word is words[0]. */
static uint128 leading_bits(const uint64_t *words) {
    int top = WORDS - 1;
    while (top > 2 && words[top] == 0) {
        top--;
    }
    int shift = __builtin_clzll(words[top]);
    uint128 bits = (uint128)words[top] << 64 | words[top - 1];
    return shift == 0 ? bits : bits << shift | words[top - 2] >> (64 - shift);
}

/* 10^e is 5^e * 2^e, and factors of two do not change the leading bits, so powers of five will
 * do. */
static void fill_table(void) {
    uint64_t rising[WORDS] = {[2] = 1};
    for (int exponent = 0; exponent <= POWER_MAX; exponent++) {
        table[exponent - POWER_MIN] = leading_bits(rising);
        uint128 carry = 0;
        for (int i = 0; i < WORDS; i++) {
            carry += (uint128)rising[i] * 5;
            rising[i] = (uint64_t)carry;
            carry >>= 64;
        }
    }
    uint64_t falling[WORDS] = {[WORDS - 1] = UINT64_C(1) << 63};
    for (int exponent = -1; exponent >= POWER_MIN; exponent--) {
        uint128 rest = 0;
        for (int i = WORDS - 1; i >= 0; i--) {
            rest = rest << 64 | falling[i];
            falling[i] = (uint64_t)(rest / 5);
            rest %= 5;
        }
        table[exponent - POWER_MIN] = leading_bits(falling);
    }
}

const uint128 *powers_of_ten(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);
    return table;
}
