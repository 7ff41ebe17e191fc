/* Eigenvalues of a graded covariance: one whose columns differ widely in scale, such as timestamps
 * beside metres. The usual solvers are right to a rounding of the largest eigenvalue, which may be
 * more than all the other eigenvalues. A Cholesky factor with pivoting, and then one-sided Jacobi
 * rotations, give each eigenvalue to some roundings of itself, times the condition number of the
 * correlation matrix (Demmel and Veselic, "Jacobi's method is more accurate than QR", 1992). */
#ifndef EB_STATS_GRADED_H
#define EB_STATS_GRADED_H

#include <eigenbox/base.h>

/* Whether the variances differ by so much that eb_graded_solve is worth its cost. */
bool eb_is_graded(size_t dim, const double *covariance);

/* As eb_eigen_solve, with the vectors. EB_NO_CONVERGENCE means that the matrix may be too far from
 * positive semi-definite for this method. The matrix is then unchanged, and fit for
 * eb_eigen_solve. */
eb_status eb_graded_solve(size_t dim, double *matrix, double *values);

#endif
