/* The ids of the bodies that ticks have added, replaced or removed since the last save. A save
 * writes what has become of each, so a body that has come and gone meanwhile costs the disk
 * nothing.
 *
 * For each such id the table knows whether the disk has a body, also after a save has failed. For
 * all other ids the disk and memory agree. Zeroed, the table is empty. */
#ifndef SERVER_BODIES_DIRTY_IDS_H
#define SERVER_BODIES_DIRTY_IDS_H

#include <eigenbox/world.h>

#include "buffer.h"

/* A hash table with linear probing. A cell whose id is clean again stays until the next rehash. */
typedef struct dirty_ids {
    uint64_t *cells; /* an id, with flags in the bits above it; 0 if the cell was never used */
    size_t capacity; /* 0, or a power of two */
    size_t used;     /* cells that are not 0 */
    size_t count;    /* of the ids that are dirty */
    uint64_t seed;   /* so that no client can choose ids that collide */
    bool is_saving;  /* between dirty_ids_begin_save and dirty_ids_end_save */
} dirty_ids;

void dirty_ids_free(dirty_ids *table);

/* Makes room for so many calls of dirty_ids_mark. False if memory runs out. */
bool dirty_ids_reserve(dirty_ids *table, size_t more);

/* Notes that a tick has changed this id. existed says whether it had a body before that tick. */
void dirty_ids_mark(dirty_ids *table, eb_id id, bool existed);

/* Notes that a marked id has no body now. If the disk has none either, the id is clean again. */
void dirty_ids_note_absent(dirty_ids *table, eb_id id);

/* Notes that the disk and memory agree about this id again. No save may be under way. */
void dirty_ids_clean(dirty_ids *table, eb_id id);

/* Frees the table's memory if no id is dirty. */
void dirty_ids_trim(dirty_ids *table);

bool dirty_ids_has(const dirty_ids *table, eb_id id);

/* Whether the disk has a body of this id. No save may be under way. */
bool dirty_ids_is_on_disk(const dirty_ids *table, const eb_world *world, eb_id id);

/* Appends the dirty ids that have a body to present, and those that only the disk has to gone.
 * Ticks may go on marking ids until the save has ended. O(capacity), as is its end. */
void dirty_ids_begin_save(dirty_ids *table, const eb_world *world, buffer *present, buffer *gone);

/* Does nothing unless a save has begun. After a failure, its ids stay dirty. */
void dirty_ids_end_save(dirty_ids *table, bool is_committed);

#endif
