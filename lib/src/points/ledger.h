/* The ledger lists the ids of a set's points in order of age. A point's position in the ledger is
 * its slot, and the rest of the set refers to the point by that slot. A zeroed ledger is empty.
 *
 *   slot   0  1  2  3  4 | 5  6  7        x: removed; a tombstone, until the gaps are closed
 *   id     3  x  7  8  9 | 4 20  x
 *          leading run     the rest, found through the index
 *
 * The ids of the leading run ascend, so it needs no index. Automatic ids always ascend, so most
 * sets are all one run, and find an id by subtraction. */
#ifndef EB_POINTS_LEDGER_H
#define EB_POINTS_LEDGER_H

#include "points/id_index.h"

/* The bit that makes an id a tombstone. The id stays readable, so that the run can be searched. */
#define EB_LEDGER_REMOVED (UINT64_C(1) << 63)

typedef struct eb_ledger {
    eb_array ids;
    eb_id_index index;
    uint32_t slots;     /* live or removed */
    uint32_t live;      /* the number of points */
    uint32_t ascending; /* the length of the leading run */
    uint32_t oldest;    /* no slot before this one is live */
} eb_ledger;

/* Walks the live slots in order of id, by merging the leading run with the index. */
typedef struct eb_ledger_cursor {
    uint32_t in_run;   /* the next slot to try in the run */
    uint32_t in_index; /* the next live slot from the index, or EB_NONE */
    eb_id_cursor index;
} eb_ledger_cursor;

static inline bool eb_ledger_is_live(const eb_ledger *ledger, size_t slot) {
    return (((const eb_id *)ledger->ids.items)[slot] & EB_LEDGER_REMOVED) == 0;
}

static inline eb_id eb_ledger_id(const eb_ledger *ledger, size_t slot) {
    return ((const eb_id *)ledger->ids.items)[slot] & ~EB_LEDGER_REMOVED;
}

/* Makes room for more ids. in_order promises that they ascend, and lie above all earlier ids. */
bool eb_ledger_reserve(eb_ledger *ledger, size_t more, bool in_order);

/* Adds an id that is not live, in reserved room, and returns its slot. */
uint32_t eb_ledger_append(eb_ledger *ledger, eb_id id);

void eb_ledger_remove(eb_ledger *ledger, uint32_t slot);

/* The slot of a live id, or EB_NONE. */
uint32_t eb_ledger_find(const eb_ledger *ledger, eb_id id);

/* A cursor before the lowest id that is first or above. */
eb_ledger_cursor eb_ledger_seek(const eb_ledger *ledger, eb_id first);

/* The next slot, or EB_NONE at the end. */
uint32_t eb_ledger_next(const eb_ledger *ledger, eb_ledger_cursor *cursor);

/* Whether enough slots are removed to pay for closing the gaps. */
bool eb_ledger_has_gaps(const eb_ledger *ledger);

/* Drops the tombstones, so that the k-th live slot becomes slot k. O(slots). Never fails. */
void eb_ledger_close_gaps(eb_ledger *ledger);

void eb_ledger_free(eb_ledger *ledger);

#endif
