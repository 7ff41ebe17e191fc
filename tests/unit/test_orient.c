/* The orientation predicates against integer arithmetic of 128 bits, at every scale. */
#include "math/orient.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

__extension__ typedef __int128 wide;

static int sign_of(double value) {
    return (value > 0) - (value < 0);
}

static int64_t pick(rng *random, int bits) {
    return (int64_t)(rng_bits(random) >> (63 - bits)) - (INT64_C(1) << bits);
}

/* Picks four points in a plane. With in_line, the third lies on the line through the first two.
 * Then one coordinate of one point is nudged by -1, 0 or 1. */
static void pick_points(rng *random, int64_t points[4][3], bool in_line) {
    int bits = 1 + (int)rng_below(random, 34);
    int64_t steps[4][2] = {
        {0, 0}, {1, 0}, {pick(random, 4), in_line ? 0 : 1}, {pick(random, 4), pick(random, 4)}};
    for (size_t i = 0; i < 3; i++) {
        const int64_t base[3] = {pick(random, bits), pick(random, bits), pick(random, bits)};
        for (size_t k = 0; k < 4; k++) {
            points[k][i] = base[0] + steps[k][0] * base[1] + steps[k][1] * base[2];
        }
    }
    points[in_line ? 2 : 3][rng_below(random, 3)] += (int64_t)rng_below(random, 3) - 1;
}

START_TEST(signs_are_exact) {
    rng random = rng_stream(_i);
    for (int round = 0; round < 40000; round++) {
        int64_t whole[4][3];
        double at[4][3];
        wide edges[4][3];
        pick_points(&random, whole, round % 2 == 0);
        for (size_t i = 0; i < 3; i++) {
            /* A scale for each axis changes no sign, and reaches from subnormals to 1e30. */
            int exponent = _i == 0 ? 0 : 58 - (int)rng_below(&random, 1130);
            for (size_t k = 0; k < 4; k++) {
                at[k][i] = ldexp((double)whole[k][i], exponent);
                edges[k][i] = whole[k][i] - whole[0][i];
            }
        }
        wide area = edges[1][0] * edges[2][1] - edges[1][1] * edges[2][0];
        wide volume = 0;
        for (size_t i = 0; i < 3; i++) {
            volume += edges[3][i] * (edges[1][(i + 1) % 3] * edges[2][(i + 2) % 3] -
                                     edges[1][(i + 2) % 3] * edges[2][(i + 1) % 3]);
        }
        REQUIRE(sign_of(eb_orient2(at[0], at[1], at[2], 0, 1)) == sign_of((double)area), "case %d",
                round);
        REQUIRE(sign_of(eb_orient3(at[0], at[1], at[2], at[3])) == sign_of((double)volume),
                "case %d", round);
        REQUIRE(_i > 0 || fabs(eb_orient3_value(at[0], at[1], at[2], at[3]).hi - (double)volume) <=
                              0x1p-52 * fabs((double)volume),
                "case %d", round);
    }
}
END_TEST

/* The differences of these coordinates cannot be held exactly in doubles. */
START_TEST(the_least_number_counts_beside_the_largest) {
    const double a[3] = {1e30, 1e30, 1e30};
    const double b[3] = {-3e-200, -3e-200, -3e-200};
    const double c[3] = {1, 0.1, 0.1};
    for (int side = -1; side <= 1; side++) {
        const double p[3] = {7e-310, 0, side * 0x1p-1074};
        ck_assert_int_eq(sign_of(eb_orient3(a, b, c, p)), side);
        ck_assert_int_eq(sign_of(eb_orient2(a, b, p, 1, 2)), -side);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, signs_are_exact, 0, 2);
    tcase_add_test(tests, the_least_number_counts_beside_the_largest);
}
