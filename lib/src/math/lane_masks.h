/* Masks for math/lanes.h: operations that only touch the lanes whose bits are set. Each reads the
 * lowest LANES bits, and ignores the rest. */
#ifndef EB_MATH_LANE_MASKS_H
#define EB_MATH_LANE_MASKS_H

#include "math/lanes.h"

#if LANES == 8

/* a where the bit is set, and b elsewhere. */
EB_INLINE lanes lanes_where(unsigned bits, lanes a, lanes b) {
    return _mm512_mask_blend_pd((__mmask8)bits, b, a);
}

/* a where the bit is set, and zero elsewhere, even where a is NaN. */
EB_INLINE lanes lanes_only(unsigned bits, lanes a) {
    return _mm512_maskz_mov_pd((__mmask8)bits, a);
}

#elif LANES == 4

/* AVX2 has no mask registers, and a table is quicker than spreading the bits by arithmetic. */
EB_INLINE lanes lanes_mask(unsigned bits) {
    static const _Alignas(32)
        int64_t masks[16][4] = {{0, 0, 0, 0},   {-1, 0, 0, 0},   {0, -1, 0, 0},   {-1, -1, 0, 0},
                                {0, 0, -1, 0},  {-1, 0, -1, 0},  {0, -1, -1, 0},  {-1, -1, -1, 0},
                                {0, 0, 0, -1},  {-1, 0, 0, -1},  {0, -1, 0, -1},  {-1, -1, 0, -1},
                                {0, 0, -1, -1}, {-1, 0, -1, -1}, {0, -1, -1, -1}, {-1, -1, -1, -1}};
    return _mm256_castsi256_pd(_mm256_load_si256((const void *)masks[bits % 16]));
}

EB_INLINE lanes lanes_where(unsigned bits, lanes a, lanes b) {
    return _mm256_blendv_pd(b, a, lanes_mask(bits));
}

EB_INLINE lanes lanes_only(unsigned bits, lanes a) {
    return _mm256_and_pd(lanes_mask(bits), a);
}

#else

EB_INLINE lanes lanes_where(unsigned bits, lanes a, lanes b) {
    return (bits & 1U) != 0 ? a : b;
}

EB_INLINE lanes lanes_only(unsigned bits, lanes a) {
    return lanes_where(bits, a, 0);
}

#endif

#endif
