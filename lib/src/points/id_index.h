/* An ordered map from ids to slots: a B+ tree. A zeroed index is empty.
 *
 * Entries are added or overwritten but never removed, since the ledger marks removals itself and
 * builds the index anew when it closes its gaps. So every node but the last of its level is at
 * least half full, and room for any number of entries can be reserved in advance. */
#ifndef EB_POINTS_ID_INDEX_H
#define EB_POINTS_ID_INDEX_H

#include <eigenbox/base.h>

#include "base/array.h"

typedef struct eb_id_index {
    eb_array nodes;
    uint32_t used; /* nodes */
    uint32_t root;
    uint32_t height; /* levels above the leaves */
    uint32_t entries;
} eb_id_index;

typedef struct eb_id_cursor {
    uint32_t node;
    uint32_t place;
} eb_id_cursor;

bool eb_id_index_reserve(eb_id_index *index, size_t more);

/* Adds an entry, in room that was reserved, or overwrites the slot of an id that has one. */
void eb_id_index_put(eb_id_index *index, eb_id id, uint32_t slot);

/* A cursor before the first entry whose id is first or above. */
eb_id_cursor eb_id_index_seek(const eb_id_index *index, eb_id first);

/* Steps over one entry and returns its slot, or EB_NONE at the end. */
uint32_t eb_id_index_next(const eb_id_index *index, eb_id_cursor *cursor);

/* Empties the index and keeps its room. */
void eb_id_index_reset(eb_id_index *index);

/* Gives back spare room. Enough is kept to put any subset of the present entries again, which may
 * take more nodes than all of them take now. */
void eb_id_index_shrink(eb_id_index *index);

#endif
