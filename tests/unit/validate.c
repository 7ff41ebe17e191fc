#include "unit/validate.h"

#include <eigenbox/grid.h>
#include <stdlib.h>
#include <string.h>

#include "points/set.h"
#include "support/oracle.h"
#include "support/random.h"

/* What a subtree really holds, to be compared with what its parent says. */
typedef struct summary {
    double low[EB_LOW_DIM];
    double high[EB_LOW_DIM];
    size_t count;
    size_t leaves;
    size_t nodes;
    size_t depth;
} summary;

static const summary NOTHING = {.low = {EB_FAR, EB_FAR, EB_FAR},
                                .high = {-EB_FAR, -EB_FAR, -EB_FAR}};

static summary check_leaf(const eb_tree *tree, uint32_t number, uint32_t link) {
    REQUIRE(number < tree->leaf_pool.used, "leaf %u was never taken", number);
    const eb_leaf *leaf = eb_tree_leaf(tree, number);
    REQUIRE(leaf->link == link && leaf->count <= EB_LEAF_SIZE, "leaf %u is broken", number);
    summary found = NOTHING;
    found.count = leaf->count;
    found.leaves = 1;
    for (uint32_t lane = 0; lane < EB_LEAF_SIZE; lane++) {
        for (size_t i = 0; i < tree->dim && i < EB_LOW_DIM; i++) {
            double value = eb_tree_block(tree, number)[i * EB_LEAF_SIZE + lane];
            REQUIRE(!isnan(value) == (lane < leaf->count), "lane %u holds %g", lane, value);
            found.low[i] = fmin(found.low[i], value);
            found.high[i] = fmax(found.high[i], value);
        }
        REQUIRE(lane >= leaf->count ||
                    *eb_tree_location(tree, leaf->slots[lane]) == number * EB_LEAF_SIZE + lane,
                "a slot of leaf %u has another location", number);
    }
    return found;
}

static void check_planes(const eb_node *node, unsigned place) {
    unsigned index = 0;
    for (unsigned span = EB_FANOUT / 2; span > 0 && node->count[place] > 0; span /= 2) {
        unsigned axis = (node->plane_axes >> (2 * index)) & 3U;
        bool right = (place & span) != 0;
        REQUIRE(right ? node->low[axis][place] >= node->plane[index]
                      : node->high[axis][place] <= node->plane[index],
                "a child crosses a plane");
        index = 2 * index + 1 + right;
    }
}

static summary check_node(const eb_tree *tree, uint32_t number, uint32_t link) {
    REQUIRE(number < tree->node_pool.used, "node %u was never taken", number);
    const eb_node *node = eb_tree_node(tree, number);
    REQUIRE(node->link == link, "node %u has the wrong parent", number);
    summary found = NOTHING;
    found.nodes = 1;
    for (unsigned place = 0; place < EB_FANOUT; place++) {
        summary child = NOTHING;
        if (node->child[place] != EB_NONE) {
            child = (node->bottom ? check_leaf : check_node)(tree, node->child[place],
                                                             number * EB_FANOUT + place);
        }
        REQUIRE(child.count == node->count[place], "node %u miscounts", number);
        for (size_t i = 0; i < tree->dim && i < EB_LOW_DIM; i++) {
            REQUIRE(child.low[i] == node->low[i][place] && child.high[i] == node->high[i][place],
                    "the bounds in node %u are not tight", number);
            found.low[i] = fmin(found.low[i], child.low[i]);
            found.high[i] = fmax(found.high[i], child.high[i]);
        }
        check_planes(node, place);
        found.count += child.count;
        found.leaves += child.leaves;
        found.nodes += child.nodes;
        found.depth = eb_max_size(found.depth, child.depth + 1);
    }
    return found;
}

size_t require_valid_tree(const eb_set *set) {
    const eb_tree *tree = &set->tree;
    summary found = NOTHING;
    if (tree->node_pool.used > 0) {
        found = check_node(tree, 0, EB_NONE);
    } else if (tree->leaf_pool.used > 0) {
        found = check_leaf(tree, 0, EB_NONE);
    }
    REQUIRE(found.count == tree->count && found.count == eb_set_count(set), "points are lost");
    REQUIRE(found.leaves + tree->leaf_pool.spares == tree->leaf_pool.used, "leaves are lost");
    REQUIRE(found.nodes + tree->node_pool.spares == tree->node_pool.used, "nodes are lost");
    REQUIRE(tree->leaf_pool.used <= tree->blocks.capacity &&
                tree->node_pool.used <= tree->nodes.capacity &&
                set->ledger.index.used <= set->ledger.index.nodes.capacity,
            "a reservation was too small");
    return found.depth;
}

static bool same_doubles(const double *a, const double *b, size_t count) {
    return memcmp((const void *)a, (const void *)b, count * sizeof(double)) == 0;
}

void require_same_points(const eb_set *set, const model *expected) {
    size_t dim = expected->dim;
    size_t count = expected->count;
    eb_id *ids = must_allocate(count + 1, sizeof(eb_id));
    double *points = must_allocate((count + 1) * dim, sizeof(double));
    size_t cursor = 0;
    REQUIRE(eb_set_next_id(set) == expected->next_id, "another next id");
    REQUIRE(eb_set_list_by_age(set, &cursor, count + 1, ids, points) == count, "another count");
    REQUIRE(memcmp(ids, expected->ids, count * sizeof(eb_id)) == 0, "other ids or ages");
    REQUIRE(same_doubles(points, expected->points, count * dim), "other points");

    double point[EB_MAX_DIM];
    for (size_t i = 0; i < count; i++) {
        REQUIRE_OK(eb_set_get(set, expected->ids[i], point));
        REQUIRE(same_doubles(point, expected->points + i * dim, dim), "an id finds another point");
    }
    REQUIRE(eb_set_list(set, 0, count + 1, ids, points) == count, "the list has another length");
    for (size_t i = 0; i < count; i++) {
        REQUIRE(i == 0 || ids[i - 1] < ids[i], "the list is not in order of id");
        REQUIRE_OK(eb_set_get(set, ids[i], point));
        REQUIRE(same_doubles(point, points + i * dim, dim), "the list has another point");
    }
    for (size_t i = 1; i < count; i += 1 + count / 50) {
        eb_id next = 0;
        REQUIRE(eb_set_list(set, ids[i - 1] + 1, 1, &next, point) == 1 && next == ids[i],
                "a page starts in the wrong place");
    }
    free(ids);
    free(points);
}

static void require_column(const eb_grid *grid, const eb_cell *cells, size_t count) {
    size_t up = grid->cells.dim - 1;
    double key[] = {(double)cells->index[0], (double)cells->index[1], 0};
    uint32_t column = eb_cell_table_find(&grid->columns, key);
    REQUIRE(column != EB_NONE && *eb_cell_table_count(&grid->columns, column) == count,
            "a column is missing or miscounts");
    const double *ends = eb_cell_table_lane(&grid->columns, column) + up * EB_LEAF_SIZE;
    REQUIRE(ends[0] == (double)cells[0].index[up] && ends[1] == (double)cells[count - 1].index[up],
            "a column ends at %g and %g", ends[0], ends[1]);
}

static int compare_indices(const void *left, const void *right) {
    const int64_t *a = left;
    const int64_t *b = right;
    for (size_t i = 0; i < 3; i++) {
        if (a[i] != b[i]) {
            return a[i] < b[i] ? -1 : 1;
        }
    }
    return 0;
}

void require_valid_grid(const eb_set *set, const model *expected) {
    const eb_grid *grid = set->grids[0];
    if (grid == NULL) {
        return;
    }
    size_t dim = expected->dim;
    size_t count = grid->cells.entries;
    eb_cell *cells = must_allocate(count, sizeof *cells);
    eb_grid_list(set, cells);
    for (size_t point = 0; point < expected->count; point++) {
        int64_t index[3] = {0};
        for (size_t i = 0; i < dim; i++) {
            index[i] = (int64_t)floor(expected->points[point * dim + i] / grid->size);
        }
        eb_cell *cell = bsearch(index, cells, count, sizeof *cells, compare_indices);
        REQUIRE(cell != NULL && cell->count-- > 0, "a point is in no cell");
    }
    size_t columns = 0;
    for (size_t first = 0, end = 0; first < count; first = end, columns++) {
        for (; end < count &&
               memcmp(cells[first].index, cells[end].index, (dim - 1) * sizeof(int64_t)) == 0;
             end++) {
            REQUIRE(cells[end].count == 0, "a cell counts a point too many");
        }
        require_column(grid, cells + first, end - first);
    }
    REQUIRE(columns == grid->columns.entries, "a column has not emptied");
    free(cells);
}

void require_agreement(eb_set *set, const model *expected) {
    size_t dim = expected->dim;
    require_valid_tree(set);
    require_same_points(set, expected);
    require_valid_grid(set, expected);
    eb_components *components = NULL;
    eb_box *searched = NULL;
    eb_box *scanned = NULL;
    REQUIRE_OK(eb_components_create(dim, &components));
    REQUIRE_OK(eb_box_create(dim, &searched));
    REQUIRE_OK(eb_box_create(dim, &scanned));
    eb_status status = expected->count > 0 ? EB_OK : EB_EMPTY;
    REQUIRE(eb_components_compute(components, eb_set_moments(set), 0) == status, "components");
    if (status == EB_OK) {
        require_components(components, expected->points, expected->count, 1e-12);
    }
    for (int world = 0; world < 2; world++) {
        eb_fit fit = world ? EB_FIT_WORLD : EB_FIT_POINTS;
        REQUIRE(eb_box_compute(searched, set, fit, EB_METHOD_EXACT) == status, "exact");
        REQUIRE(eb_box_compute(scanned, set, fit, EB_METHOD_AP) == status, "ap");
        if (status == EB_OK) {
            require_tight_box(searched, expected->points, expected->count);
            REQUIRE(same_doubles(searched->center, scanned->center, dim) &&
                        same_doubles(searched->half_extents, scanned->half_extents, dim),
                    "the search and the scan differ");
            REQUIRE(world || (components->ambiguous && dim <= 3) ||
                        same_doubles(searched->axes, components->axes, dim * dim),
                    "the box is not along the components");
        }
    }
    eb_components_destroy(components);
    eb_box_destroy(searched);
    eb_box_destroy(scanned);
}
