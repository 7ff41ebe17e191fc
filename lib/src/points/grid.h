/* The cells that hold a tree's points, and the lowest and the highest cell of each column. Columns
 * run along the last axis.
 *
 * Cells hold counts alone. Whatever needs their points asks the tree, and so does a column that has
 * lost an end; that keeps a change O(log n) however tall the column is. */
#ifndef EB_POINTS_GRID_H
#define EB_POINTS_GRID_H

#include "points/cell_table.h"
#include "points/tree.h"

/* Up to here doubles tell neighbouring cells apart. */
#define EB_MAX_CELL_INDEX 0x1p53

typedef struct eb_grid {
    double size;
    eb_cell_table cells;   /* counting points */
    eb_cell_table columns; /* counting cells */
    eb_array lost_ends;    /* cells that have emptied in this edit, at the end of a column */
    uint32_t lost_count;
    size_t changes; /* since it was last used */
} eb_grid;

static inline double eb_grid_index(const eb_grid *grid, double coordinate) {
    return floor(coordinate / grid->size) + 0.0;
}

/* Can fail with EB_TOO_FINE. */
eb_status eb_grid_create(const eb_tree *tree, double size, eb_grid **grid);
void eb_grid_destroy(eb_grid *grid);

/* After a failure of either, the grid is only fit to be destroyed. */
eb_status eb_grid_insert(eb_grid *grid, const double *point);
eb_status eb_grid_remove(eb_grid *grid, const double *point);

/* Ends an edit, once the tree is whole again. */
void eb_grid_settle(eb_grid *grid, const eb_tree *tree);

/* Coordinates that enclose the cells from first to last on one axis, with room for rounding. */
void eb_grid_span(const eb_grid *grid, double first, double last, double *min, double *max);

#endif
