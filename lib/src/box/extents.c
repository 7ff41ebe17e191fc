#include "box/extents.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "box/grid_extents.h"
#include "points/set.h"

static void widen(const double *restrict heights, size_t dim, double *restrict low,
                  double *restrict high) {
    for (size_t i = 0; i < dim; i++) {
        low[i] = eb_min(heights[i], low[i]);
        high[i] = eb_max(heights[i], high[i]);
    }
}

/* rows holds count points, which this overwrites, and has room for two whole chunks. */
static void widen_by_chunk(double *rows, size_t count, size_t dim, const double *origin,
                           const double *axes, double *low, double *high) {
    double *heights = axes != NULL ? rows + EB_CHUNK * dim : rows;
    if (axes != NULL) {
        for (size_t row = 0; row < count; row++) {
            for (size_t i = 0; i < dim; i++) {
                rows[row * dim + i] -= origin[i];
            }
        }
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)count, (int)dim, (int)dim, 1,
                    rows, (int)dim, axes, (int)dim, 0, heights, (int)dim);
    }
    for (size_t row = 0; row < count; row++) {
        widen(heights + row * dim, dim, low, high);
    }
}

/* Scans a set of more than 3 dimensions. Each chunk holds live rows in order of age, so BLAS rounds
 * the same way wherever the set's storage has gaps. */
static eb_status scan_rows(const eb_set *set, const double *origin, const double *axes, double *low,
                           double *high) {
    size_t dim = set->dim;
    double *rows = malloc(2 * dim * EB_CHUNK * sizeof(double));
    if (rows == NULL) {
        return EB_NO_MEMORY;
    }
    size_t cursor = 0;
    size_t count = eb_set_list_by_age(set, &cursor, EB_CHUNK, NULL, rows);
    while (count > 0 && !eb_is_cancelled()) {
        widen_by_chunk(rows, count, dim, origin, axes, low, high);
        count = eb_set_list_by_age(set, &cursor, EB_CHUNK, NULL, rows);
    }
    free(rows);
    return count == 0 ? EB_OK : EB_CALLED_OFF;
}

eb_status eb_extents_widen(eb_set *set, eb_method method, const double *origin, const double *axes,
                           double *low, double *high) {
    static const double zero[EB_LOW_DIM] = {0};
    static const double identity[EB_LOW_DIM][EB_LOW_DIM * EB_LOW_DIM] = {
        {1}, {1, 0, 0, 1}, {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    if (eb_set_has_rows(set)) {
        return scan_rows(set, origin, axes, low, high);
    }
    if (axes == NULL) {
        origin = zero;
        axes = identity[set->dim - 1];
    }
    if (eb_method_uses_grid(method)) {
        EB_ASSERT(set->grids[0] != NULL);
        eb_grid_extents_widen(set->grids[0], &set->tree, method, origin, axes, low, high);
    } else if (method == EB_METHOD_AP) {
        eb_tree_scan_extents(&set->tree, origin, axes, low, high);
    } else {
        eb_tree_search_extents(&set->tree, origin, axes, low, high);
    }
    return EB_OK;
}

/* Lays up to a chunk of points out as the tree's leaves are, for the kernel that scans those. */
static void widen_by_blocks(const double *points, size_t count, size_t dim, const double *origin,
                            const double *axes, double *low, double *high) {
    _Alignas(64) double blocks[EB_CHUNK * EB_LOW_DIM];
    size_t block_count = eb_divide_up(count, EB_LEAF_SIZE);
    for (size_t k = 0; k < block_count * EB_LEAF_SIZE; k++) {
        double *lane = blocks + k / EB_LEAF_SIZE * dim * EB_LEAF_SIZE + k % EB_LEAF_SIZE;
        for (size_t i = 0; i < dim; i++) {
            lane[i * EB_LEAF_SIZE] = k < count ? points[k * dim + i] : NAN;
        }
    }
    eb_kernels_best()->extremes->scan(blocks, block_count, dim, origin, axes, low, high);
}

eb_status eb_extents_of_points(const double *points, size_t count, size_t dim, const double *origin,
                               const double *axes, double *low, double *high) {
    for (size_t i = 0; i < dim; i++) {
        low[i] = INFINITY;
        high[i] = -INFINITY;
    }
    double *rows = dim > EB_LOW_DIM ? malloc(2 * dim * EB_CHUNK * sizeof(double)) : NULL;
    if (dim > EB_LOW_DIM && rows == NULL) {
        return EB_NO_MEMORY;
    }
    size_t done = 0;
    for (; done < count && !eb_is_cancelled(); done += EB_CHUNK) {
        size_t size = eb_min_size(count - done, EB_CHUNK);
        if (rows == NULL) {
            widen_by_blocks(points + done * dim, size, dim, origin, axes, low, high);
        } else {
            memcpy(rows, points + done * dim, size * dim * sizeof(double));
            widen_by_chunk(rows, size, dim, origin, axes, low, high);
        }
    }
    free(rows);
    return done >= count ? EB_OK : EB_CALLED_OFF;
}
