#include "segment/cell_tree.h"

#include "math/vector3.h"
#include "points/split.h"
#include "segment/scatter.h"

bool eb_cell_tree_init(eb_cell_tree *tree, eb_item *items, size_t count, double scale) {
    *tree = (eb_cell_tree){.items = items, .scale = scale};
    size_t leaves = 1;
    while (leaves * EB_CELL_LEAF_SIZE < count) {
        leaves *= 2;
    }
    /* Few cells ever get an OBB, and room that is never touched takes no memory. */
    if (!eb_array_reserve(&tree->cells, 2 * leaves, sizeof(eb_kd_cell)) ||
        !eb_array_reserve(&tree->obbs, 2 * leaves, sizeof(eb_cell_obb))) {
        return false;
    }
    *eb_cell_at(tree, EB_ROOT_CELL) = (eb_kd_cell){.count = (uint32_t)count};
    return true;
}

void eb_cell_tree_free(eb_cell_tree *tree) {
    eb_array_free(&tree->cells);
    eb_array_free(&tree->obbs);
}

void eb_cell_split(const eb_cell_tree *tree, size_t index) {
    eb_kd_cell *cell = eb_cell_at(tree, index);
    EB_ASSERT(!cell->is_split && !eb_cell_is_leaf(cell));
    uint32_t left = cell->count / 2;
    (void)eb_split(tree->items + cell->first, cell->count, left);
    cell->is_split = true;
    *eb_cell_at(tree, 2 * index) =
        (eb_kd_cell){.first = cell->first, .count = left, .is_connected = cell->is_connected};
    *eb_cell_at(tree, 2 * index + 1) = (eb_kd_cell){.first = cell->first + left,
                                                    .count = cell->count - left,
                                                    .is_connected = cell->is_connected};
}

void eb_cell_bound(const eb_cell_tree *tree, size_t index) {
    eb_kd_cell *cell = eb_cell_at(tree, index);
    const eb_item *items = tree->items + cell->first;
    eb_aabb bounds = eb_aabb_at(items[0].at);
    for (size_t i = 1; i < cell->count; i++) {
        eb_aabb_widen(&bounds, items[i].at);
    }
    cell->bounds = bounds;
}

static void scaled_offset(const eb_cell_tree *tree, const double *point, const double *origin,
                          double *offset) {
    eb_subtract3(point, origin, offset);
    eb_scale3(tree->scale, offset, offset);
}

static void fit_obb(const eb_cell_tree *tree, const eb_kd_cell *cell, eb_cell_obb *obb) {
    const eb_item *items = tree->items + cell->first;
    *obb = (eb_cell_obb){0};
    eb_copy3(items[0].at, obb->origin);
    eb_scatter scatter = {0};
    double offset[3];
    for (size_t i = 0; i < cell->count; i++) {
        scaled_offset(tree, items[i].at, obb->origin, offset);
        eb_scatter_add(&scatter, offset);
    }
    double mean[3];
    double variances[3];
    eb_scatter_solve(&scatter, mean, variances, obb->axes);
    eb_aabb extents = {0};
    for (size_t i = 1; i < cell->count; i++) {
        scaled_offset(tree, items[i].at, obb->origin, offset);
        const double local[3] = {eb_dot3(obb->axes, offset), eb_dot3(obb->axes + 3, offset),
                                 eb_dot3(obb->axes + 6, offset)};
        eb_aabb_widen(&extents, local);
    }
    for (size_t i = 0; i < 3; i++) {
        obb->half_extents[i] = (extents.high[i] - extents.low[i]) / 2;
        eb_add_scaled3(obb->center, (extents.high[i] + extents.low[i]) / 2, obb->axes + 3 * i,
                       obb->center);
    }
}

const eb_cell_obb *eb_cell_obb_of(const eb_cell_tree *tree, size_t index) {
    eb_kd_cell *cell = eb_cell_at(tree, index);
    eb_cell_obb *obb = (eb_cell_obb *)tree->obbs.items + index;
    if (!cell->has_obb) {
        fit_obb(tree, cell, obb);
        cell->has_obb = true;
    }
    return obb;
}

double eb_cell_obb_separation(const eb_cell_tree *tree, const eb_cell_obb *a,
                              const eb_cell_obb *b) {
    double line[3];
    scaled_offset(tree, b->origin, a->origin, line);
    for (size_t i = 0; i < 3; i++) {
        line[i] += b->center[i] - a->center[i];
    }
    double square = eb_dot3(line, line);
    double reach = 0;
    for (size_t i = 0; i < 3; i++) {
        reach += a->half_extents[i] * fabs(eb_dot3(a->axes + 3 * i, line)) +
                 b->half_extents[i] * fabs(eb_dot3(b->axes + 3 * i, line));
    }
    return square > reach ? (square - reach) / sqrt(square) : 0;
}
