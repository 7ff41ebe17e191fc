/* Finds a region's points through the tree or by a scan, and counts or lists them. */
#include "region/members.h"

#include <string.h>

#include "base/checkpoint.h"
#include "points/nearest.h"
#include "region/cover.h"
#include "region/membership.h"

enum {
    WORD_BITS = 64,
    /* A bitmap of all slots sorts quicker than a radix sort, if there is a member for so many. */
    SLOTS_PER_MEMBER = 512,
    ROWS_PER_CHECKPOINT = 256
};

typedef struct member_search {
    const eb_set *set;
    eb_array *slots; /* NULL if the members are only counted */
    size_t count;
    bool is_out_of_memory;
} member_search;

/* Counts more members, and returns where their slots go, or NULL if they go nowhere. */
static uint32_t *room_for(member_search *search, size_t more) {
    search->count += more;
    if (search->slots == NULL || search->is_out_of_memory) {
        return NULL;
    }
    if (!eb_array_reserve(search->slots, search->count, sizeof(uint32_t))) {
        search->is_out_of_memory = true;
        return NULL;
    }
    return (uint32_t *)search->slots->items + search->count - more;
}

/* Writes the slots under some places of a node, and returns their end. */
static uint32_t *copy_slots(const eb_tree *tree, const eb_node *node, unsigned places,
                            uint32_t *slots) {
    for (; places != 0; places &= places - 1) {
        unsigned place = (unsigned)__builtin_ctz(places);
        if (node->bottom) {
            memcpy(slots, eb_tree_leaf(tree, node->child[place])->slots,
                   node->count[place] * sizeof *slots);
            slots += node->count[place];
        } else {
            const eb_node *child = eb_tree_node(tree, node->child[place]);
            slots = copy_slots(tree, child, eb_used_places(child), slots);
        }
    }
    return slots;
}

static void take_batch(void *context, const eb_cover_batch *batch) {
    member_search *search = context;
    const eb_tree *tree = &search->set->tree;
    uint32_t *slots = room_for(search, eb_cover_count(tree, batch));
    if (slots == NULL) {
        return;
    }
    for (const eb_leaf_part *part = batch->leaves; part < batch->leaves + batch->leaf_count;
         part++) {
        const eb_leaf *leaf = eb_tree_leaf(tree, part->leaf);
        for (uint32_t members = part->members; members != 0; members &= members - 1) {
            *slots++ = leaf->slots[__builtin_ctz(members)];
        }
    }
    for (const eb_node_part *part = batch->nodes; part < batch->nodes + batch->node_count; part++) {
        slots = copy_slots(tree, eb_tree_node(tree, part->node), part->places, slots);
    }
}

static eb_status scan_rows(member_search *search, const eb_region *region) {
    const eb_set *set = search->set;
    eb_row_test test;
    eb_row_test_prepare(&test, region, set->dim);
    for (uint32_t slot = set->ledger.oldest; slot < set->ledger.slots; slot++) {
        if ((slot - set->ledger.oldest) % ROWS_PER_CHECKPOINT == 0 && eb_is_cancelled()) {
            return EB_CALLED_OFF;
        }
        if (eb_ledger_is_live(&set->ledger, slot) &&
            eb_row_test_passes(&test, eb_set_row(set, slot))) {
            uint32_t *room = room_for(search, 1);
            if (room != NULL) {
                *room = slot;
            }
        }
    }
    return search->is_out_of_memory ? EB_NO_MEMORY : EB_OK;
}

static eb_status find_members(member_search *search, const eb_region *region) {
    if (eb_set_has_rows(search->set)) {
        return scan_rows(search, region);
    }
    eb_membership membership;
    eb_membership_prepare(&membership, region, search->set->dim);
    eb_cover_region(&search->set->tree, &membership, take_batch, search);
    return search->is_out_of_memory ? EB_NO_MEMORY : EB_OK;
}

eb_status eb_region_count(const eb_set *set, const eb_region *region, size_t *count) {
    *count = 0;
    if (eb_region_flaw(region, set->dim) != NULL) {
        return EB_INVALID;
    }
    if (region->kind == EB_REGION_NEAREST) {
        *count = eb_min_size(region->k, eb_set_live_count(set));
        return EB_OK;
    }
    member_search search = {.set = set};
    eb_status status = find_members(&search, region);
    if (status == EB_OK) {
        *count = search.count;
    }
    return status;
}

static bool sort_by_slot(eb_members *members, size_t count, size_t slot_count) {
    size_t words = eb_divide_up(slot_count, WORD_BITS);
    if (!eb_array_reserve(&members->bitmap, words, sizeof(uint64_t))) {
        return false;
    }
    uint64_t *bitmap = members->bitmap.items;
    uint32_t *slots = members->slots.items;
    memset(bitmap, 0, words * sizeof *bitmap);
    for (size_t i = 0; i < count; i++) {
        bitmap[slots[i] / WORD_BITS] |= UINT64_C(1) << (slots[i] % WORD_BITS);
    }
    for (size_t word = 0; word < words; word++) {
        for (uint64_t bits = bitmap[word]; bits != 0; bits &= bits - 1) {
            *slots++ = (uint32_t)(word * WORD_BITS) + (uint32_t)__builtin_ctzll(bits);
        }
    }
    return true;
}

static bool sort_by_id(eb_members *members, size_t count, const eb_ledger *ledger) {
    uint32_t *slots = members->slots.items;
    members->records.count = 0;
    eb_sort_record *records = eb_sort_list_room(&members->records, count);
    if (records == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        records[i] =
            (eb_sort_record){.major_key = eb_ledger_id(ledger, slots[i]), .payload = slots[i]};
    }
    members->records.count = count;
    if (!eb_sort_list_sort(&members->records, 0)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        slots[i] = (uint32_t)records[i].payload;
    }
    return true;
}

/* O(count). In most sets the ids ascend with the slots, and a scan finds the slots in order. */
static bool put_in_order(eb_members *members, size_t count, const eb_set *set) {
    const eb_ledger *ledger = &set->ledger;
    bool ids_ascend = ledger->ascending == ledger->slots;
    if (count < 2 || (ids_ascend && eb_set_has_rows(set))) {
        return true;
    }
    if (ids_ascend && count * SLOTS_PER_MEMBER >= ledger->slots) {
        return sort_by_slot(members, count, ledger->slots);
    }
    return sort_by_id(members, count, ledger);
}

static eb_status list_nearest(eb_members *members, const eb_set *set, const eb_region *region) {
    size_t count = eb_min_size(region->k, eb_set_live_count(set));
    size_t room = eb_max_size(count, 1);
    if (!eb_array_reserve(&members->slots, room, sizeof(uint32_t)) ||
        !eb_array_reserve(&members->distances, room, sizeof(double))) {
        return EB_NO_MEMORY;
    }
    if (count > 0 && !eb_set_nearest(set, region->center, count, members->slots.items,
                                     members->distances.items)) {
        return EB_CALLED_OFF;
    }
    members->count = count;
    return EB_OK;
}

eb_status eb_members_list(eb_members *members, const eb_set *set, const eb_region *region) {
    members->count = 0;
    if (region->kind == EB_REGION_NEAREST) {
        return list_nearest(members, set, region);
    }
    member_search search = {.set = set, .slots = &members->slots};
    eb_status status = find_members(&search, region);
    if (status != EB_OK) {
        return status;
    }
    if (!put_in_order(members, search.count, set)) {
        return EB_NO_MEMORY;
    }
    members->count = search.count;
    return EB_OK;
}

void eb_members_free(eb_members *members) {
    eb_array_free(&members->slots);
    eb_array_free(&members->distances);
    eb_array_free(&members->bitmap);
    eb_sort_list_free(&members->records);
    members->count = 0;
}
