/* Eigenvalues of a covariance whose columns differ widely in scale, such as timestamps beside
 * metres. The usual solvers are right to a rounding of the largest eigenvalue, which may be more
 * than all the others. A Cholesky factor with pivoting, and then one-sided Jacobi rotations, give
 * each to some roundings of itself times the condition of the correlation matrix (Demmel and
 * Veselic, "Jacobi's method is more accurate than QR", 1992). */
#ifndef EB_STATS_GRADED_H
#define EB_STATS_GRADED_H

#include <eigenbox/base.h>

bool eb_is_graded(size_t dim, const double *covariance);

/* As eb_eigen_solve, with the vectors. EB_NO_CONVERGENCE leaves the matrix as it was: it may be too
 * far from positive semi-definite for this method. */
eb_status eb_graded_solve(size_t dim, double *matrix, double *values);

#endif
