/* Right answers by brute force in long double, and assertions against them. */
#ifndef TESTS_ORACLE_H
#define TESTS_ORACLE_H

#include <check.h>
#include <eigenbox/eigenbox.h>

/* As ck_assert_msg, without the write to a file that Check makes for each one that holds. */
#define REQUIRE(condition, ...) ((condition) ? (void)0 : ck_abort_msg(__VA_ARGS__))
#define REQUIRE_OK(call) REQUIRE((call) == EB_OK, "%s failed", #call)

/* The mean and the covariance, in two passes. Returns the trace. */
double oracle_moments(const double *points, size_t count, size_t dim, double *mean,
                      double *covariance);

/* Orthonormal, and right-handed in 2 and 3 dimensions. */
void require_frame(const double *axes, size_t dim);

/* The covariance is right to tolerance times its trace, and the axes and eigenvalues rebuild it. */
void require_components(const eb_components *components, const double *points, size_t count,
                        double tolerance);

/* The box holds the points, and touches them on every side. */
void require_tight_box(const eb_box *box, const double *points, size_t count);

#endif
