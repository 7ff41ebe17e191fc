#include "points/cell_table.h"

#include <stdlib.h>

#include "base/assertion.h"

enum {
    FEWEST_BUCKETS = 16,
    /* The least and the most buckets for each entry. Linear probing is quick from two on, and more
     * than eight waste memory. */
    LEAST_SPREAD = 2,
    MOST_SPREAD = 8
};

static size_t key_length(const eb_cell_table *table) {
    return eb_min_size(table->dim - (table->lanes - 1), EB_LOW_DIM);
}

static size_t block_size(const eb_cell_table *table) {
    return (size_t)table->dim * EB_LEAF_SIZE * sizeof(double);
}

static size_t first_bucket(const eb_cell_table *table, const double *key, size_t stride) {
    uint64_t hash = 0;
    for (size_t i = 0; i < key_length(table); i++) {
        hash = hash * UINT64_C(0x9e3779b97f4a7c15) + (uint64_t)(int64_t)key[i * stride];
    }
    return eb_mix(hash) & (table->bucket_count - 1);
}

/* The bucket that holds the key, or the empty one where it would go. The key's indices lie stride
 * doubles apart. */
static size_t probe(const eb_cell_table *table, const double *key, size_t stride) {
    size_t bucket = first_bucket(table, key, stride);
    for (; table->buckets[bucket] != 0; bucket = (bucket + 1) & (table->bucket_count - 1)) {
        const double *lane = eb_cell_table_lane(table, table->buckets[bucket] - 1);
        size_t same = 0;
        while (same < key_length(table) && lane[same * EB_LEAF_SIZE] == key[same * stride]) {
            same++;
        }
        if (same == key_length(table)) {
            break;
        }
    }
    return bucket;
}

uint32_t eb_cell_table_find(const eb_cell_table *table, const double *cell) {
    if (table->entries == 0) {
        return EB_NONE;
    }
    return table->buckets[probe(table, cell, 1)] - 1; /* an empty bucket wraps to EB_NONE */
}

static bool rehash(eb_cell_table *table, size_t bucket_count) {
    EB_ASSERT((bucket_count & (bucket_count - 1)) == 0 && bucket_count > table->entries);
    uint32_t *buckets = calloc(bucket_count, sizeof *buckets);
    if (buckets == NULL) {
        return false;
    }
    free(table->buckets);
    table->buckets = buckets;
    table->bucket_count = bucket_count;
    for (uint32_t entry = 0; entry < table->entries; entry++) {
        size_t bucket = first_bucket(table, eb_cell_table_lane(table, entry), EB_LEAF_SIZE);
        while (buckets[bucket] != 0) {
            bucket = (bucket + 1) & (bucket_count - 1);
        }
        buckets[bucket] = entry + 1;
    }
    return true;
}

static bool append(eb_cell_table *table, const double *cell) {
    size_t blocks = eb_cell_table_blocks(table);
    if ((size_t)table->entries * table->lanes == blocks * EB_LEAF_SIZE) {
        if (!eb_array_reserve(&table->blocks, blocks + 1, block_size(table))) {
            return false;
        }
        double *block = eb_cell_table_lane(table, table->entries);
        for (size_t i = 0; i < (size_t)table->dim * EB_LEAF_SIZE; i++) {
            block[i] = NAN;
        }
    }
    if (!eb_array_reserve(&table->counts, (size_t)table->entries + 1, sizeof(uint32_t))) {
        return false;
    }
    double *lane = eb_cell_table_lane(table, table->entries);
    for (size_t i = 0; i < table->dim && i < EB_LOW_DIM; i++) {
        lane[i * EB_LEAF_SIZE] = cell[i];
        lane[i * EB_LEAF_SIZE + table->lanes - 1] = cell[i];
    }
    *eb_cell_table_count(table, table->entries++) = 0;
    return true;
}

uint32_t eb_cell_table_add(eb_cell_table *table, const double *cell) {
    if ((size_t)table->entries * LEAST_SPREAD >= table->bucket_count &&
        !rehash(table, eb_max_size(2 * table->bucket_count, FEWEST_BUCKETS))) {
        return EB_NONE;
    }
    size_t bucket = probe(table, cell, 1);
    if (table->buckets[bucket] == 0) {
        if (!append(table, cell)) {
            return EB_NONE;
        }
        table->buckets[bucket] = table->entries;
    }
    uint32_t entry = table->buckets[bucket] - 1;
    ++*eb_cell_table_count(table, entry);
    return entry;
}

/* Empties a bucket by backward-shift deletion: later entries move up into the hole if a probe could
 * otherwise no longer reach them. */
static void close_bucket(eb_cell_table *table, size_t hole) {
    size_t mask = table->bucket_count - 1;
    for (size_t at = (hole + 1) & mask; table->buckets[at] != 0; at = (at + 1) & mask) {
        const double *key = eb_cell_table_lane(table, table->buckets[at] - 1);
        if (((at - first_bucket(table, key, EB_LEAF_SIZE)) & mask) >= ((at - hole) & mask)) {
            table->buckets[hole] = table->buckets[at];
            hole = at;
        }
    }
    table->buckets[hole] = 0;
}

/* Moves the last entry into the place of one that is removed, which keeps the entries dense. */
static void fill_from_last(eb_cell_table *table, uint32_t entry) {
    uint32_t last = --table->entries;
    double *from = eb_cell_table_lane(table, last);
    double *to = eb_cell_table_lane(table, entry);
    if (entry != last) {
        table->buckets[probe(table, from, EB_LEAF_SIZE)] = entry + 1;
    }
    for (size_t i = 0; i < table->dim; i++) {
        for (size_t at = i * EB_LEAF_SIZE; at < i * EB_LEAF_SIZE + table->lanes; at++) {
            to[at] = from[at];
            from[at] = NAN;
        }
    }
    *eb_cell_table_count(table, entry) = *eb_cell_table_count(table, last);
}

uint32_t eb_cell_table_take(eb_cell_table *table, const double *cell) {
    size_t bucket = probe(table, cell, 1);
    EB_ASSERT(table->buckets[bucket] != 0);
    uint32_t entry = table->buckets[bucket] - 1;
    uint32_t *count = eb_cell_table_count(table, entry);
    --*count;
    if (*count > 0) {
        return entry;
    }
    close_bucket(table, bucket);
    fill_from_last(table, entry);
    if (table->bucket_count > eb_max_size((size_t)table->entries * MOST_SPREAD, FEWEST_BUCKETS) &&
        rehash(table, table->bucket_count / 2)) {
        eb_array_shrink(&table->blocks, eb_cell_table_blocks(table), block_size(table));
        eb_array_shrink(&table->counts, table->entries, sizeof(uint32_t));
    }
    return EB_NONE;
}

void eb_cell_table_free(eb_cell_table *table) {
    eb_array_free(&table->blocks);
    eb_array_free(&table->counts);
    free(table->buckets);
}
