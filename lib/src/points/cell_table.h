/* A hash table that counts by grid cell or by grid column, with linear probing. Its entries lie
 * densely, in blocks like those of the tree's leaves, so that the same kernel can scan them.
 *
 * The indices of a cell are stored as doubles. In a table of cells, an entry has one lane of a
 * block. In a table of columns it has two lanes, for the column's lowest and highest cell, and its
 * key leaves out the last axis. When an entry is removed, the last entry takes over its number. */
#ifndef EB_POINTS_CELL_TABLE_H
#define EB_POINTS_CELL_TABLE_H

#include "base/array.h"
#include "simd/layout.h"

typedef struct eb_cell_table {
    eb_array blocks;
    eb_array counts;
    uint32_t *buckets;   /* the number of an entry plus one, or zero if empty */
    size_t bucket_count; /* a power of two, or zero */
    uint32_t entries;
    uint32_t dim;
    uint32_t lanes; /* of each entry: 1 for cells, 2 for columns */
} eb_cell_table;

/* An entry's first lane. The cell's index on axis i is at [i * EB_LEAF_SIZE], and the second lane
 * starts one double further. */
static inline double *eb_cell_table_lane(const eb_cell_table *table, size_t entry) {
    size_t lane = entry * table->lanes;
    return (double *)table->blocks.items + lane / EB_LEAF_SIZE * table->dim * EB_LEAF_SIZE +
           lane % EB_LEAF_SIZE;
}

static inline uint32_t *eb_cell_table_count(const eb_cell_table *table, size_t entry) {
    return (uint32_t *)table->counts.items + entry;
}

static inline size_t eb_cell_table_blocks(const eb_cell_table *table) {
    return eb_divide_up((size_t)table->entries * table->lanes, EB_LEAF_SIZE);
}

/* The entry for a cell's indices, or EB_NONE. */
uint32_t eb_cell_table_find(const eb_cell_table *table, const double *cell);

/* Adds one to the count of the cell's entry, which is made if need be. Returns the entry, or
 * EB_NONE if memory runs out. */
uint32_t eb_cell_table_add(eb_cell_table *table, const double *cell);

/* Takes one off the count of the cell's entry, which must exist. Returns the entry, or EB_NONE if
 * its count has reached zero and it was removed. */
uint32_t eb_cell_table_take(eb_cell_table *table, const double *cell);

void eb_cell_table_free(eb_cell_table *table);

#endif
