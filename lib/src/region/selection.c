/* A selection: the ids and coordinates of a region's points, in arrays that are reused. */
#include <eigenbox/region.h>
#include <stdlib.h>
#include <string.h>

#include "region/members.h"

typedef struct selection_store {
    eb_selection shown; /* first, so that the caller's pointer is also a pointer to the store */
    eb_members members;
    eb_array ids;
    eb_array points;
    size_t dim; /* of the points, whose capacity counts whole rows */
} selection_store;

eb_status eb_selection_create(eb_selection **selection) {
    selection_store *store = calloc(1, sizeof *store);
    *selection = (eb_selection *)store;
    return store != NULL ? EB_OK : EB_NO_MEMORY;
}

void eb_selection_destroy(eb_selection *selection) {
    selection_store *store = (selection_store *)selection;
    if (store != NULL) {
        eb_members_free(&store->members);
        eb_array_free(&store->ids);
        eb_array_free(&store->points);
        free(store);
    }
}

/* There is always room for one point, so that the arrays of an empty selection are not NULL. */
static bool make_room(selection_store *store, size_t dim, bool with_points) {
    size_t room = eb_max_size(store->members.count, 1);
    if (store->dim != dim) {
        eb_array_free(&store->points);
        store->dim = dim;
    }
    return eb_array_reserve(&store->ids, room, sizeof(eb_id)) &&
           (!with_points || eb_array_reserve(&store->points, room, dim * sizeof(double)));
}

/* Automatic ids often have no gaps. Then they follow from the slots, which saves a cache miss for
 * each. */
static void copy_ids(const eb_members *members, const eb_ledger *ledger, eb_id *ids) {
    const uint32_t *slots = eb_members_slots(members);
    size_t count = members->count;
    if (count == 0) {
        return;
    }
    eb_id first = eb_ledger_id(ledger, 0);
    uint32_t last = ledger->slots - 1;
    bool are_consecutive = ledger->ascending > last && eb_ledger_id(ledger, last) == first + last;
    for (size_t i = 0; i < count; i++) {
        ids[i] = are_consecutive ? first + slots[i] : eb_ledger_id(ledger, slots[i]);
    }
}

static void copy_points(const eb_members *members, const eb_set *set, double *points) {
    const uint32_t *slots = eb_members_slots(members);
    for (size_t i = 0; i < members->count; i++, points += set->dim) {
        if (eb_set_has_rows(set)) {
            memcpy(points, eb_set_row(set, slots[i]), set->dim * sizeof *points);
        } else {
            eb_tree_read(&set->tree, slots[i], points);
        }
    }
}

eb_status eb_region_select(eb_selection *selection, const eb_set *set, const eb_region *region,
                           bool with_points) {
    selection_store *store = (selection_store *)selection;
    *selection = (eb_selection){0};
    if (eb_region_flaw(region, set->dim) != NULL) {
        return EB_INVALID;
    }
    eb_status status = eb_members_list(&store->members, set, region);
    if (status != EB_OK) {
        return status;
    }
    if (!make_room(store, set->dim, with_points)) {
        return EB_NO_MEMORY;
    }
    selection->count = store->members.count;
    selection->ids = store->ids.items;
    copy_ids(&store->members, &set->ledger, selection->ids);
    if (with_points) {
        selection->points = store->points.items;
        copy_points(&store->members, set, selection->points);
    }
    if (region->kind == EB_REGION_NEAREST) {
        selection->distances = store->members.distances.items;
    }
    return EB_OK;
}
