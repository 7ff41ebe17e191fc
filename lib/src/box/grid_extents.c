/* The corner of a cell that reaches furthest along an axis is the same for all cells. So only each
 * cell's index is projected, in units of cells, and that corner's offset is added at the end. */
#include "box/grid_extents.h"

#include <float.h>

typedef struct grid_frame {
    const eb_grid *grid;
    const eb_tree *tree;
    size_t dim;
    const double *origin;
    const double *axes;
    double in_cells[EB_LOW_DIM]; /* the origin, in units of cells */
} grid_frame;

typedef struct extents {
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
} extents;

static extents scan_cells(const grid_frame *frame, const eb_cell_table *table, size_t first_block,
                          size_t blocks) {
    extents found = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    const double *start =
        (const double *)table->blocks.items + first_block * frame->dim * EB_LEAF_SIZE;
    frame->tree->kernels->extremes->scan(start, blocks, frame->dim, frame->in_cells, frame->axes,
                                         found.low, found.high);
    return found;
}

/* How far a unit cell reaches along an axis, below and above its own index. */
static void cell_reach(const double *axis, size_t dim, double *below, double *above) {
    *below = 0;
    *above = 0;
    for (size_t i = 0; i < dim; i++) {
        *below += eb_min(axis[i], 0);
        *above += eb_max(axis[i], 0);
    }
}

/* The search for the points near one supporting plane. */
typedef struct slab {
    const grid_frame *frame;
    double direction[EB_LOW_DIM];
    double min_height; /* cells whose index is lower than this along the direction cannot matter */
    double best;       /* the greatest height of a point so far */
} slab;

static bool consider_point(void *context, uint32_t slot) {
    slab *side = context;
    double point[EB_LOW_DIM] = {0};
    eb_tree_read(side->frame->tree, slot, point);
    double height = eb_height(point, 1, side->frame->dim, side->frame->origin, side->direction);
    side->best = eb_max(height, side->best);
    return true;
}

/* Reads the points in the part of one column that lies in the slab. */
static void search_column(const grid_frame *frame, slab *side, const double *lane) {
    size_t up = frame->dim == 2 ? 1 : 2;
    bool from_top = side->direction[up] > 0;
    double excess =
        eb_height(lane + from_top, EB_LEAF_SIZE, frame->dim, frame->in_cells, side->direction) -
        side->min_height;
    if (excess < 0) {
        return;
    }
    double slope = fabs(side->direction[up]);
    double depth = slope > 0 ? floor(excess / slope) : INFINITY;
    double bottom = lane[up * EB_LEAF_SIZE];
    double top = lane[up * EB_LEAF_SIZE + 1];
    double min[EB_LOW_DIM];
    double max[EB_LOW_DIM];
    for (size_t i = 0; i < up; i++) {
        eb_grid_span(frame->grid, lane[i * EB_LEAF_SIZE], lane[i * EB_LEAF_SIZE], &min[i], &max[i]);
    }
    eb_grid_span(frame->grid, from_top ? eb_max(top - depth, bottom) : bottom,
                 from_top ? top : eb_min(bottom + depth, top), &min[up], &max[up]);
    eb_tree_visit(frame->tree, (eb_range){min, max, false}, consider_point, side);
}

/* Makes a slab for each side of the box. The furthest cell holds a point, so the extreme point lies
 * in no cell that is more than one cell's depth behind that one. This depth is the direction's
 * 1-norm; the paper's sqrt(3) / 2 is too little. */
static void place_slabs(const grid_frame *frame, const extents *cells, slab *sides) {
    size_t dim = frame->dim;
    double largest = eb_max_abs(frame->in_cells, dim) + eb_max_abs(cells->low, dim) +
                     eb_max_abs(cells->high, dim);
    double rounding = 16 * DBL_EPSILON * (largest + 1);
    for (size_t side = 0; side < 2 * dim; side++) {
        size_t axis = side / 2;
        bool against = side % 2 == 1;
        sides[side] = (slab){.frame = frame, .best = -INFINITY};
        sides[side].min_height = (against ? -cells->low[axis] : cells->high[axis]) - rounding;
        for (size_t i = 0; i < dim; i++) {
            double entry = frame->axes[axis * dim + i];
            sides[side].direction[i] = against ? -entry : entry;
            sides[side].min_height -= fabs(entry);
        }
    }
}

/* EB_METHOD_GRID_EXACT: goes from the cells' extents to the points', by searching the columns that
 * reach into a slab. */
static void refine(const grid_frame *frame, const extents *cells, double *low, double *high) {
    enum { BLOCKS_AT_ONCE = 4, COLUMNS_AT_ONCE = BLOCKS_AT_ONCE * EB_LEAF_SIZE / 2 };
    const eb_cell_table *columns = &frame->grid->columns;
    size_t blocks = eb_cell_table_blocks(columns);
    slab sides[2 * EB_LOW_DIM] = {0};
    place_slabs(frame, cells, sides);
    for (size_t block = 0; block < blocks; block += BLOCKS_AT_ONCE) {
        extents some =
            scan_cells(frame, columns, block, eb_min_size(blocks - block, BLOCKS_AT_ONCE));
        size_t first = block / BLOCKS_AT_ONCE * COLUMNS_AT_ONCE;
        size_t end = eb_min_size(first + COLUMNS_AT_ONCE, columns->entries);
        for (size_t side = 0; side < 2 * frame->dim; side++) {
            double reach = side % 2 == 1 ? -some.low[side / 2] : some.high[side / 2];
            for (size_t column = first; reach >= sides[side].min_height && column < end; column++) {
                search_column(frame, &sides[side], eb_cell_table_lane(columns, column));
            }
        }
    }
    for (size_t axis = 0; axis < frame->dim; axis++) {
        high[axis] = eb_max(sides[2 * axis].best, high[axis]);
        low[axis] = eb_min(-sides[2 * axis + 1].best, low[axis]);
    }
}

void eb_grid_extents_widen(const eb_grid *grid, const eb_tree *tree, eb_method method,
                           const double *origin, const double *axes, double *low, double *high) {
    size_t dim = tree->dim == 2 ? 2 : 3;
    grid_frame frame = {grid, tree, dim, origin, axes, {0}};
    for (size_t i = 0; i < dim; i++) {
        frame.in_cells[i] = origin[i] / grid->size;
    }
    bool all_cells = method == EB_METHOD_AGP || method == EB_METHOD_AGP_CENTERS;
    const eb_cell_table *table = all_cells ? &grid->cells : &grid->columns;
    extents cells = scan_cells(&frame, table, 0, eb_cell_table_blocks(table));
    if (method == EB_METHOD_GRID_EXACT) {
        refine(&frame, &cells, low, high);
        return;
    }
    for (size_t axis = 0; axis < dim; axis++) {
        double below = 0;
        double above = 0;
        cell_reach(axes + axis * dim, dim, &below, &above);
        if (method == EB_METHOD_AGP_CENTERS || method == EB_METHOD_EGP_CENTERS) {
            double centre = (below + above) / 2;
            below = centre - sqrt((double)dim) / 2;
            above = centre + sqrt((double)dim) / 2;
        }
        /* A tilted box's rounding error grows with the cell, which may be far larger than any
         * coordinate. */
        double margin = above - below > 1 ? 4 * DBL_EPSILON * (above - below) : 0;
        below -= margin;
        above += margin;
        low[axis] = eb_min((cells.low[axis] + below) * grid->size, low[axis]);
        high[axis] = eb_max((cells.high[axis] + above) * grid->size, high[axis]);
    }
}
