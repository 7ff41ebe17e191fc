/* Powers of ten to 128 bits, which both reading and writing numbers multiply by. */
#ifndef SERVER_POWERS_H
#define SERVER_POWERS_H

#include <stdbool.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 uint128;

enum { POWER_MIN = -342, POWER_MAX = 324 };

/* Entry e - POWER_MIN is the leading 128 bits of 10^e, rounded down. The table is made at the first
 * call. */
const uint128 *powers_of_ten(void);

/* Whether the table's entry is not rounded. 5^55 is the last power of five that fits in 128
 * bits. */
static inline bool power_is_exact(int exponent) {
    return exponent >= 0 && exponent <= 55;
}

/* floor(log2(10^exponent)), from log2(10) in 19 binary places. */
static inline int power_log2(int exponent) {
    return (exponent * 1741647) >> 19;
}

/* The upper 128 bits of the 192-bit product. */
static inline uint128 power_times(uint128 power, uint64_t factor) {
    return (power >> 64) * factor + (((uint128)(uint64_t)power * factor) >> 64);
}

#endif
