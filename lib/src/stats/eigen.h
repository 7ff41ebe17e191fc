/* Eigenvalues and eigenvectors of symmetric matrices. */
#ifndef EB_STATS_EIGEN_H
#define EB_STATS_EIGEN_H

#include <eigenbox/base.h>

/* Replaces the rows of matrix by its eigenvectors, in descending order of values. Without
 * want_vectors the matrix is left as scrap. Cannot fail up to 3 dimensions. */
eb_status eb_eigen_solve(size_t dim, double *matrix, double *values, bool want_vectors);

#endif
