/* A batch of bodies as a structure of arrays, and the kernels that place and test their boxes a
 * vector at a time. */
#ifndef EB_SIMD_BODY_BATCH_H
#define EB_SIMD_BODY_BATCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EB_BODY_BATCH_SIZE 32
/* Columns are filled up to a multiple of this. */
#define EB_BODY_BATCH_PADDING 8

typedef double eb_column[EB_BODY_BATCH_SIZE];

typedef struct eb_body_batch {
    _Alignas(64) eb_column position[3];
    eb_column rotation[4];
    eb_column half_extents[3];
    /* These three are filled only if has_shapes is set, because some body of the batch has a
     * shape. */
    eb_column shape_center[3];
    eb_column shape_axes[9];
    eb_column scale;
    bool has_shapes;
    size_t count;
} eb_body_batch;

typedef struct eb_body_batch_kernels {
    void (*aabbs)(const eb_body_batch *batch, eb_column *low, eb_column *high);

    /* Bit i is set where body i of one batch is apart from body i of the other. */
    uint32_t (*apart)(const eb_body_batch *a, const eb_body_batch *b);

    /* Writes the distance from a point to each box, less the slack. */
    void (*distances)(const eb_body_batch *batch, const double *point, double *distances);
} eb_body_batch_kernels;

extern const eb_body_batch_kernels eb_body_batches_scalar;
extern const eb_body_batch_kernels eb_body_batches_avx2;
extern const eb_body_batch_kernels eb_body_batches_avx512;

#endif
