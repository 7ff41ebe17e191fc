/* This is DBSCAN on a grid. Cells that hold enough points are dense, and dense cells that touch are
 * of one cluster. The body is the large clusters, with the cells that touch them. */
#include "box/loose.h"

#include <stdlib.h>
#include <string.h>

#include "base/checkpoint.h"
#include "base/sort_list.h"
#include "base/util.h"
#include "box/select.h"

enum {
    /* The side of a cell is the distance at which a typical point has NEIGHBOURS others, among a
     * sample of distinct points. A cell of a surface then holds about five of the sample. */
    SAMPLE = 4096,
    NEIGHBOURS = 16,
    PROBES = 32,
    /* With fewer points than this, a cell that holds only one says nothing about its density. */
    FEW_POINTS = 64,
    /* A cell's key has so many bits for each axis. Points beyond share the outermost cells. */
    KEY_BITS = 20,
    CHECKPOINT_CELLS = 1 << 12
};

typedef struct binned_point {
    uint64_t key; /* of its cell */
    uint64_t unused;
    uint64_t index;
} binned_point;

EB_SORTED_BY(binned_point, key, unused);

typedef struct cell {
    uint64_t key;
    uint32_t count;
    uint32_t parent; /* in the union-find forest of dense cells */
    uint32_t total;  /* at a root: the points of its cluster */
    bool is_body;
} cell;

typedef struct cell_list {
    cell *cells; /* in order of key */
    size_t count;
    size_t dim;
    size_t dense; /* the least count of a dense cell */
} cell_list;

/* Lists up to SAMPLE distinct points, and returns how many. */
static size_t draw_sample(const eb_cloud *cloud, uint32_t *sample) {
    size_t size = cloud->dim * sizeof(double);
    size_t count = 0;
    for (size_t k = 0; k < cloud->count && count < SAMPLE; k++) {
        const double *point = cloud->points + k * cloud->dim;
        if (k == 0 || memcmp(point, point - cloud->dim, size) != 0) {
            sample[count++] = (uint32_t)k;
        }
    }
    return count;
}

/* Sets cloud->link, and writes the median of each coordinate. */
static bool measure_spacing(eb_cloud *cloud, double *middle) {
    size_t room = eb_min_size(cloud->count, SAMPLE);
    double *values = malloc(room * (sizeof(double) + sizeof(uint32_t)));
    if (values == NULL) {
        return false;
    }
    uint32_t *sample = (uint32_t *)(values + room);
    size_t count = draw_sample(cloud, sample);
    size_t dim = cloud->dim;
    size_t probes = eb_min_size(count, PROBES);
    double squares[PROBES];
    for (size_t probe = 0; probe < probes; probe++) {
        const double *from = cloud->points + sample[probe] * dim;
        for (size_t k = 0; k < count; k++) {
            const double *to = cloud->points + sample[k] * dim;
            values[k] = 0;
            for (size_t i = 0; i < dim; i++) {
                values[k] += (to[i] - from[i]) * (to[i] - from[i]);
            }
        }
        squares[probe] = eb_select(values, count, eb_min_size(NEIGHBOURS, count / 2));
    }
    cloud->link = eb_max(sqrt(eb_select(squares, probes, probes / 2)), 1e-150);
    for (size_t i = 0; i < dim; i++) {
        for (size_t k = 0; k < room; k++) {
            values[k] = cloud->points[k * dim + i];
        }
        middle[i] = eb_select(values, room, room / 2);
    }
    free(values);
    return true;
}

static bool sort_into_cells(const eb_cloud *cloud, const double *middle, eb_sort_list *list) {
    const double half = 1 << (KEY_BITS - 1);
    binned_point *items = eb_sort_list_room(list, cloud->count);
    if (items == NULL) {
        return false;
    }
    for (size_t k = 0; k < cloud->count; k++) {
        uint64_t key = 0;
        for (size_t i = 0; i < cloud->dim; i++) {
            double place =
                (cloud->points[k * cloud->dim + i] - middle[i]) / cloud->link + half + 0.5;
            key = key << KEY_BITS | (uint32_t)eb_median3(1, place, 2 * half - 2);
        }
        items[k] = (binned_point){.key = key, .index = k};
    }
    list->count = cloud->count;
    return !eb_is_cancelled() && eb_sort_list_sort(list, 0);
}

static bool list_cells(const eb_sort_list *list, cell_list *grid) {
    const binned_point *items = list->items.items;
    size_t count = 1;
    for (size_t k = 1; k < list->count; k++) {
        count += items[k].key != items[k - 1].key;
    }
    grid->cells = calloc(count, sizeof(cell));
    for (size_t k = 0; grid->cells != NULL && k < list->count; k++) {
        if (k == 0 || items[k].key != items[k - 1].key) {
            grid->cells[grid->count] = (cell){.key = items[k].key, .parent = (uint32_t)grid->count};
            grid->count++;
        }
        grid->cells[grid->count - 1].count++;
    }
    return grid->cells != NULL;
}

static cell *root_of(const cell_list *grid, cell *member) {
    while (member != &grid->cells[member->parent]) {
        member->parent = grid->cells[member->parent].parent;
        member = &grid->cells[member->parent];
    }
    return member;
}

typedef void pair_visitor(const cell_list *grid, cell *dense, cell *neighbour);

/* Visits each dense cell with every cell that touches it, itself included. Those lie in rows of
 * three consecutive keys, and each row's cursor only ever moves on. */
static bool visit_neighbours(const cell_list *grid, pair_visitor *visit) {
    size_t rows = grid->dim == 2 ? 3 : 9;
    size_t cursors[9] = {0};
    uint64_t corner = 1 | UINT64_C(1) << KEY_BITS | (uint64_t)(grid->dim == 3) << 2 * KEY_BITS;
    for (size_t k = 0; k < grid->count; k++) {
        if (k % CHECKPOINT_CELLS == 0 && eb_is_cancelled()) {
            return false;
        }
        cell *own = &grid->cells[k];
        for (size_t row = 0; row < rows && own->count >= grid->dense; row++) {
            uint64_t first = own->key - corner + ((uint64_t)(row % 3) << KEY_BITS) +
                             ((uint64_t)(row / 3) << 2 * KEY_BITS);
            while (cursors[row] < grid->count && grid->cells[cursors[row]].key < first) {
                cursors[row]++;
            }
            for (size_t i = cursors[row]; i < grid->count && grid->cells[i].key < first + 3; i++) {
                visit(grid, own, &grid->cells[i]);
            }
        }
    }
    return true;
}

static void join(const cell_list *grid, cell *dense, cell *neighbour) {
    if (neighbour->count >= grid->dense) {
        root_of(grid, dense)->parent = root_of(grid, neighbour)->parent;
    }
}

static void spread_body(const cell_list *grid, cell *dense, cell *neighbour) {
    neighbour->is_body |= root_of(grid, dense)->is_body;
}

/* The largest cluster is of the body, and so is every other that is too large to be trimmed. */
static bool find_body(const cell_list *grid, size_t budget) {
    if (!visit_neighbours(grid, join)) {
        return false;
    }
    size_t largest = 0;
    for (cell *each = grid->cells; each < grid->cells + grid->count; each++) {
        cell *root = root_of(grid, each);
        root->total += each->count;
        largest = eb_max_size(root->total, largest);
    }
    for (cell *each = grid->cells; each < grid->cells + grid->count; each++) {
        each->is_body = each->total > budget || each->total == largest;
    }
    return visit_neighbours(grid, spread_body);
}

bool eb_mark_loose(eb_cloud *cloud) {
    double middle[EB_LOW_DIM] = {0};
    eb_sort_list list = {0};
    /* A large cloud's dense cells have at least a fortieth of the points of a typical one. */
    size_t dense = cloud->count < FEW_POINTS ? 1 : eb_max_size(2, cloud->count / SAMPLE / 8);
    cell_list grid = {.dim = cloud->dim, .dense = dense};
    bool is_found = measure_spacing(cloud, middle) && sort_into_cells(cloud, middle, &list) &&
                    list_cells(&list, &grid) && find_body(&grid, cloud->budget);
    const binned_point *item = list.items.items;
    for (size_t k = 0; is_found && k < grid.count; k++) {
        for (size_t i = 0; i < grid.cells[k].count; i++, item++) {
            cloud->marks[item->index] = grid.cells[k].is_body ? 0 : EB_LOOSE;
        }
    }
    free(grid.cells);
    eb_sort_list_free(&list);
    return is_found;
}
