/* A set's sparse grid, in 2 and 3 dimensions. A point's cell is floor(x / cell_size) on each axis.
 * The grid is built at its first use, in O(n), and from then on follows every change. */
#ifndef EIGENBOX_GRID_H
#define EIGENBOX_GRID_H

#include <eigenbox/set.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct eb_cell {
    int64_t index[3]; /* the last is 0 in 2 dimensions */
    size_t count;
} eb_cell;

/* Sets the size of the cells. With 0, the default, the points decide: the size is a power of two
 * between 1/400 and 1/100 of the diagonal of their axis-aligned bounding box, but never so small
 * that the cells cannot be numbered.
 * EB_INVALID: cell_size is not from 0 to EB_MAX_COORDINATE, or it is not 0 and the set has neither
 * 2 nor 3 dimensions. */
eb_status eb_grid_choose_size(eb_set *set, double cell_size);

/* Whether eb_grid_prepare would take O(1), and not O(n). */
bool eb_grid_is_ready(const eb_set *set);

/* Builds the grid if need be, and gives its cell size and the number of cells that hold points.
 * EB_INVALID: the set has neither 2 nor 3 dimensions. EB_EMPTY: it has no points.
 * EB_TOO_FINE: the index of a cell would pass 2^53. */
eb_status eb_grid_prepare(eb_set *set, double *cell_size, size_t *cell_count);

/* Writes the cells that hold points, in order of index. Call it straight after eb_grid_prepare,
 * which says how many cells to make room for. */
void eb_grid_list(const eb_set *set, eb_cell *cells);

#ifdef __cplusplus
}
#endif

#endif
