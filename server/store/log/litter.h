/* Litter is stored records that no row claims: those of a dropped set, of a log that a snapshot has
 * replaced, or of a write that never finished. The committer deletes it a little at a time. */
#ifndef SERVER_LOG_LITTER_H
#define SERVER_LOG_LITTER_H

#include "storage.h"

/* One range of such records, in a linked list. */
typedef struct litter {
    storage_range range;
    struct litter *next;
    char world[]; /* a copy of the name, since the litter may outlast its world */
} litter;

/* Adds the records from first to before end. Returns false if memory runs out. */
bool litter_add(litter **list, const char *world, uint64_t serial, int64_t first, int64_t end);

/* Moves all items to another list, and marks them with the epoch of their world's lease. */
void litter_move(litter **from, litter **to, int64_t epoch);

/* Inside a transaction: deletes the list's records until they have used up *budget bytes. Sets
 * *rest to the first item that may still have records, or to NULL. */
bool litter_discard(storage *db, litter *list, size_t *budget, litter **rest, fault *error);

/* Frees the items before rest, or all items if rest is NULL. */
void litter_free(litter **list, litter *rest);

#endif
