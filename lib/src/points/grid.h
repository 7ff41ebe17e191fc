/* A sparse uniform grid over a tree's points: the cells that hold points, and the lowest and the
 * highest cell of each column. Columns run along the last axis.
 *
 * A cell holds only a count. Whatever needs the points of a cell asks the tree, and so does a
 * column whose lowest or highest cell has emptied. That keeps a change O(log n), however tall the
 * column is. */
#ifndef EB_POINTS_GRID_H
#define EB_POINTS_GRID_H

#include "points/cell_table.h"
#include "points/tree.h"

/* Up to here doubles tell neighbouring cells apart. */
#define EB_MAX_CELL_INDEX 0x1p53

typedef struct eb_grid {
    double size;           /* the side of a cell */
    eb_cell_table cells;   /* counts the points in each cell */
    eb_cell_table columns; /* counts the cells in each column */
    eb_array lost_ends;    /* cells that have emptied in this edit, at the end of a column */
    uint32_t lost_count;
    size_t changes; /* points added or removed while it was the set's spare grid */
} eb_grid;

static inline double eb_grid_index(const eb_grid *grid, double coordinate) {
    return floor(coordinate / grid->size) + 0.0;
}

/* Can fail with EB_TOO_FINE. */
eb_status eb_grid_create(const eb_tree *tree, double size, eb_grid **grid);
void eb_grid_destroy(eb_grid *grid);

/* After a failure of either function, the grid is only fit to be destroyed. */
eb_status eb_grid_insert(eb_grid *grid, const double *point);
eb_status eb_grid_remove(eb_grid *grid, const double *point);

/* Finds new ends for the columns that have lost one. Call it after the tree's edit has ended. */
void eb_grid_settle(eb_grid *grid, const eb_tree *tree);

/* Writes coordinates that enclose the cells from first to last on one axis, with a margin for
 * rounding. */
void eb_grid_span(const eb_grid *grid, double first, double last, double *min, double *max);

#endif
