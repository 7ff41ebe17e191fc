/* The batched eigen-solver: its results rebuild their matrices, and are the same on each
 * instruction set and in any company. */
#include <string.h>

#include "simd/kernels.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

/* A matrix with eigenvalues that are zero, tiny, equal or nearly so, along random or given axes. */
static void put_matrix(eb_eigen_batch *batch, size_t at, rng *random) {
    static const double VALUES[] = {0, 1e-200, 1e-17, 1e-9, 0.3, 0.3 + 1e-15, 0.3 + 1e-8, 0.5};
    double axes[9] = {0, -1, 0, 1, 0, 0, 0, 0, 1};
    if (rng_below(random, 8) > 0) {
        rng_frame(random, 3, axes);
    }
    for (size_t row = 0; row < 3; row++) {
        const double *axis = axes + 3 * row;
        double value = VALUES[rng_below(random, LENGTH(VALUES))];
        for (size_t i = 0; i < 3; i++) {
            batch->diagonal[i][at] += value * axis[i] * axis[i];
            batch->off_diagonal[i][at] += value * axis[(i + 1) % 3] * axis[(i + 2) % 3];
        }
    }
}

static void require_solved(const eb_eigen_batch *given, const eb_eigen_batch *solved, size_t at) {
    for (size_t entry = 0; entry < 9; entry++) {
        size_t i = entry / 3;
        size_t j = entry % 3;
        double rebuilt = 0;
        double product = 0;
        for (size_t n = 0; n < 3; n++) {
            rebuilt +=
                solved->diagonal[n][at] * solved->vectors[n][i][at] * solved->vectors[n][j][at];
            product += solved->vectors[i][n][at] * solved->vectors[j][n][at];
        }
        double expected = i == j ? given->diagonal[i][at] : given->off_diagonal[3 - i - j][at];
        REQUIRE(fabs(rebuilt - expected) < 4e-15, "an entry is off by %g", rebuilt - expected);
        REQUIRE(fabs(product - (i == j)) < 4e-15, "the vectors are not orthonormal");
    }
}

static bool has_same_bits(const void *a, const void *b) {
    return memcmp(a, b, sizeof(double)) == 0;
}

static void require_same(const eb_eigen_batch *a, const eb_eigen_batch *b, size_t at) {
    for (size_t i = 0; i < 9; i++) {
        REQUIRE(has_same_bits(&a->diagonal[i / 3][at], &b->diagonal[i / 3][at]) &&
                    has_same_bits(&a->vectors[i / 3][i % 3][at], &b->vectors[i / 3][i % 3][at]),
                "matrix %zu differs", at);
    }
}

START_TEST(a_batch_equals_its_scalar_twin_and_rebuilds_its_matrices) {
    rng random = rng_stream(0);
    const eb_kernels *kernels[EB_KERNEL_SETS];
    size_t kernel_sets = eb_kernels_supported(kernels);
    for (size_t round = 0; round < 1000; round++) {
        eb_eigen_batch given = {0};
        for (size_t at = 0; at < EB_EIGEN_BATCH; at++) {
            put_matrix(&given, at, &random);
        }
        size_t count = 1 + round % EB_EIGEN_BATCH;
        eb_eigen_batch expected = given;
        eb_solve_eigen_batch_scalar(&expected, count);
        for (size_t i = 0; i < kernel_sets; i++) {
            eb_eigen_batch solved = given;
            kernels[i]->solve_eigen_batch(&solved, EB_EIGEN_BATCH);
            for (size_t at = 0; at < count; at++) {
                require_solved(&given, &solved, at);
                require_same(&solved, &expected, at);
            }
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_batch_equals_its_scalar_twin_and_rebuilds_its_matrices);
}
