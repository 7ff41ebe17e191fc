/* The portable kernels for the sums of moments. Tests hold the SIMD kernels to these. */
#include "simd/kernels.h"

static void add_scaled(eb_dd_vector sums, eb_dd factor, eb_dd_vector terms, size_t count) {
    for (size_t i = 0; i < count; i++) {
        dd_set(sums, i, dd_add(dd_get(sums, i), dd_mul(factor, dd_get(terms, i))));
    }
}

static void sum_chunk(const double *columns, size_t count, const double *origin,
                      eb_chunk_sums *sums) {
    *sums = (eb_chunk_sums){0};
    for (size_t point = 0; point < count; point++) {
        eb_dd offset[EB_LOW_DIM];
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            offset[i] = dd_sum(columns[i * EB_CHUNK + point], -origin[i]);
            sums->first[i] = dd_add(sums->first[i], offset[i]);
        }
        eb_dd *second = sums->second;
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            for (size_t j = i; j < EB_LOW_DIM; j++, second++) {
                *second = dd_add(*second, dd_mul(offset[i], offset[j]));
            }
        }
    }
}

const eb_kernels eb_kernels_scalar = {"scalar",
                                      add_scaled,
                                      sum_chunk,
                                      &eb_extremes_scalar,
                                      &eb_walks_scalar,
                                      &eb_body_batches_scalar,
                                      &eb_part_kernels_scalar,
                                      &eb_region_kernels_scalar,
                                      &eb_bands_scalar,
                                      &eb_neighbour_kernels_scalar,
                                      eb_solve_eigen_batch_scalar};
