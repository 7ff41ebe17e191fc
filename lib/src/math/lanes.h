/* A thin layer over SIMD intrinsics, so that a kernel is written once for all instruction sets.
 *
 * The type lanes is a register of LANES doubles. The build picks the instruction set for each file
 * that includes this header; where it picks none, lanes is a single double. Plain arithmetic on
 * lanes uses the compiler's vector operators. Macros such as LANES_KERNELS name the table that a
 * file exports, so that each compilation of the file defines a different symbol. */
#ifndef EB_MATH_LANES_H
#define EB_MATH_LANES_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define EB_INLINE static inline __attribute__((always_inline))

#if defined(EB_LANES_AVX512)

#include <immintrin.h>

#define LANES 8
#define LANES_NAME "avx512"
#define LANES_KERNELS eb_kernels_avx512
#define LANES_EXTREMES eb_extremes_avx512
#define LANES_WALKS eb_walks_avx512
#define LANES_BODY_BATCHES eb_body_batches_avx512
#define LANES_PARTS eb_part_kernels_avx512
#define LANES_REGIONS eb_region_kernels_avx512
#define LANES_BANDS eb_bands_avx512
#define LANES_NEIGHBOURS eb_neighbour_kernels_avx512
#define LANES_SOLVE_EIGEN_BATCH eb_solve_eigen_batch_avx512
#define LANES_LANE_TESTS eb_lane_tests_avx512
#define LANES_CALL(name) _mm512_##name##_pd
typedef __m512d lanes;

/* Bit i is set where a[i] > b[i]. */
static inline unsigned lanes_above(lanes a, lanes b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
}

static inline double lanes_greatest(lanes a) {
    return _mm512_reduce_max_pd(a);
}

static inline lanes lanes_abs(lanes a) {
    return _mm512_abs_pd(a);
}

/* In each lane, a > b ? then : otherwise. */
static inline lanes lanes_if_above(lanes a, lanes b, lanes then, lanes otherwise) {
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_GT_OQ), otherwise, then);
}

#elif defined(EB_LANES_AVX2)

#include <immintrin.h>

#define LANES 4
#define LANES_NAME "avx2"
#define LANES_KERNELS eb_kernels_avx2
#define LANES_EXTREMES eb_extremes_avx2
#define LANES_WALKS eb_walks_avx2
#define LANES_BODY_BATCHES eb_body_batches_avx2
#define LANES_PARTS eb_part_kernels_avx2
#define LANES_REGIONS eb_region_kernels_avx2
#define LANES_BANDS eb_bands_avx2
#define LANES_NEIGHBOURS eb_neighbour_kernels_avx2
#define LANES_SOLVE_EIGEN_BATCH eb_solve_eigen_batch_avx2
#define LANES_LANE_TESTS eb_lane_tests_avx2
#define LANES_CALL(name) _mm256_##name##_pd
typedef __m256d lanes;

static inline unsigned lanes_above(lanes a, lanes b) {
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ));
}

static inline double lanes_greatest(lanes a) {
    __m128d half = _mm_max_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_cvtsd_f64(_mm_max_sd(half, _mm_unpackhi_pd(half, half)));
}

static inline lanes lanes_abs(lanes a) {
    return _mm256_andnot_pd(_mm256_set1_pd(-0.0), a);
}

static inline lanes lanes_if_above(lanes a, lanes b, lanes then, lanes otherwise) {
    return _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(a, b, _CMP_GT_OQ));
}

#else

#define LANES 1
#define LANES_EXTREMES eb_extremes_scalar
#define LANES_WALKS eb_walks_scalar
#define LANES_BODY_BATCHES eb_body_batches_scalar
#define LANES_PARTS eb_part_kernels_scalar
#define LANES_REGIONS eb_region_kernels_scalar
#define LANES_BANDS eb_bands_scalar
#define LANES_NEIGHBOURS eb_neighbour_kernels_scalar
#define LANES_SOLVE_EIGEN_BATCH eb_solve_eigen_batch_scalar
#define LANES_LANE_TESTS eb_lane_tests_scalar
typedef double lanes;

static inline unsigned lanes_above(lanes a, lanes b) {
    return a > b;
}

static inline double lanes_greatest(lanes a) {
    return a;
}

static inline lanes lanes_all(double value) {
    return value;
}

static inline lanes lanes_load(const double *values) {
    return *values;
}

static inline void lanes_store(double *values, lanes a) {
    *values = a;
}

static inline lanes lanes_min(lanes a, lanes b) {
    return a < b ? a : b;
}

static inline lanes lanes_max(lanes a, lanes b) {
    return a > b ? a : b;
}

static inline lanes lanes_abs(lanes a) {
    return fabs(a);
}

static inline lanes lanes_if_above(lanes a, lanes b, lanes then, lanes otherwise) {
    return a > b ? then : otherwise;
}

static inline lanes lanes_sqrt(lanes a) {
    return sqrt(a);
}

#endif

/* Copies those of eight values whose bit is set to the front of picked, and returns how many.
 * picked needs room for eight, however few are set. */
static inline size_t lanes_pick(uint32_t *picked, const uint32_t *values, unsigned bits) {
#if LANES == 8
    __m512i all = _mm512_castsi256_si512(_mm256_loadu_si256((const void *)values));
    __m512i packed = _mm512_maskz_compress_epi32((__mmask16)bits, all);
    _mm256_storeu_si256((void *)picked, _mm512_castsi512_si256(packed));
    return (size_t)__builtin_popcount(bits);
#else
    size_t count = 0;
    for (; bits != 0; bits &= bits - 1) {
        picked[count++] = values[__builtin_ctz(bits)];
    }
    return count;
#endif
}

#if LANES > 1

static inline lanes lanes_all(double value) {
    return LANES_CALL(set1)(value);
}

static inline lanes lanes_load(const double *values) {
    return LANES_CALL(loadu)(values);
}

static inline void lanes_store(double *values, lanes a) {
    LANES_CALL(storeu)(values, a);
}

/* lanes_min and lanes_max give b where a is NaN. */
static inline lanes lanes_min(lanes a, lanes b) {
    return LANES_CALL(min)(a, b);
}

static inline lanes lanes_max(lanes a, lanes b) {
    return LANES_CALL(max)(a, b);
}

static inline lanes lanes_sqrt(lanes a) {
    return LANES_CALL(sqrt)(a);
}

/* a * b - c, rounded once. */
static inline lanes lanes_fused(lanes a, lanes b, lanes c) {
    return LANES_CALL(fmsub)(a, b, c);
}

#endif

#endif
