/* Writes the shortest decimal for a double, by Giulietti's Schubfach algorithm: scale the interval
 * of reals that round to the double so that it holds at least one whole number and at most one
 * multiple of ten, and take the best of those. Every number of a reply passes through here, so some
 * steps avoid branches on purpose. */
#include <string.h>

#include "number.h"
#include "powers.h"

enum {
    DIGITS_ROOM = 24,
    /* Plain notation from 0.00001 to below 1e15, where readers' integers are still exact. */
    LEAST_PLAIN_POINT = -4,
    MOST_PLAIN_POINT = 15
};

typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* The product's top word, with its last bit set if anything was cut off. */
static inline uint64_t scale(uint128 power, uint64_t value) {
    uint128 product = power_times(power, value);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

static decimal shortest(uint64_t fraction, int biased) {
    uint64_t mantissa = biased > 0 ? fraction | UINT64_C(1) << 52 : fraction;
    int binary = (biased > 0 ? biased : 1) - 1075;
    /* Below a power of two the doubles are twice as dense. */
    bool lopsided = fraction == 0 && biased > 1;
    /* floor(log10(the interval's width)), from log10(2) and log10(3/4) in 22 binary places. */
    int exponent = (binary * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    int shift = binary + power_log2(-exponent) + 1;
    uint128 power = powers_of_ten()[-exponent - POWER_MIN] + !power_is_exact(-exponent);

    /* The interval and the double itself, in quarters of a unit. The ends belong to the interval
     * only if ties round to this double. */
    uint64_t odd = mantissa & 1;
    uint64_t low = scale(power, (4 * mantissa - 2 + lopsided) << shift) + odd;
    uint64_t middle = scale(power, (4 * mantissa) << shift);
    uint64_t high = scale(power, (4 * mantissa + 2) << shift) - odd;

    uint64_t whole = middle / 4;
    uint64_t tens = whole / 10;
    bool down_fits = low <= 40 * tens;
    bool up_fits = 40 * (tens + 1) <= high;
    if (tens > 0 && down_fits != up_fits) {
        return (decimal){tens + up_fits, exponent + 1};
    }
    down_fits = low <= 4 * whole;
    up_fits = 4 * (whole + 1) <= high;
    bool up_is_nearer = middle + (whole & 1) > 4 * whole + 2;
    return (decimal){whole + (down_fits != up_fits ? up_fits : up_is_nearer), exponent};
}

/* Eight digits as a little-endian word, by halving all the fields at once. */
static inline uint64_t eight_digits(uint64_t value) {
    uint64_t fours = value / 10000 | (value % 10000) << 32;
    uint64_t hundreds = (fours * 5243 >> 19) & UINT64_C(0x0000007F0000007F);
    uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
    uint64_t tens = (twos * 103 >> 10) & UINT64_C(0x000F000F000F000F);
    return tens | (twos - tens * 10) << 8;
}

/* Writes DIGITS_ROOM digits and as many zeros after them. Returns how many are leading zeros. */
static inline size_t spell(uint64_t value, char digits[2 * DIGITS_ROOM]) {
    const uint64_t eight = 100000000;
    const uint64_t words[] = {eight_digits(value / eight / eight),
                              eight_digits(value / eight % eight), eight_digits(value % eight)};
    size_t zeros = DIGITS_ROOM - 1;
    for (size_t i = 3; i-- > 0;) {
        uint64_t text = words[i] | UINT64_C(0x3030303030303030);
        memcpy(digits + 8 * i, &text, sizeof text);
        /* Branchless, since the lengths of numbers cannot be predicted. */
        zeros = words[i] != 0 ? 8 * i + (size_t)__builtin_ctzll(words[i]) / 8 : zeros;
    }
    memset(digits + DIGITS_ROOM, '0', DIGITS_ROOM);
    return zeros;
}

size_t number_write_whole(uint64_t value, char text[NUMBER_ROOM]) {
    char digits[2 * DIGITS_ROOM];
    size_t zeros = spell(value, digits);
    memcpy(text, digits + zeros, DIGITS_ROOM);
    return DIGITS_ROOM - zeros;
}

static char *write_exponent(char *at, int exponent) {
    *at++ = 'e';
    if (exponent < 0) {
        *at++ = '-';
        exponent = -exponent;
    }
    for (int place = 100; place > 0; place /= 10) {
        if (exponent >= place) {
            *at++ = (char)('0' + exponent / place % 10);
        }
    }
    return at;
}

/* The copies here have a fixed size, which is quicker than an exact one. NUMBER_ROOM allows for
 * that. */
static char *write_decimal(char *at, decimal number) {
    char room[3 * DIGITS_ROOM] = "";
    size_t zeros = spell(number.digits, room);
    const char *digits = room + zeros;
    size_t count = DIGITS_ROOM - zeros;
    int point = (int)count + number.exponent;
    while (digits[count - 1] == '0') {
        count--;
    }
    if (point <= 0 && point >= LEAST_PLAIN_POINT) {
        memset(at, '0', 8);
        at[1] = '.';
        memcpy(at + 2 - point, digits, DIGITS_ROOM);
        return at + 2 - point + count;
    }
    bool plain = point > 0 && point <= MOST_PLAIN_POINT;
    size_t before = plain ? (size_t)point : 1;
    memcpy(at, digits, DIGITS_ROOM);
    at[before] = '.';
    memcpy(at + before + 1, digits + before, DIGITS_ROOM);
    at += count > before ? count + 1 : before;
    return plain ? at : write_exponent(at, point - 1);
}

size_t number_write(double value, char text[NUMBER_ROOM]) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    if (value == 0) {
        /* Many readers take "-0" for an integer, and lose the sign. */
        const char *zero = bits == 0 ? "0" : "-0.0";
        memcpy(text, zero, strlen(zero) + 1);
        return strlen(zero);
    }
    text[0] = '-';
    decimal number = shortest(bits & ((UINT64_C(1) << 52) - 1), (int)(bits >> 52) & 0x7FF);
    return (size_t)(write_decimal(text + (bits >> 63), number) - text);
}
