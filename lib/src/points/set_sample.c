/* A sample for drawing: a point from each stretch of slots, and the outermost ones. */
#include "base/util.h"
#include "points/set.h"

/* Without these, a box would seem to reach out to nothing. */
static size_t find_outermost(const eb_set *set, eb_id ids[2 * EB_LOW_DIM]) {
    size_t count = 0;
    for (size_t side = 0; side < 2UL * set->dim; side++) {
        double low[EB_LOW_DIM];
        double high[EB_LOW_DIM];
        eb_tree_bounds(&set->tree, low, high);
        (side % 2 == 0 ? high : low)[side / 2] = (side % 2 == 0 ? low : high)[side / 2];
        bool is_new = eb_set_within(set, low, high, &ids[count], 1) > 0;
        for (size_t i = 0; i < count && is_new; i++) {
            is_new = ids[i] != ids[count];
        }
        count += is_new;
    }
    return count;
}

/* It starts at a scattered place, so that a scan's lines make no pattern. EB_NO_ID for none. */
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
    if (ledger->live <= limit || limit == 0) {
        return eb_set_list_by_age(set, &(size_t){0}, limit, ids, points);
    }
    bool has_room = !eb_set_has_rows(set) && limit > 4UL * EB_LOW_DIM;
    size_t outermost = has_room ? find_outermost(set, ids) : 0;
    size_t count = outermost;
    /* Stretches start at multiples of their length, so a small change keeps most of the sample.
     * Short ones go by eighths of a slot, or a set just over the limit would lose half. */
    size_t eighths = 8 * (size_t)(ledger->slots - ledger->oldest) / (limit - outermost) + 1;
    eighths = eighths > 64 ? eb_divide_up(eighths, 8) * 8 : eighths;
    for (size_t k = 8 * (size_t)ledger->oldest / eighths;
         k * eighths / 8 < ledger->slots && count < limit; k++) {
        ids[count] = pick(ledger, k * eighths / 8, (k + 1) * eighths / 8 - k * eighths / 8);
        bool is_new = ids[count] != EB_NO_ID;
        for (size_t i = 0; i < outermost && is_new; i++) {
            is_new = ids[i] != ids[count];
        }
        count += is_new;
    }
    for (size_t i = 0; i < count; i++) {
        (void)eb_set_get(set, ids[i], points + i * set->dim);
    }
    return count;
}
