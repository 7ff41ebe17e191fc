/* A stratified sample of a set, for drawing it: the outermost points, and one point from each
 * stretch of slots. */
#include "base/util.h"
#include "points/set.h"

static bool is_among(eb_id id, const eb_id *ids, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (ids[i] == id) {
            return true;
        }
    }
    return false;
}

/* Writes the id of a point on each side of the set's AABB, with no id twice, and returns how many.
 * Without these points, a box that is drawn around the sample would seem to reach out to
 * nothing. */
static size_t find_outermost(const eb_set *set, eb_id ids[2 * EB_LOW_DIM]) {
    size_t count = 0;
    for (size_t side = 0; side < 2UL * set->dim; side++) {
        double low[EB_LOW_DIM];
        double high[EB_LOW_DIM];
        eb_tree_bounds(&set->tree, low, high);
        /* Flatten the AABB onto this side. */
        size_t axis = side / 2;
        if (side % 2 == 0) {
            high[axis] = low[axis];
        } else {
            low[axis] = high[axis];
        }
        eb_id id = EB_NO_ID;
        if (eb_set_within(set, low, high, &id, 1) > 0 && !is_among(id, ids, count)) {
            ids[count++] = id;
        }
    }
    return count;
}

/* The id of a live point among the length slots from first, or EB_NO_ID. The search starts at a
 * pseudo-random slot, so that the lines of a laser scan make no pattern in the sample. */
static eb_id pick(const eb_ledger *ledger, size_t first, size_t length) {
    size_t start = (size_t)(eb_mix(first) % length);
    for (size_t step = 0; step < length; step++) {
        size_t slot = first + (start + step) % length;
        if (slot < ledger->slots && eb_ledger_is_live(ledger, slot)) {
            return eb_ledger_id(ledger, slot);
        }
    }
    return EB_NO_ID;
}

size_t eb_set_sample(const eb_set *set, size_t limit, eb_id *ids, double *points) {
    const eb_ledger *ledger = &set->ledger;
    if (eb_set_live_count(set) <= limit || limit == 0) {
        return eb_set_list_by_age(set, &(size_t){0}, limit, ids, points);
    }
    bool has_room = !eb_set_has_rows(set) && limit > 4UL * EB_LOW_DIM;
    size_t outermost = has_room ? find_outermost(set, ids) : 0;
    size_t count = outermost;
    /* Stretches start at multiples of their length, so a small change keeps most of the sample.
     * That length is counted in eighths of a slot, or a set just over the limit would lose half of
     * its points. A long stretch is rounded up to whole slots. */
    size_t eighths = 8 * (size_t)(ledger->slots - ledger->oldest) / (limit - outermost) + 1;
    if (eighths > 64) {
        eighths = eb_divide_up(eighths, 8) * 8;
    }
    for (size_t k = 8 * (size_t)ledger->oldest / eighths;
         k * eighths / 8 < ledger->slots && count < limit; k++) {
        size_t first = k * eighths / 8;
        size_t end = (k + 1) * eighths / 8;
        eb_id id = pick(ledger, first, end - first);
        if (id != EB_NO_ID && !is_among(id, ids, outermost)) {
            ids[count++] = id;
        }
    }
    for (size_t i = 0; i < count; i++) {
        (void)eb_set_get(set, ids[i], points + i * set->dim);
    }
    return count;
}
