/* Both readers of numbers, held to strtod; and the writer, held to a round trip. */
#include "number.h"

#include <math.h>
#include <string.h>

#include "fuzz/fuzz.h"

static bool is_same(double a, double b) {
    return a == b && !signbit(a) == !signbit(b);
}

static void check(const char *text, const char *after, double value) {
    char copy[NUMBER_MAX_LENGTH + 1] = "";
    if (after == NULL) {
        return;
    }
    INSIST(after > text && after - text <= NUMBER_MAX_LENGTH);
    memcpy(copy, text, (size_t)(after - text));
    for (char *at = copy; (at = strpbrk(at, ",dD")) != NULL;) {
        *at = *at == ',' ? '.' : 'e';
    }
    char *end = NULL;
    INSIST(is_same(strtod(copy, &end), value) && *end == '\0');
    if (isfinite(value)) {
        copy[number_write(value, copy)] = '\0';
        INSIST(is_same(strtod(copy, NULL), value));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = (const char *)data;
    double value = 0;
    const char *after = number_read(text, text + size, &value);
    check(text, after, value);
    after = number_read_loose(text, text + size, size % 2 == 0 ? '.' : ',', &value);
    check(text, after, value);
    return 0;
}
