/* The kernels that find the points within a tolerance of a plane. All instruction sets round each
 * distance alike, and so find the same points. */
#ifndef EB_SIMD_BANDS_H
#define EB_SIMD_BANDS_H

#include <stddef.h>
#include <stdint.h>

/* The points p with |normal.p + offset| <= tolerance. */
typedef struct eb_band {
    double normal[3];
    double offset;
    double tolerance;
} eb_band;

/* The signed distance from the band's middle plane, rounded as in the kernels. */
static inline double eb_band_height(const eb_band *band, const double *point) {
    const double *normal = band->normal;
    return normal[0] * point[0] + normal[1] * point[1] + normal[2] * point[2] + band->offset;
}

/* Both read the points from first up to end, in three columns, and return how many are inside. */
typedef struct eb_band_kernels {
    size_t (*count)(const eb_band *band, double *const *columns, size_t first, size_t end);

    /* Also writes their indices, ascending. inside needs room for all the points that are read. */
    size_t (*select)(const eb_band *band, double *const *columns, size_t first, size_t end,
                     uint32_t *inside);
} eb_band_kernels;

extern const eb_band_kernels eb_bands_scalar;
extern const eb_band_kernels eb_bands_avx2;
extern const eb_band_kernels eb_bands_avx512;

#endif
