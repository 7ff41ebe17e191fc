/* Reading and writing numbers, against strtod and printf. */
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "number.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { TRIALS = 200000 };

static uint64_t bits_of(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static double any_double(rng *random) {
    for (;;) {
        uint64_t bits = rng_bits(random);
        double value = 0;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value)) {
            return value;
        }
    }
}

static void require_read(const char *text) {
    double value = 0;
    const char *end = text + strlen(text);
    REQUIRE(number_read(text, end, &value) == end, "%s is not read to its end", text);
    REQUIRE(bits_of(value) == bits_of(strtod(text, NULL)), "%s is read as %a", text, value);
}

START_TEST(edges_are_read_as_strtod_reads_them) {
    static const char *const texts[] = {"0",
                                        "-0",
                                        "-0.000e5",
                                        "0e999999999999",
                                        "1E+2",
                                        "1e23",
                                        "9007199254740993",
                                        "9007199254740993.00000000000000000001",
                                        "18446744073709551616",
                                        "9999999999999999999",
                                        "99999999999999999999999999",
                                        "0.000000000000000000000000000000000001",
                                        "2.2250738585072011e-308",
                                        "2.4703282292062327e-324",
                                        "2.4703282292062328e-324",
                                        "1.7976931348623158e308",
                                        "1.7976931348623159e308",
                                        "1e-999999999999",
                                        "1e999999999999"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        require_read(texts[i]);
    }
}
END_TEST

START_TEST(other_grammars_are_refused) {
    static const char *const texts[] = {"",   "-",    "+1", "01",  "-01", ".5",
                                        "5.", "1.e3", "1e", "1e+", "NaN", "Infinity"};
    double value = 0;
    for (size_t i = 0; i < LENGTH(texts); i++) {
        REQUIRE(number_read(texts[i], texts[i] + strlen(texts[i]), &value) == NULL, "%s", texts[i]);
    }
    char endless[NUMBER_MAX_LENGTH + 1];
    memset(endless, '1', sizeof endless);
    ck_assert_ptr_null(number_read(endless, endless + sizeof endless, &value));
    ck_assert_ptr_nonnull(number_read(endless, endless + NUMBER_MAX_LENGTH, &value));
}
END_TEST

START_TEST(random_digits_are_read_as_strtod_reads_them) {
    rng random = rng_stream(0);
    char text[NUMBER_MAX_LENGTH];
    for (int trial = 0; trial < TRIALS; trial++) {
        int digits = (int)rng_below(&random, 25);
        (void)snprintf(text, sizeof text, "%.*e", digits, any_double(&random));
        require_read(text);
        (void)snprintf(text, sizeof text, "%.*f", digits,
                       rng_normal(&random) * pow(10, 8 * rng_normal(&random)));
        require_read(text);
    }
}
END_TEST

START_TEST(numbers_near_halfway_are_rounded_rightly) {
    rng random = rng_stream(0);
    char text[NUMBER_MAX_LENGTH];
    for (int trial = 0; trial < TRIALS / 4; trial++) {
        double low = trial % 2 == 0 ? any_double(&random) : ldexp(rng_uniform(&random), trial % 90);
        long double halfway = ((long double)low + nextafter(low, 0)) / 2;
        (void)snprintf(text, sizeof text, "%.*Le", 15 + (int)rng_below(&random, 60), halfway);
        require_read(text);
    }
}
END_TEST

static int significant_digits(const char *text) {
    const char *first = text + strspn(text, "-0.");
    const char *end = first + strcspn(first, "e");
    while (end[-1] == '0' || end[-1] == '.') {
        end--;
    }
    return (int)(end - first) - (memchr(first, '.', (size_t)(end - first)) != NULL);
}

static void require_written(double value) {
    char text[NUMBER_ROOM + 1];
    char peer[NUMBER_ROOM];
    text[number_write(value, text)] = '\0';
    require_read(text);
    REQUIRE(bits_of(strtod(text, NULL)) == bits_of(value), "%a is written as %s", value, text);
    int digits = significant_digits(text);
    if (digits > 1) {
        (void)snprintf(peer, sizeof peer, "%.*e", digits - 2, value);
        REQUIRE(strtod(peer, NULL) != value, "%s is shorter than %s", peer, text);
    }
    (void)snprintf(peer, sizeof peer, "%.*e", digits - 1, value);
    REQUIRE(strtod(peer, NULL) != value || strtold(peer, NULL) == strtold(text, NULL),
            "%s is nearer than %s", peer, text);
}

START_TEST(doubles_are_written_in_the_fewest_digits) {
    rng random = rng_stream(0);
    for (int exponent = -1072; exponent < 1024; exponent++) {
        require_written(ldexp(1, exponent));
        require_written(nextafter(ldexp(1, exponent), 0));
        require_written(nextafter(ldexp(1, exponent), INFINITY));
    }
    require_written(DBL_MAX);
    require_written(DBL_TRUE_MIN);
    for (int trial = 0; trial < TRIALS / 2; trial++) {
        require_written(any_double(&random));
        require_written((double)(1 + rng_below(&random, 99999)) * pow(10, trial % 50 - 25));
    }
}
END_TEST

START_TEST(numbers_look_as_people_write_them) {
    static const char *const texts[] = {
        "0",       "-0.0",  "8",          "-0.1",       "1200",
        "0.00001", "1e-6",  "1.5e-7",     "5400000.25", "999999999999999",
        "1e15",    "-1e30", "1.2345e100", "5e-324"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        char text[NUMBER_ROOM + 1];
        text[number_write(strtod(texts[i], NULL), text)] = '\0';
        ck_assert_str_eq(text, texts[i]);
    }
}
END_TEST

START_TEST(whole_numbers_survive_both_ways) {
    rng random = rng_stream(0);
    for (int trial = 0; trial < 6400; trial++) {
        uint64_t value = rng_bits(&random) >> (trial % 64);
        char text[NUMBER_ROOM + 1];
        char peer[NUMBER_ROOM];
        size_t length = number_write_whole(value, text);
        text[length] = '\0';
        (void)snprintf(peer, sizeof peer, "%" PRIu64, value);
        uint64_t back = 0;
        REQUIRE(strcmp(text, peer) == 0, "%s is written as %s", peer, text);
        REQUIRE(number_read_whole(text, length, value, &back) && back == value, "%s", text);
        REQUIRE(value == 0 || !number_read_whole(text, length, value - 1, &back), "%s", text);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, edges_are_read_as_strtod_reads_them);
    tcase_add_test(tests, other_grammars_are_refused);
    tcase_add_test(tests, random_digits_are_read_as_strtod_reads_them);
    tcase_add_test(tests, numbers_near_halfway_are_rounded_rightly);
    tcase_add_test(tests, doubles_are_written_in_the_fewest_digits);
    tcase_add_test(tests, numbers_look_as_people_write_them);
    tcase_add_test(tests, whole_numbers_survive_both_ways);
}
