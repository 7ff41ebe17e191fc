/* A relation is a sorted list of pairs of bodies that lasts from tick to tick. A world has two: the
 * pairs that touch, and the visible pairs.
 *
 * A tick looks only for the pairs that have a changed body, and keeps the others. It proposes the
 * next list beside the last one, and accepts it only at its end, so a tick that fails leaves no
 * trace. A zeroed relation is empty. */
#ifndef EB_WORLD_RELATION_H
#define EB_WORLD_RELATION_H

#include <eigenbox/tick.h>

#include "base/sort_list.h"

/* Marks a found pair that goes on if it was in the last list, but does not begin. Such is a body
 * between a view's range and its leave range. */
#define EB_ONLY_LASTS (UINT32_C(1) << 31)

/* A pair of bodies that the present tick has found. */
typedef struct eb_found_pair {
    eb_id a;
    eb_id b;
    uint32_t slot_a;
    uint32_t slot_b; /* may also have the bit EB_ONLY_LASTS */
} eb_found_pair;
EB_SORTED_BY(eb_found_pair, a, b);

typedef struct eb_pair_list {
    eb_array ids;   /* eb_pair */
    eb_array slots; /* two for each pair */
    size_t count;
} eb_pair_list;

typedef struct eb_relation {
    eb_sort_list found; /* eb_found_pair */
    eb_pair_list last;
    eb_pair_list next;
    eb_array began;
    eb_array ended;
} eb_relation;

static inline eb_pairs eb_relation_last(const eb_relation *relation) {
    return (eb_pairs){relation->last.ids.items, relation->last.count};
}

/* Merges the found pairs with the last list into the next list, and notes which began and ended.
 * The found pairs must be sorted, and must include every pair of each slot whose flags have the bit
 * `changed`. Returns false if memory runs out. */
bool eb_relation_propose(eb_relation *relation, const uint8_t *flags, uint8_t changed,
                         eb_pairs *all, eb_pairs *began, eb_pairs *ended);

/* Proposes the given pairs as the next list, as if all their bodies were in slot 0. */
eb_status eb_relation_propose_list(eb_relation *relation, eb_pairs pairs);

/* Makes the proposed list the last one. */
void eb_relation_accept(eb_relation *relation);

/* Follows the bodies to their new slots. A body whose new slot is EB_NONE gets stand_in. Also frees
 * the arrays that no caller can have borrowed. */
void eb_relation_renumber(eb_relation *relation, const uint32_t *new_slots, uint32_t stand_in);

/* Frees all but the last list. */
void eb_relation_free_spare(eb_relation *relation);

void eb_relation_free(eb_relation *relation);

#endif
