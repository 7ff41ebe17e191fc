/* The SIMD kernels for the sums of moments. The build compiles this file twice, for AVX2 and for
 * AVX-512. */
#include "math/lanes.h"
#include "simd/kernels.h"

/* A double-double in each lane. The wide_ functions mirror the dd_ functions of math/dd.h. */
typedef struct dd_lanes {
    lanes hi;
    lanes lo;
} dd_lanes;

static inline dd_lanes wide_sum(lanes a, lanes b) {
    lanes sum = a + b;
    lanes part = sum - a;
    return (dd_lanes){sum, (a - (sum - part)) + (b - part)};
}

static inline dd_lanes wide_add(dd_lanes a, dd_lanes b) {
    dd_lanes sum = wide_sum(a.hi, b.hi);
    lanes rest = sum.lo + (a.lo + b.lo);
    lanes hi = sum.hi + rest;
    return (dd_lanes){hi, rest - (hi - sum.hi)};
}

static inline dd_lanes wide_mul(dd_lanes a, dd_lanes b) {
    lanes product = a.hi * b.hi;
    return (dd_lanes){product, lanes_fused(a.hi, b.hi, product) + (a.hi * b.lo + a.lo * b.hi)};
}

static inline dd_lanes wide_load(eb_dd_vector vector, size_t index) {
    return (dd_lanes){lanes_load(vector.hi + index), lanes_load(vector.lo + index)};
}

static eb_dd wide_total(dd_lanes a) {
    eb_dd total = {0, 0};
    for (int lane = 0; lane < LANES; lane++) {
        total = dd_add(total, (eb_dd){a.hi[lane], a.lo[lane]});
    }
    return total;
}

static void add_scaled(eb_dd_vector sums, eb_dd factor, eb_dd_vector terms, size_t count) {
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        dd_lanes wide_factor = {lanes_all(factor.hi), lanes_all(factor.lo)};
        dd_lanes sum = wide_add(wide_load(sums, i), wide_mul(wide_factor, wide_load(terms, i)));
        lanes_store(sums.hi + i, sum.hi);
        lanes_store(sums.lo + i, sum.lo);
    }
    for (; i < count; i++) {
        dd_set(sums, i, dd_add(dd_get(sums, i), dd_mul(factor, dd_get(terms, i))));
    }
}

static void sum_chunk(const double *columns, size_t count, const double *origin,
                      eb_chunk_sums *sums) {
    enum { PRODUCTS = sizeof sums->second / sizeof sums->second[0] };
    EB_ASSERT(count % LANES == 0 && count <= EB_CHUNK);
    dd_lanes first[EB_LOW_DIM] = {0};
    dd_lanes second[PRODUCTS] = {0};
    for (size_t point = 0; point < count; point += LANES) {
        dd_lanes offset[EB_LOW_DIM];
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            offset[i] = wide_sum(lanes_load(columns + i * EB_CHUNK + point), lanes_all(-origin[i]));
            first[i] = wide_add(first[i], offset[i]);
        }
        size_t product = 0;
        for (size_t i = 0; i < EB_LOW_DIM; i++) {
            for (size_t j = i; j < EB_LOW_DIM; j++, product++) {
                second[product] = wide_add(second[product], wide_mul(offset[i], offset[j]));
            }
        }
    }
    for (size_t i = 0; i < EB_LOW_DIM; i++) {
        sums->first[i] = wide_total(first[i]);
    }
    for (size_t i = 0; i < PRODUCTS; i++) {
        sums->second[i] = wide_total(second[i]);
    }
}

const eb_kernels LANES_KERNELS = {LANES_NAME,
                                  add_scaled,
                                  sum_chunk,
                                  &LANES_EXTREMES,
                                  &LANES_WALKS,
                                  &LANES_BODY_BATCHES,
                                  &LANES_PARTS,
                                  &LANES_REGIONS,
                                  &LANES_BANDS,
                                  &LANES_NEIGHBOURS,
                                  LANES_SOLVE_EIGEN_BATCH};
