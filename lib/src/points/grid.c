#include "points/grid.h"

#include <float.h>
#include <stdlib.h>

#include "base/assertion.h"

/* How many cells past a lost end are looked up before the tree is asked. A column's next cell is
 * usually this near, and a lookup is far cheaper than a search. */
enum { NEARBY_CELLS = 3 };

/* A cell that has emptied at the top or the bottom of its column. */
typedef struct lost_end {
    double cell[EB_LOW_DIM];
    bool is_top;
} lost_end;

/* Writes the indices of a point's cell. Returns false if one is too large to be exact. */
static bool find_cell(const eb_grid *grid, const double *point, double *cell) {
    bool numbered = true;
    for (size_t i = 0; i < grid->cells.dim && i < EB_LOW_DIM; i++) {
        cell[i] = eb_grid_index(grid, point[i]);
        numbered &= fabs(cell[i]) < EB_MAX_CELL_INDEX;
    }
    return numbered;
}

static size_t last_axis(const eb_grid *grid) {
    return grid->cells.dim == 2 ? 1 : 2;
}

/* Two indices along the last axis: that of the column's lowest cell, and that of its highest. */
static double *ends_of(const eb_grid *grid, uint32_t column) {
    return eb_cell_table_lane(&grid->columns, column) + last_axis(grid) * EB_LEAF_SIZE;
}

eb_status eb_grid_insert(eb_grid *grid, const double *point) {
    double cell[EB_LOW_DIM] = {0};
    if (!find_cell(grid, point, cell)) {
        return EB_TOO_FINE;
    }
    uint32_t entry = eb_cell_table_add(&grid->cells, cell);
    if (entry == EB_NONE) {
        return EB_NO_MEMORY;
    }
    if (*eb_cell_table_count(&grid->cells, entry) > 1) {
        return EB_OK;
    }
    uint32_t column = eb_cell_table_add(&grid->columns, cell);
    if (column == EB_NONE) {
        return EB_NO_MEMORY;
    }
    double *ends = ends_of(grid, column);
    ends[0] = eb_min(cell[last_axis(grid)], ends[0]);
    ends[1] = eb_max(cell[last_axis(grid)], ends[1]);
    return EB_OK;
}

eb_status eb_grid_remove(eb_grid *grid, const double *point) {
    lost_end lost = {0};
    find_cell(grid, point, lost.cell);
    if (eb_cell_table_take(&grid->cells, lost.cell) != EB_NONE) {
        return EB_OK;
    }
    uint32_t column = eb_cell_table_take(&grid->columns, lost.cell);
    for (size_t end = 0; column != EB_NONE && end < 2; end++) {
        if (ends_of(grid, column)[end] != lost.cell[last_axis(grid)]) {
            continue;
        }
        if (!eb_array_reserve(&grid->lost_ends, (size_t)grid->lost_count + 1, sizeof lost)) {
            return EB_NO_MEMORY;
        }
        lost.is_top = end == 1;
        ((lost_end *)grid->lost_ends.items)[grid->lost_count++] = lost;
    }
    return EB_OK;
}

void eb_grid_span(const eb_grid *grid, double first, double last, double *min, double *max) {
    *min = (first - 2 * DBL_EPSILON * (fabs(first) + 1)) * grid->size - DBL_TRUE_MIN;
    *max = (last + 1 + 2 * DBL_EPSILON * (fabs(last) + 1)) * grid->size + DBL_TRUE_MIN;
}

/* A search of the tree for the new end of a column. The region from min to max shrinks to the cells
 * beyond the best one so far, so that the tree skips the others. */
typedef struct end_search {
    const eb_grid *grid;
    const eb_tree *tree;
    const lost_end *lost;
    double best;
    double min[EB_LOW_DIM];
    double max[EB_LOW_DIM];
} end_search;

static bool consider_point(void *context, uint32_t slot) {
    end_search *search = context;
    size_t up = last_axis(search->grid);
    double point[EB_LOW_DIM] = {0};
    double cell[EB_LOW_DIM] = {0};
    eb_tree_read(search->tree, slot, point);
    find_cell(search->grid, point, cell);
    bool is_top = search->lost->is_top;
    bool is_in_column =
        cell[0] == search->lost->cell[0] && cell[up - 1] == search->lost->cell[up - 1];
    bool is_further = is_top ? cell[up] > search->best : cell[up] < search->best;
    if (is_in_column && is_further) {
        double unused = 0;
        search->best = cell[up];
        if (is_top) {
            eb_grid_span(search->grid, cell[up] + 1, cell[up] + 1, &search->min[up], &unused);
        } else {
            eb_grid_span(search->grid, cell[up] - 1, cell[up] - 1, &unused, &search->max[up]);
        }
    }
    return true;
}

/* Returns the index of the column's new end. ends may be out of date, but only by being too
 * wide. */
static double find_end(const eb_grid *grid, const eb_tree *tree, const lost_end *lost,
                       const double *ends) {
    size_t up = last_axis(grid);
    lost_end near = *lost;
    near.cell[up] = ends[lost->is_top];
    for (int step = 0; step <= NEARBY_CELLS; step++) {
        if (eb_cell_table_find(&grid->cells, near.cell) != EB_NONE) {
            return near.cell[up];
        }
        near.cell[up] += lost->is_top ? -1 : 1;
    }
    end_search search = {grid, tree, lost, lost->is_top ? -INFINITY : INFINITY, {0}, {0}};
    for (size_t i = 0; i < up; i++) {
        eb_grid_span(grid, lost->cell[i], lost->cell[i], &search.min[i], &search.max[i]);
    }
    eb_grid_span(grid, ends[0], ends[1], &search.min[up], &search.max[up]);
    eb_tree_visit(tree, (eb_range){search.min, search.max, lost->is_top}, consider_point, &search);
    EB_ASSERT(isfinite(search.best)); /* a column that is in the table has a point */
    return search.best;
}

void eb_grid_settle(eb_grid *grid, const eb_tree *tree) {
    for (size_t i = 0; i < grid->lost_count; i++) {
        const lost_end *lost = (const lost_end *)grid->lost_ends.items + i;
        uint32_t column = eb_cell_table_find(&grid->columns, lost->cell);
        if (column != EB_NONE) {
            double *ends = ends_of(grid, column);
            ends[lost->is_top] = find_end(grid, tree, lost, ends);
        }
    }
    grid->lost_count = 0;
    eb_array_free(&grid->lost_ends);
}

eb_status eb_grid_create(const eb_tree *tree, double size, eb_grid **grid) {
    EB_ASSERT((tree->dim == 2 || tree->dim == 3) && size > 0);
    eb_grid *made = malloc(sizeof *made);
    if (made == NULL) {
        return EB_NO_MEMORY;
    }
    *made = (eb_grid){.size = size,
                      .cells = {.dim = tree->dim, .lanes = 1},
                      .columns = {.dim = tree->dim, .lanes = 2}};
    eb_status status = EB_OK;
    double point[EB_LOW_DIM] = {0};
    for (uint32_t position = 0; status == EB_OK && eb_tree_next(tree, &position, point);) {
        status = eb_grid_insert(made, point);
    }
    if (status != EB_OK) {
        eb_grid_destroy(made);
        return status;
    }
    *grid = made;
    return EB_OK;
}

void eb_grid_destroy(eb_grid *grid) {
    if (grid != NULL) {
        eb_cell_table_free(&grid->cells);
        eb_cell_table_free(&grid->columns);
        eb_array_free(&grid->lost_ends);
        free(grid);
    }
}
