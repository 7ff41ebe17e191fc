#include "points/ledger.h"

#include "base/assertion.h"
#include "base/util.h"

/* Gaps are closed once there is more than one removed slot to every four live ones. */
enum { GAP_DIVISOR = 4 };

bool eb_ledger_reserve(eb_ledger *ledger, size_t more, bool in_order) {
    bool extends_run = in_order && ledger->ascending == ledger->slots;
    if (!eb_array_reserve(&ledger->ids, ledger->slots + more, sizeof(eb_id))) {
        return false;
    }
    return more == 0 || extends_run || eb_id_index_reserve(&ledger->index, more);
}

uint32_t eb_ledger_append(eb_ledger *ledger, eb_id id) {
    EB_ASSERT(id <= EB_MAX_ID && ledger->slots < ledger->ids.capacity);
    uint32_t slot = ledger->slots++;
    ((eb_id *)ledger->ids.items)[slot] = id;
    ledger->live++;
    if (ledger->ascending == slot && (slot == 0 || id > eb_ledger_id(ledger, slot - 1))) {
        ledger->ascending++;
    } else {
        eb_id_index_put(&ledger->index, id, slot);
    }
    return slot;
}

void eb_ledger_remove(eb_ledger *ledger, uint32_t slot) {
    EB_ASSERT(slot < ledger->slots && eb_ledger_is_live(ledger, slot));
    ((eb_id *)ledger->ids.items)[slot] |= EB_LEDGER_REMOVED;
    ledger->live--;
    while (ledger->oldest < ledger->slots && !eb_ledger_is_live(ledger, ledger->oldest)) {
        ledger->oldest++;
    }
}

/* The first slot of the leading run whose id is this one or above. */
static uint32_t seek_in_run(const eb_ledger *ledger, eb_id id) {
    uint32_t length = ledger->ascending;
    if (length == 0 || id > eb_ledger_id(ledger, length - 1)) {
        return length;
    }
    if (id <= eb_ledger_id(ledger, 0)) {
        return 0;
    }
    /* Ids rise by at least one a slot, so the distances to the run's first and last id each limit
     * the slot. If the run skips no id, those limits meet and the binary search has nothing to
     * do. */
    eb_id from_first = id - eb_ledger_id(ledger, 0);
    eb_id to_last = eb_ledger_id(ledger, length - 1) - id;
    uint32_t low = to_last < length ? length - 1 - (uint32_t)to_last : 0;
    uint32_t high = from_first < length ? (uint32_t)from_first : length - 1;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (eb_ledger_id(ledger, middle) < id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool holds(const eb_ledger *ledger, uint32_t slot, eb_id id) {
    return slot < ledger->slots && eb_ledger_is_live(ledger, slot) &&
           eb_ledger_id(ledger, slot) == id;
}

uint32_t eb_ledger_find(const eb_ledger *ledger, eb_id id) {
    uint32_t slot = seek_in_run(ledger, id);
    if (holds(ledger, slot, id)) {
        return slot;
    }
    eb_id_cursor cursor = eb_id_index_seek(&ledger->index, id);
    slot = eb_id_index_next(&ledger->index, &cursor);
    return holds(ledger, slot, id) ? slot : EB_NONE;
}

static uint32_t next_in_index(const eb_ledger *ledger, eb_id_cursor *cursor) {
    uint32_t slot = eb_id_index_next(&ledger->index, cursor);
    while (slot != EB_NONE && !eb_ledger_is_live(ledger, slot)) {
        slot = eb_id_index_next(&ledger->index, cursor);
    }
    return slot;
}

eb_ledger_cursor eb_ledger_seek(const eb_ledger *ledger, eb_id first) {
    eb_ledger_cursor cursor;
    cursor.in_run = (uint32_t)eb_max_size(seek_in_run(ledger, first), ledger->oldest);
    cursor.index = eb_id_index_seek(&ledger->index, first);
    cursor.in_index = next_in_index(ledger, &cursor.index);
    return cursor;
}

uint32_t eb_ledger_next(const eb_ledger *ledger, eb_ledger_cursor *cursor) {
    while (cursor->in_run < ledger->ascending && !eb_ledger_is_live(ledger, cursor->in_run)) {
        cursor->in_run++;
    }
    uint32_t indexed = cursor->in_index;
    if (cursor->in_run < ledger->ascending &&
        (indexed == EB_NONE ||
         eb_ledger_id(ledger, cursor->in_run) < eb_ledger_id(ledger, indexed))) {
        return cursor->in_run++;
    }
    cursor->in_index = next_in_index(ledger, &cursor->index);
    return indexed;
}

bool eb_ledger_has_gaps(const eb_ledger *ledger) {
    return ledger->slots - ledger->live > ledger->live / GAP_DIVISOR;
}

void eb_ledger_close_gaps(eb_ledger *ledger) {
    /* The leading run can only get longer, so the index needs no more room than it has. */
    const eb_id *ids = ledger->ids.items;
    uint32_t slots = ledger->slots;
    eb_id_index_reset(&ledger->index);
    *ledger = (eb_ledger){.ids = ledger->ids, .index = ledger->index};
    for (uint32_t slot = 0; slot < slots; slot++) {
        if ((ids[slot] & EB_LEDGER_REMOVED) == 0) {
            eb_ledger_append(ledger, ids[slot]);
        }
    }
    eb_array_shrink(&ledger->ids, ledger->slots, sizeof(eb_id));
    eb_id_index_shrink(&ledger->index);
}

void eb_ledger_free(eb_ledger *ledger) {
    eb_array_free(&ledger->ids);
    eb_array_free(&ledger->index.nodes);
    *ledger = (eb_ledger){0};
}
