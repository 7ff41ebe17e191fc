/* The table of hot loops. There is one table for each instruction set, chosen at run time. */
#ifndef EB_SIMD_KERNELS_H
#define EB_SIMD_KERNELS_H

#include "math/dd.h"
#include "simd/bands.h"
#include "simd/body_batch.h"
#include "simd/bvh_layout.h"
#include "simd/eigen_batch.h"
#include "simd/extremes.h"
#include "simd/neighbours.h"
#include "simd/part_layout.h"
#include "simd/regions.h"

/* How many points are summed in one go. A longer chunk has more rounding, and less overhead. */
#define EB_CHUNK 256
/* Columns given to sum_chunk are padded with the origin to a multiple of this. */
#define EB_CHUNK_PADDING 8

/* With x, y and z measured from the origin: their sums, and those of xx, xy, xz, yy, yz and zz. */
typedef struct eb_chunk_sums {
    eb_dd first[EB_LOW_DIM];
    eb_dd second[EB_LOW_DIM * (EB_LOW_DIM + 1) / 2];
} eb_chunk_sums;

typedef struct eb_kernels {
    const char *name;

    /* sums[i] += factor * terms[i] */
    void (*add_scaled)(eb_dd_vector sums, eb_dd factor, eb_dd_vector terms, size_t count);

    /* columns is EB_LOW_DIM rows of EB_CHUNK values. */
    void (*sum_chunk)(const double *columns, size_t count, const double *origin,
                      eb_chunk_sums *sums);

    const eb_extremes *extremes;
    const eb_walks *walks;
    const eb_body_batch_kernels *body_batches;
    const eb_part_kernels *parts;
    const eb_region_kernels *regions;
    const eb_band_kernels *bands;
    const eb_neighbour_kernels *neighbours;
    eb_eigen_batch_solver *solve_eigen_batch;
} eb_kernels;

extern const eb_kernels eb_kernels_scalar;
extern const eb_kernels eb_kernels_avx2;
extern const eb_kernels eb_kernels_avx512;

#define EB_KERNEL_SETS 3

/* Lists the kernels that this processor can run, slowest first, and returns how many. */
size_t eb_kernels_supported(const eb_kernels *supported[EB_KERNEL_SETS]);

const eb_kernels *eb_kernels_best(void);

#endif
