/* A hash table of cell indices, stored densely and in the blocks that the scan kernel reads.
 *
 * Indices are doubles. An entry has one lane, for a cell, or two, for the lowest and the highest
 * cell of a column; the key of a column leaves out the last axis. Removing an entry gives its
 * number to the last one. */
#ifndef EB_POINTS_CELL_TABLE_H
#define EB_POINTS_CELL_TABLE_H

#include "base/array.h"
#include "simd/layout.h"

typedef struct eb_cell_table {
    eb_array blocks;
    eb_array counts;
    uint32_t *buckets; /* an entry plus one, or zero */
    size_t bucket_count;
    uint32_t entries;
    uint32_t dim;
    uint32_t lanes; /* of an entry */
} eb_cell_table;

/* Index i of a lane is at [i * EB_LEAF_SIZE], and an entry's second lane is one further. */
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

/* Adds one to the entry's count, making it if need be. EB_NONE if memory runs out. */
uint32_t eb_cell_table_add(eb_cell_table *table, const double *cell);

/* Takes one off. Returns the entry, or EB_NONE if that was its last and it has gone. */
uint32_t eb_cell_table_take(eb_cell_table *table, const double *cell);

void eb_cell_table_free(eb_cell_table *table);

#endif
