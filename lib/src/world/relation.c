#include "world/relation.h"

#include "base/assertion.h"
#include "base/util.h"

typedef struct slot_pair {
    uint32_t a;
    uint32_t b;
} slot_pair;

static inline void keep(eb_pair_list *list, eb_pair ids, slot_pair slots) {
    EB_ASSERT(list->count < list->ids.capacity);
    ((eb_pair *)list->ids.items)[list->count] = ids;
    ((slot_pair *)list->slots.items)[list->count++] = slots;
}

static inline bool is_before(eb_pair pair, const eb_found_pair *candidate) {
    return pair.a < candidate->a || (pair.a == candidate->a && pair.b < candidate->b);
}

bool eb_relation_propose(eb_relation *relation, const uint8_t *flags, uint8_t changed,
                         eb_pairs *all, eb_pairs *began, eb_pairs *ended) {
    /* This comes after the last found pair, so that the loop also deals with the rest of the
     * old. */
    static const eb_found_pair beyond_all = {EB_NO_ID, EB_NO_ID, 0, EB_ONLY_LASTS};
    const eb_sort_list *found = &relation->found;
    size_t old_count = relation->last.count;
    if (!eb_array_fit(&relation->next.ids, old_count + found->count, sizeof(eb_pair)) ||
        !eb_array_fit(&relation->next.slots, old_count + found->count, sizeof(slot_pair)) ||
        !eb_array_fit(&relation->began, found->count, sizeof(eb_pair)) ||
        !eb_array_fit(&relation->ended, old_count, sizeof(eb_pair))) {
        return false;
    }
    const eb_pair *old_ids = relation->last.ids.items;
    const slot_pair *old_slots = relation->last.slots.items;
    eb_pair_list next = {relation->next.ids, relation->next.slots, 0};
    size_t begun = 0;
    size_t gone = 0;
    for (size_t i = 0, old = 0; i <= found->count; i++) {
        const eb_found_pair *candidate =
            i < found->count ? (eb_found_pair *)found->items.items + i : &beyond_all;
        for (; old < old_count && is_before(old_ids[old], candidate); old++) {
            if (((flags[old_slots[old].a] | flags[old_slots[old].b]) & changed) != 0) {
                ((eb_pair *)relation->ended.items)[gone++] = old_ids[old];
            } else {
                keep(&next, old_ids[old], old_slots[old]);
            }
        }
        eb_pair ids = {candidate->a, candidate->b};
        bool lasts = old < old_count && old_ids[old].a == ids.a && old_ids[old].b == ids.b;
        bool begins = !lasts && (candidate->slot_b & EB_ONLY_LASTS) == 0;
        old += lasts; /* branchless, for speed */
        if (lasts || begins) {
            keep(&next, ids, (slot_pair){candidate->slot_a, candidate->slot_b & ~EB_ONLY_LASTS});
        }
        if (begins) {
            ((eb_pair *)relation->began.items)[begun++] = ids;
        }
    }
    relation->next.count = next.count;
    /* Where most pairs have ended, a world that now stands still would keep their room for good. */
    if (gone > next.count) {
        eb_array_trim(&relation->next.ids, next.count, sizeof(eb_pair));
        eb_array_trim(&relation->next.slots, next.count, sizeof(slot_pair));
    }
    *all = (eb_pairs){relation->next.ids.items, next.count};
    *began = (eb_pairs){relation->began.items, begun};
    *ended = (eb_pairs){relation->ended.items, gone};
    return true;
}

eb_status eb_relation_propose_list(eb_relation *relation, eb_pairs pairs) {
    eb_pair_list *next = &relation->next;
    if (!eb_array_fit(&next->ids, pairs.count, sizeof(eb_pair)) ||
        !eb_array_fit(&next->slots, pairs.count, sizeof(slot_pair))) {
        return EB_NO_MEMORY;
    }
    for (next->count = 0; next->count < pairs.count;) {
        const eb_pair *pair = &pairs.items[next->count];
        if (pair->a > EB_MAX_ID || pair->b > EB_MAX_ID ||
            (next->count > 0 && !is_before(pair[-1], &(eb_found_pair){pair->a, pair->b, 0, 0}))) {
            return EB_INVALID;
        }
        keep(next, *pair, (slot_pair){0, 0});
    }
    return EB_OK;
}

void eb_relation_accept(eb_relation *relation) {
    eb_pair_list last = relation->last;
    relation->last = relation->next;
    relation->next = last;
}

static void free_list(eb_pair_list *list) {
    eb_array_free(&list->ids);
    eb_array_free(&list->slots);
    list->count = 0;
}

void eb_relation_renumber(eb_relation *relation, const uint32_t *new_slots, uint32_t stand_in) {
    slot_pair *slots = relation->last.slots.items;
    for (size_t i = 0; i < relation->last.count; i++) {
        uint32_t a = new_slots[slots[i].a];
        uint32_t b = new_slots[slots[i].b];
        slots[i] = (slot_pair){a != EB_NONE ? a : stand_in, b != EB_NONE ? b : stand_in};
    }
    eb_sort_list_free(&relation->found);
    free_list(&relation->next);
}

void eb_relation_free_spare(eb_relation *relation) {
    eb_sort_list_free(&relation->found);
    free_list(&relation->next);
    eb_array_free(&relation->began);
    eb_array_free(&relation->ended);
}

void eb_relation_free(eb_relation *relation) {
    eb_relation_free_spare(relation);
    free_list(&relation->last);
}
