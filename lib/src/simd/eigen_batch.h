/* Eigenvalues and eigenvectors of many symmetric 3 by 3 matrices at once, one in each SIMD lane, by
 * cyclic Jacobi rotations. A matrix's result is the same bit for bit on every instruction set, and
 * whatever else is in its batch. */
#ifndef EB_SIMD_EIGEN_BATCH_H
#define EB_SIMD_EIGEN_BATCH_H

#include <stddef.h>

/* Enough matrices to hide the latency of square roots and divisions. */
#define EB_EIGEN_BATCH 32

/* The last index of each array is that of the matrix. */
typedef struct eb_eigen_batch {
    /* In: matrices with no negative eigenvalue and a trace of about 1, or of zeros. Out: the
     * diagonal has the eigenvalues, in no order, each right to a few roundings of 1. */
    double diagonal[3][EB_EIGEN_BATCH];
    double off_diagonal[3]
                       [EB_EIGEN_BATCH]; /* yz, zx and xy: entry i is in neither row nor column i */
    double vectors[3][3][EB_EIGEN_BATCH]; /* out: vectors[i] belongs to diagonal[i] */
} eb_eigen_batch;

/* Solves the first count matrices. The others must be valid too, since they may share a register
 * with those. */
typedef void eb_eigen_batch_solver(eb_eigen_batch *batch, size_t count);

eb_eigen_batch_solver eb_solve_eigen_batch_scalar;
eb_eigen_batch_solver eb_solve_eigen_batch_avx2;
eb_eigen_batch_solver eb_solve_eigen_batch_avx512;

#endif
