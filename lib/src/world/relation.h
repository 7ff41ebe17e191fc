/* A sorted list of pairs of bodies that lasts from tick to tick: contacts, or sightings.
 *
 * A tick finds again only the pairs with a changed body, and keeps the others. The list is worked
 * out beside the last one, so a tick that fails leaves no trace. Zeroed, it is empty. */
#ifndef EB_WORLD_RELATION_H
#define EB_WORLD_RELATION_H

#include <eigenbox/tick.h>

#include "base/links.h"

/* In a link's second tag: the pair goes on if it was there, but does not begin. */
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
    eb_array slots; /* two for each */
    size_t count;
} eb_pair_list;

typedef struct eb_relation {
    eb_links found; /* in this tick: ids, with their slots as tags */
    eb_pair_list last;
    eb_pair_list next;
    eb_array began;
    eb_array ended;
} eb_relation;

static inline eb_pairs eb_relation_last(const eb_relation *relation) {
    return (eb_pairs){relation->last.ids.items, relation->last.count};
}

/* What was found is sorted, and covers every slot whose flags have the
 * bit changed. False if memory runs out. */
bool eb_relation_propose(eb_relation *relation, const uint8_t *flags, uint8_t changed,
                         eb_pairs *all, eb_pairs *began, eb_pairs *ended);

/* Proposes this list, as if all its bodies were in slot 0. */
eb_status eb_relation_propose_list(eb_relation *relation, eb_pairs pairs);

void eb_relation_accept(eb_relation *relation);

/* Follows the bodies to their new slots, where stand_in takes the place of EB_NONE. Frees the room
 * that no caller can have borrowed. */
void eb_relation_renumber(eb_relation *relation, const uint32_t *new_slots, uint32_t stand_in);

/* Frees all but the last list. */
void eb_relation_free_spare(eb_relation *relation);

void eb_relation_free(eb_relation *relation);

#endif
