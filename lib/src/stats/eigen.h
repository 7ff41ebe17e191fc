/* Eigenvalues and eigenvectors of symmetric matrices: by cyclic Jacobi rotations up to 3
 * dimensions, and by LAPACK's divide and conquer above. */
#ifndef EB_STATS_EIGEN_H
#define EB_STATS_EIGEN_H

#include <eigenbox/base.h>

/* Writes the eigenvalues in descending order, and replaces the rows of matrix by their
 * eigenvectors. Without want_vectors, the contents of matrix mean nothing afterwards. It cannot
 * fail up to 3 dimensions. */
eb_status eb_eigen_solve(size_t dim, double *matrix, double *values, bool want_vectors);

#endif
