/* A balanced k-d tree that is built only as deep as a search for connected points needs it.
 *
 * Its cells follow the points, unlike those of a grid, so they need no numbering, and the ratio of
 * the gap to the set's extent does not matter. Cell 1 is the root, and the halves of cell i are 2i
 * and 2i + 1. Work on one cell touches only its own points and the cells below it, so threads can
 * work on cells that do not contain each other. */
#ifndef EB_SEGMENT_CELL_TREE_H
#define EB_SEGMENT_CELL_TREE_H

#include "math/aabb.h"
#include "points/tree.h"

#define EB_ROOT_CELL 1
/* A cell of no more points than this is never split. */
#define EB_CELL_LEAF_SIZE 16

typedef struct eb_kd_cell {
    eb_aabb bounds;
    uint32_t first; /* its points are a range of the tree's items */
    uint32_t count;
    bool is_split;
    bool is_connected; /* all its points are known to be of one object */
    bool has_obb;
} eb_kd_cell;

/* A box along the principal axes of a cell's points. It is measured from one of them, so that its
 * rounding is relative to the cell's size and not to the coordinates. */
typedef struct eb_cell_obb {
    double origin[3];
    double center[3]; /* from the origin */
    double axes[9];
    double half_extents[3];
} eb_cell_obb;

typedef struct eb_cell_tree {
    eb_item *items;
    double scale; /* a power of two by which lengths are multiplied before they are squared */
    eb_array cells;
    eb_array obbs;
} eb_cell_tree;

/* Makes the root, without its bounds, and room for all other cells. The tree reorders the items,
 * and does not own them. The caller frees the tree, also if memory has run out. */
bool eb_cell_tree_init(eb_cell_tree *tree, eb_item *items, size_t count, double scale);
void eb_cell_tree_free(eb_cell_tree *tree);

static inline eb_kd_cell *eb_cell_at(const eb_cell_tree *tree, size_t index) {
    EB_ASSERT(index < tree->cells.capacity);
    return (eb_kd_cell *)tree->cells.items + index;
}

static inline bool eb_cell_is_leaf(const eb_kd_cell *cell) {
    return cell->count <= EB_CELL_LEAF_SIZE;
}

/* Splits a cell at the median of its longest side. The halves have no bounds yet. */
void eb_cell_split(const eb_cell_tree *tree, size_t index);

/* Sets a cell's bounds from its points. */
void eb_cell_bound(const eb_cell_tree *tree, size_t index);

/* The cell's OBB, in scaled lengths. The first call for a cell takes O(count). */
const eb_cell_obb *eb_cell_obb_of(const eb_cell_tree *tree, size_t index);

/* A lower bound on the scaled distance between the points of two OBBs: their separation along the
 * line through their centres. */
double eb_cell_obb_separation(const eb_cell_tree *tree, const eb_cell_obb *a, const eb_cell_obb *b);

#endif
