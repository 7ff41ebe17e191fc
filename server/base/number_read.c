/* Parses decimal numbers by the Eisel-Lemire algorithm: multiply the digits by a 128-bit power of
 * ten, and leave to strtod the rare numbers so close to halfway between two doubles that the
 * product cannot decide. Every coordinate of an upload passes through here, so some steps avoid
 * branches on purpose. */
#include <stdlib.h>
#include <string.h>

#include "number.h"
#include "powers.h"

enum {
    /* 10^19 < 2^64. */
    MAX_DIGITS = 19,
    /* Beyond any exponent that digits within the length limit could bring back into range. */
    EXPONENT_CAP = 100000
};

/* The number is digits * 10^exponent, or if inexact, less than one unit of digits above that. */
typedef struct decimal {
    uint64_t digits;
    int count;
    int exponent;
    bool inexact;
} decimal;

static bool is_digit(const char *at, const char *end) {
    return at < end && *at >= '0' && *at <= '9';
}

/* Reads eight digits at once from a little-endian word (SWAR). Fails unless all are digits. */
static inline bool read_eight(const char *at, uint64_t *value) {
    const uint64_t each = UINT64_C(0x0101010101010101);
    uint64_t word = 0;
    memcpy(&word, at, sizeof word);
    word ^= '0' * each;
    if (((word | (word + 6 * each)) & 0xF0 * each) != 0) {
        return false;
    }
    word = (word * 10 + (word >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
    word = (word * 100 + (word >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
    *value = (word * 10000 + (word >> 32)) & UINT64_C(0xFFFFFFFF);
    return true;
}

/* step is what each digit adds to the exponent: -1 after the decimal point, and 0 before it. */
static inline const char *read_digits(const char *at, const char *end, decimal *number, int step) {
    uint64_t eight = 0;
    while (step < 0 && end - at >= 8 && number->count + 8 <= MAX_DIGITS && read_eight(at, &eight)) {
        number->digits = number->digits * 100000000 + eight;
        number->count += 8;
        number->exponent -= 8;
        at += 8;
    }
    for (; is_digit(at, end); at++) {
        if (number->count < MAX_DIGITS) {
            number->digits = number->digits * 10 + (uint64_t)(*at - '0');
            number->count++;
            number->exponent += step;
        } else {
            number->inexact |= *at != '0';
            number->exponent += step + 1;
        }
    }
    return at;
}

static const char *read_exponent(const char *at, const char *end, decimal *number) {
    bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (!is_digit(at, end)) {
        return NULL;
    }
    int exponent = 0;
    for (; is_digit(at, end); at++) {
        if (exponent < EXPONENT_CAP) {
            exponent = exponent * 10 + (*at - '0');
        }
    }
    number->exponent += negative ? -exponent : exponent;
    return at;
}

static const char *read_decimal(const char *at, const char *end, decimal *number) {
    if (!is_digit(at, end)) {
        return NULL;
    }
    at = *at == '0' ? at + 1 : read_digits(at, end, number, 0);
    if (at < end && *at == '.') {
        at++;
        if (!is_digit(at, end)) {
            return NULL;
        }
        for (; number->digits == 0 && at < end && *at == '0'; at++) {
            number->exponent--;
        }
        at = read_digits(at, end, number, -1);
    }
    if (at < end && (*at == 'e' || *at == 'E')) {
        return read_exponent(at + 1, end, number);
    }
    return is_digit(at, end) ? NULL : at;
}

static const char *read_loose_decimal(const char *at, const char *end, char mark, decimal *number) {
    const char *start = at;
    while (at < end && *at == '0') {
        at++;
    }
    at = read_digits(at, end, number, 0);
    /* A comma without a digit after it is a separator. */
    if (at < end && *at == mark && (is_digit(at + 1, end) || (at > start && mark == '.'))) {
        for (at++; number->digits == 0 && at < end && *at == '0'; at++) {
            number->exponent--;
        }
        at = read_digits(at, end, number, -1);
    }
    if (at > start && at < end && (*at == 'e' || *at == 'E' || *at == 'd' || *at == 'D')) {
        return read_exponent(at + 1, end, number);
    }
    return at > start ? at : NULL;
}

/* Computes the bits of the nearest double. Fails if that double is not normal, or if the product is
 * too close to halfway to tell. */
static inline bool nearest_bits(uint64_t digits, int exponent, uint64_t *bits) {
    if (exponent < POWER_MIN || exponent > POWER_MAX) {
        return false;
    }
    int zeros = __builtin_clzll(digits);
    uint128 product = power_times(powers_of_ten()[exponent - POWER_MIN], digits << zeros);
    int top = (int)(product >> 127);
    int spare = 74 + top; /* the bits below the 53 that are kept */
    uint128 half = (uint128)1 << (spare - 1);
    uint128 rest = product & (2 * half - 1);
    /* The power and the product were both rounded down, by less than one unit each. */
    if (half - rest <= 2) {
        return false;
    }
    int biased = power_log2(exponent) + 63 + top - zeros + 1023;
    if (biased < 1 || biased > 2045) {
        return false;
    }
    /* The leading bit adds one to the exponent, and a carry from rounding one more. */
    *bits = ((uint64_t)(biased - 1) << 52) + (uint64_t)(product >> spare) + (rest > half);
    return true;
}

static double read_slowly(const char *text, size_t length) {
    char copy[NUMBER_MAX_LENGTH + 1];
    for (size_t i = 0; i < length; i++) {
        copy[i] = text[i];
        if (text[i] == ',' || text[i] == 'd' || text[i] == 'D') {
            copy[i] = text[i] == ',' ? '.' : 'e';
        }
    }
    copy[length] = '\0';
    return strtod(copy, NULL);
}

/* Rounds the number that was read from text up to after. */
static inline const char *finish(const char *text, const char *after, const decimal *number,
                                 double *value) {
    if (after == NULL || after - text > NUMBER_MAX_LENGTH) {
        return NULL;
    }
    /* If digits were cut off, the number lies between digits and digits + 1, and both ends must
     * round to the same double. */
    uint64_t bits = 0;
    uint64_t above = 0;
    if (number->digits != 0 &&
        (!nearest_bits(number->digits, number->exponent, &bits) ||
         (number->inexact &&
          (!nearest_bits(number->digits + 1, number->exponent, &above) || above != bits)))) {
        *value = read_slowly(text, (size_t)(after - text));
        return after;
    }
    bits |= (uint64_t)(*text == '-') << 63;
    memcpy(value, &bits, sizeof bits);
    return after;
}

static const char *within_limit(const char *text, const char *end) {
    return end - text > NUMBER_MAX_LENGTH ? text + NUMBER_MAX_LENGTH + 1 : end;
}

const char *number_read(const char *text, const char *end, double *value) {
    decimal number = {0};
    const char *digits = text + (text < end && *text == '-');
    return finish(text, read_decimal(digits, within_limit(text, end), &number), &number, value);
}

const char *number_read_loose(const char *text, const char *end, char mark, double *value) {
    decimal number = {0};
    const char *digits = text + (text < end && (*text == '-' || *text == '+'));
    return finish(text, read_loose_decimal(digits, within_limit(text, end), mark, &number), &number,
                  value);
}

bool number_read_whole(const char *text, size_t size, uint64_t limit, uint64_t *value) {
    uint128 sum = 0;
    for (size_t i = 0; i < size; i++) {
        if (!is_digit(text + i, text + size)) {
            return false;
        }
        unsigned digit = (unsigned char)text[i] & 0x0FU;
        sum = sum * 10 + digit;
        if (sum > limit) {
            return false;
        }
    }
    *value = (uint64_t)sum;
    return size > 0;
}
