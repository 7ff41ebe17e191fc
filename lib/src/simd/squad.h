/* Some bodies laid out by column, and the kernels that place and test them all at once. */
#ifndef EB_SIMD_SQUAD_H
#define EB_SIMD_SQUAD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EB_SQUAD_SIZE 32
/* Columns are filled up to a multiple of this. */
#define EB_SQUAD_PADDING 8

typedef double eb_column[EB_SQUAD_SIZE];

typedef struct eb_squad {
    _Alignas(64) eb_column position[3];
    eb_column rotation[4];
    eb_column half_extents[3];
    /* Only if one of them has a shape. */
    eb_column shape_center[3];
    eb_column shape_axes[9];
    eb_column scale;
    bool has_shapes;
    size_t count;
} eb_squad;

typedef struct eb_squad_kernels {
    void (*bounds)(const eb_squad *squad, eb_column *low, eb_column *high);

    /* Bit i is set where body i of one squad is apart from body i of the other. */
    uint32_t (*apart)(const eb_squad *a, const eb_squad *b);

    /* From a point, less the slack. */
    void (*distances)(const eb_squad *squad, const double *point, double *distances);
} eb_squad_kernels;

extern const eb_squad_kernels eb_squads_scalar;
extern const eb_squad_kernels eb_squads_avx2;
extern const eb_squad_kernels eb_squads_avx512;

#endif
