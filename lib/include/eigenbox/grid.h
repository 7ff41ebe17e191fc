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

/* 0, the default, lets the points decide: a power of two between 1/400 and 1/100 of the diagonal of
 * their axis-aligned box, but never too fine to number its cells.
 * EB_INVALID: not from 0 to EB_MAX_COORDINATE, or not 0 outside 2 and 3 dimensions. */
eb_status eb_grid_choose_size(eb_set *set, double cell_size);

/* Whether eb_grid_prepare would take O(1), and not O(n). */
bool eb_grid_is_ready(const eb_set *set);

/* Builds the grid if need be, and gives its cell size and its number of cells that hold points.
 * EB_INVALID: the set has another dimension. EB_EMPTY. EB_TOO_FINE: an index would pass 2^53. */
eb_status eb_grid_prepare(eb_set *set, double *cell_size, size_t *cell_count);

/* Straight after eb_grid_prepare: writes those cells, in order of index. */
void eb_grid_list(const eb_set *set, eb_cell *cells);

#ifdef __cplusplus
}
#endif

#endif
