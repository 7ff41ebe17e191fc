/* A set's grid: its size, when it is built, and its cells. */
#include <eigenbox/grid.h>

#include <float.h>
#include <stdlib.h>

#include "points/set.h"

/* With an automatic size, the diagonal of the points' AABB is from this many cells long to twice as
 * many. */
static const double FEWEST_CELLS = 141;

/* The finest automatic size, relative to the largest coordinate. */
static const double FINEST = 4 / EB_MAX_CELL_INDEX;

static bool has_grids(const eb_set *set) {
    return set->dim == 2 || set->dim == 3;
}

eb_status eb_grid_choose_size(eb_set *set, double cell_size) {
    if (!(cell_size >= 0 && cell_size <= EB_MAX_COORDINATE) || (cell_size > 0 && !has_grids(set))) {
        return EB_INVALID;
    }
    if (cell_size != set->cell_size) {
        eb_set_drop_grids(set);
    }
    set->cell_size = cell_size;
    return EB_OK;
}

/* The largest power of two that is no more than a positive value. */
static double power_below(double value) {
    return ldexp(1, ilogb(value));
}

static double wanted_size(const eb_set *set) {
    if (set->cell_size > 0) {
        return set->cell_size;
    }
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
    eb_tree_bounds(&set->tree, low, high);
    double diagonal = 0;
    double largest = DBL_MIN / FINEST;
    for (size_t i = 0; i < set->dim; i++) {
        diagonal = hypot(diagonal, high[i] - low[i]);
        largest = eb_max(eb_max(-low[i], high[i]), largest);
    }
    return power_below(eb_max(diagonal / FEWEST_CELLS, FINEST * largest));
}

static bool has_size(const eb_grid *grid, double size) {
    return grid != NULL && grid->size == size;
}

bool eb_grid_is_ready(const eb_set *set) {
    if (set->grids[0] == NULL && set->grids[1] == NULL) {
        return false;
    }
    double size = wanted_size(set);
    return has_size(set->grids[0], size) || has_size(set->grids[1], size);
}

eb_status eb_grid_prepare(eb_set *set, double *cell_size, size_t *cell_count) {
    if (!has_grids(set)) {
        return EB_INVALID;
    }
    if (eb_set_live_count(set) == 0) {
        return EB_EMPTY;
    }
    double size = wanted_size(set);
    eb_grid *grid = set->grids[0];
    if (!has_size(grid, size)) {
        if (!has_size(set->grids[1], size)) {
            eb_set_drop_grid(set, 1);
            eb_status status = eb_grid_create(&set->tree, size, &set->grids[1]);
            if (set->grids[1] == NULL) {
                return status;
            }
        }
        /* The spare has the wanted size now, and changes places with the grid in use. */
        set->grids[0] = set->grids[1];
        set->grids[1] = grid;
    }
    set->grids[0]->changes = 0;
    *cell_size = size;
    *cell_count = set->grids[0]->cells.entries;
    return EB_OK;
}

static int compare_cells(const void *left, const void *right) {
    const int64_t *a = ((const eb_cell *)left)->index;
    const int64_t *b = ((const eb_cell *)right)->index;
    size_t i = 0;
    while (i < 2 && a[i] == b[i]) {
        i++;
    }
    return (a[i] > b[i]) - (a[i] < b[i]);
}

void eb_grid_list(const eb_set *set, eb_cell *cells) {
    const eb_cell_table *table = &set->grids[0]->cells;
    for (size_t entry = 0; entry < table->entries; entry++) {
        cells[entry] = (eb_cell){.count = *eb_cell_table_count(table, entry)};
        for (size_t i = 0; i < table->dim; i++) {
            cells[entry].index[i] = (int64_t)eb_cell_table_lane(table, entry)[i * EB_LEAF_SIZE];
        }
    }
    qsort(cells, table->entries, sizeof *cells, compare_cells);
}
