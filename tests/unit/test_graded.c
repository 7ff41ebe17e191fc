/* Columns that differ widely in scale: each eigenvalue must be right relative to its own size. */
#include <math.h>
#include <stdlib.h>

#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { MOST_DIM = 40, COUNT = 600 };

typedef long double matrix[MOST_DIM][MOST_DIM];

static void find_covariance(const double *points, size_t count, size_t dim, matrix covariance) {
    long double mean[MOST_DIM] = {0};
    for (size_t i = 0; i < count * dim; i++) {
        mean[i % dim] += points[i];
    }
    for (size_t i = 0; i < dim * dim; i++) {
        size_t a = i / dim;
        size_t b = i % dim;
        long double sum = 0;
        for (const double *point = points; point < points + count * dim; point += dim) {
            sum += (point[a] - mean[a] / count) * (point[b] - mean[b] / count);
        }
        covariance[a][b] = sum / count;
    }
}

static void rotate(matrix m, size_t dim, size_t p, size_t q) {
    if (fabsl(m[p][q]) < 1e-250L) {
        return;
    }
    long double ratio = (m[q][q] - m[p][p]) / (2 * m[p][q]);
    long double tangent = copysignl(1, ratio) / (fabsl(ratio) + hypotl(ratio, 1));
    long double cosine = 1 / hypotl(tangent, 1);
    m[p][p] -= tangent * m[p][q];
    m[q][q] += tangent * m[p][q];
    m[p][q] = m[q][p] = 0;
    for (size_t k = 0; k < dim; k++) {
        if (k != p && k != q) {
            long double old = m[p][k];
            m[p][k] = m[k][p] = cosine * (old - tangent * m[q][k]);
            m[q][k] = m[k][q] = cosine * (tangent * old + m[q][k]);
        }
    }
}

static int compare_descending(const void *left, const void *right) {
    return (*(const double *)left < *(const double *)right) -
           (*(const double *)left > *(const double *)right);
}

/* Compares the set's eigenvalues with those from two-sided Jacobi rotations in long double, which
 * share nothing with LAPACK. */
static void require_eigenvalues(const eb_set *set, const double *points, size_t count) {
    static matrix m;
    size_t dim = eb_set_dim(set);
    double expected[MOST_DIM];
    find_covariance(points, count, dim, m);
    for (size_t sweep = 0; sweep < 12; sweep++) {
        for (size_t p = 0; p < dim; p++) {
            for (size_t q = p + 1; q < dim; q++) {
                rotate(m, dim, p, q);
            }
        }
    }
    for (size_t i = 0; i < dim; i++) {
        expected[i] = (double)m[i][i];
    }
    qsort(expected, dim, sizeof *expected, compare_descending);
    eb_components *got = NULL;
    REQUIRE_OK(eb_components_create(dim, &got));
    REQUIRE_OK(eb_components_compute(got, eb_set_moments(set), 0));
    for (size_t i = 0; i < dim; i++) {
        REQUIRE(fabs(got->eigenvalues[i] - expected[i]) <= 1e-9 * expected[i],
                "eigenvalue %zu is %.12g, not %.12g", i, got->eigenvalues[i], expected[i]);
    }
    require_components(got, points, count, 1e-12);
    eb_components_destroy(got);
}

static eb_set *set_of(const double *points, size_t count, size_t dim) {
    eb_set *set = NULL;
    REQUIRE_OK(eb_set_create(dim, &set));
    REQUIRE_OK(eb_set_put(set, points, NULL, count, NULL));
    return set;
}

/* Correlated columns, one of which is a timestamp. With a spread, the others' scales vary too. */
static double *make_table(rng *random, size_t dim, size_t time_column, double spread) {
    double *points = must_allocate(COUNT * dim, sizeof(double));
    double scales[MOST_DIM];
    for (size_t i = 0; i < dim; i++) {
        scales[i] = pow(10, spread * (rng_uniform(random) - 0.5));
    }
    for (size_t row = 0; row < COUNT; row++) {
        double shared = rng_normal(random) + (double)row / COUNT;
        for (size_t i = 0; i < dim; i++) {
            points[row * dim + i] = scales[i] * (shared + rng_normal(random));
        }
        points[row * dim + time_column] = 1.7e12 + 6e7 * (double)row;
    }
    return points;
}

START_TEST(the_order_and_scale_of_columns_do_not_matter) {
    static const size_t dims[] = {3, 4, 7, MOST_DIM};
    size_t dim = dims[_i % 4];
    rng random = rng_stream(_i);
    double *points = make_table(&random, dim, rng_below(&random, dim), _i < 12 ? 0 : 10);
    for (size_t row = 0; _i % 3 == 0 && dim > 4 && row < COUNT; row++) {
        points[row * dim + 2] = 5; /* a constant column has the eigenvalue 0 */
    }
    eb_set *set = set_of(points, COUNT, dim);
    require_eigenvalues(set, points, COUNT);
    eb_set_destroy(set);
    free(points);
}
END_TEST

/* The outlier is far beyond the rest of its own column, and yet small beside the timestamps. In the
 * second case, the set is restored from its saved moments before the outlier is removed. */
START_TEST(an_outlier_in_a_small_column_leaves_no_trace) {
    enum { DIM = 5 };
    rng random = rng_stream(_i);
    double *points = make_table(&random, DIM, 1, 0);
    points[3] = 99999999.9;
    eb_set *sets[2] = {set_of(points, COUNT, DIM), NULL};
    REQUIRE_OK(eb_set_create(DIM, &sets[1]));
    eb_set_begin_restore(sets[1]);
    REQUIRE_OK(eb_set_put(sets[1], points, NULL, COUNT, NULL));
    REQUIRE_OK(eb_set_restore(sets[1], eb_set_moments(sets[0]), COUNT));
    REQUIRE_OK(eb_set_keep_newest(sets[_i], COUNT - 1, NULL));
    require_eigenvalues(sets[_i], points + DIM, COUNT - 1);
    eb_set_destroy(sets[0]);
    eb_set_destroy(sets[1]);
    free(points);
}
END_TEST

/* A summary may be indefinite by 1e-9 of its trace, which a tiny pivot must not blow up. */
START_TEST(a_slightly_indefinite_summary_keeps_its_size) {
    const double covariance[16] = {1, 0, 0,     0,     0, 0.5, 0,     0,
                                   0, 0, 1e-22, 1e-10, 0, 0,   1e-10, 1e-23};
    eb_moments *moments = NULL;
    eb_components *got = NULL;
    REQUIRE_OK(eb_moments_create(4, &moments));
    REQUIRE_OK(eb_components_create(4, &got));
    REQUIRE_OK(eb_moments_assign(moments, 9, (const double[4]){0}, covariance, 0));
    REQUIRE_OK(eb_components_compute(got, moments, 0));
    ck_assert_double_eq_tol(got->eigenvalues[0], 1, 1e-12);
    ck_assert_double_eq_tol(got->eigenvalues[2], 1e-10, 1e-12);
    eb_components_destroy(got);
    eb_moments_destroy(moments);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_order_and_scale_of_columns_do_not_matter, 0, 24);
    tcase_add_loop_test(tests, an_outlier_in_a_small_column_leaves_no_trace, 0, 2);
    tcase_add_test(tests, a_slightly_indefinite_summary_keeps_its_size);
}
