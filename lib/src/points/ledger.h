/* The ids of a set in order of age. A point's position here is its slot, by which everything else
 * knows it. Zeroed, it is empty.
 *
 *   slot   0  1  2  3  4 | 5  6  7        x: removed, until the gaps are closed
 *   id     3  x  7  8  9 | 4 20  x
 *          ascending       the rest, found through the index
 *
 * Automatic ids always ascend, so most sets need no index and find an id by subtraction. */
#ifndef EB_POINTS_LEDGER_H
#define EB_POINTS_LEDGER_H

#include "points/id_index.h"

#define EB_LEDGER_REMOVED (UINT64_C(1) << 63)

typedef struct eb_ledger {
    eb_array ids;
    eb_id_index index;
    uint32_t slots;
    uint32_t live;
    uint32_t ascending; /* the length of the leading run */
    uint32_t oldest;    /* no slot before this one is live */
} eb_ledger;

/* Walks the live slots in order of id. */
typedef struct eb_ledger_cursor {
    uint32_t in_run;
    uint32_t in_index;
    eb_id_cursor index;
} eb_ledger_cursor;

static inline bool eb_ledger_is_live(const eb_ledger *ledger, size_t slot) {
    return (((const eb_id *)ledger->ids.items)[slot] & EB_LEDGER_REMOVED) == 0;
}

static inline eb_id eb_ledger_id(const eb_ledger *ledger, size_t slot) {
    return ((const eb_id *)ledger->ids.items)[slot] & ~EB_LEDGER_REMOVED;
}

/* Makes room for more ids. in_order promises that they ascend from above all earlier ones. */
bool eb_ledger_reserve(eb_ledger *ledger, size_t more, bool in_order);

/* Adds an id that is not live, in reserved room, and returns its slot. */
uint32_t eb_ledger_append(eb_ledger *ledger, eb_id id);

void eb_ledger_remove(eb_ledger *ledger, uint32_t slot);

/* The slot of a live id, or EB_NONE. */
uint32_t eb_ledger_find(const eb_ledger *ledger, eb_id id);

eb_ledger_cursor eb_ledger_seek(const eb_ledger *ledger, eb_id first);

/* The next slot, or EB_NONE at the end. */
uint32_t eb_ledger_next(const eb_ledger *ledger, eb_ledger_cursor *cursor);

/* Whether enough slots are removed to pay for closing the gaps. */
bool eb_ledger_has_gaps(const eb_ledger *ledger);

/* Gives the k-th live slot the number k. O(slots). Never fails. */
void eb_ledger_close_gaps(eb_ledger *ledger);

void eb_ledger_free(eb_ledger *ledger);

#endif
