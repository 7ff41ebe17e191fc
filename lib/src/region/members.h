/* Lists the slots of a region's points, in any dimension. */
#ifndef EB_REGION_MEMBERS_H
#define EB_REGION_MEMBERS_H

#include "base/sort_list.h"
#include "points/set.h"

/* A zeroed list is empty. It keeps its memory from one use to the next. */
typedef struct eb_members {
    size_t count;
    eb_array slots;     /* uint32_t */
    eb_array distances; /* double; only set for the nearest */
    eb_array bitmap;    /* scratch for the two ways to sort */
    eb_sort_list records;
} eb_members;

static inline const uint32_t *eb_members_slots(const eb_members *members) {
    return members->slots.items;
}

/* Lists a region that has no flaw: in order of id, or the nearest first. A failure leaves the list
 * empty. */
eb_status eb_members_list(eb_members *members, const eb_set *set, const eb_region *region);

void eb_members_free(eb_members *members);

#endif
