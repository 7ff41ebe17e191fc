/* What an eb_world holds.
 *
 * Each body has a slot, which is its index in the arrays of hot data, cold data and flags. The
 * broad phase (broadphase/forest.h) and the history of poses (history.h) know bodies by slot. Lists
 * of slots say which bodies need work, so that a tick costs what has changed and not what exists.
 * tick/tick.c has the stages of a tick. */
#ifndef EB_WORLD_WORLD_H
#define EB_WORLD_WORLD_H

#include <eigenbox/tick.h>

#include "simd/kernels.h"
#include "world/broadphase/forest.h"
#include "world/history.h"
#include "world/relation.h"
#include "world/slot_map.h"

/* A body's flags. Each of the first three says that the slot is on the list of that name, and stays
 * set when the body is removed. */
enum {
    EB_CHANGED = 1, /* since the last tick, or swept in it: its pairs must be found again */
    EB_LOOSE = 2,   /* changed, and in no tree yet */
    EB_MOVED = 4,   /* some body in this slot has moved since eb_world_take_moved */
    EB_STATIC = 8,
    EB_SWEPT = 16,  /* during a tick: it is swept from the pose in its last history entry */
    EB_UNTAKEN = 32 /* this very body has moved since eb_world_take_moved */
};

/* A list of slots. It has room for every slot, so adding one never fails. */
typedef struct eb_slot_list {
    eb_array slots;
    uint32_t count;
} eb_slot_list;

/* For sorting bodies by id. */
typedef struct eb_id_record {
    eb_id id;
    uint64_t index; /* the body's slot, or its index in a caller's list */
    uint64_t unused;
} eb_id_record;
EB_SORTED_BY(eb_id_record, id, index);

/* What the last compaction has left behind. */
typedef struct eb_compaction {
    uint32_t count;        /* bodies that the world had then */
    int64_t debt;          /* renumbering that later removals and ticks have yet to pay for */
    unsigned untidy_ticks; /* how many more ticks start by freeing old results */
} eb_compaction;

struct eb_world {
    const eb_kernels *kernels;
    eb_limits limits;
    uint64_t tick;
    uint64_t epoch; /* from 1; rises when a box changes other than by its pose */
    uint32_t stamp;
    bool is_sweeping; /* in the latest tick */

    /* These three have an element for each slot. */
    eb_array hot;
    eb_array cold;
    eb_array flags;
    uint32_t slots;
    uint32_t count;
    uint32_t first_free;
    eb_compaction compaction;
    eb_slot_map by_id;
    eb_array sorted_ids; /* empty while out of date */
    eb_shape *shapes;
    size_t shape_count;
    eb_array copied_shapes; /* a snapshot's list of shapes lies in here */

    eb_slot_list changed;
    eb_slot_list loose;
    eb_slot_list moved;
    eb_slot_list observers;

    eb_forest forest; /* its items are the slots */
    eb_history history;
    eb_relation pairs;
    eb_relation visible;

    eb_sort_list sorted_observers; /* eb_id_record; empty while out of date */

    /* For the query that is being answered. */
    eb_sort_list hits;    /* eb_hit */
    eb_array contacts;    /* of those hits, in the order in which they were found */
    eb_sort_list ignored; /* eb_id_record, if the query ignores many bodies */

    /* For a batch of queries. */
    eb_array answers;
    eb_array hit_ids;
    eb_array hit_distances;
    eb_array hit_contacts; /* only of the queries that want details */
};

static inline eb_body_hot *eb_world_hot(const eb_world *world, uint32_t slot) {
    EB_ASSERT(slot < world->slots);
    return (eb_body_hot *)world->hot.items + slot;
}

static inline eb_body_cold *eb_world_cold(const eb_world *world, uint32_t slot) {
    return (eb_body_cold *)world->cold.items + slot;
}

static inline uint8_t *eb_world_flags(const eb_world *world, uint32_t slot) {
    return (uint8_t *)world->flags.items + slot;
}

static inline uint32_t eb_world_slot(const eb_world *world, eb_id id) {
    return eb_slot_map_find(&world->by_id, world->hot.items, id);
}

static inline eb_filter eb_world_filter(const eb_world *world, uint32_t slot) {
    const eb_body_hot *body = eb_world_hot(world, slot);
    return (eb_filter){body->layer, body->mask, (*eb_world_flags(world, slot) & EB_STATIC) == 0};
}

static inline uint32_t eb_slot_at(const eb_slot_list *list, size_t index) {
    return ((const uint32_t *)list->slots.items)[index];
}

/* Adds a slot to the list that this flag stands for, unless it is there already. */
static inline void eb_world_list_slot(eb_world *world, eb_slot_list *list, uint8_t flag,
                                      uint32_t slot) {
    uint8_t *flags = eb_world_flags(world, slot);
    if ((*flags & flag) == 0) {
        EB_ASSERT(list->count < list->slots.capacity);
        ((uint32_t *)list->slots.items)[list->count++] = slot;
        *flags |= flag;
    }
}

/* Empties a slot, and puts it on the list of free ones. */
static inline void eb_world_vacate(eb_world *world, uint32_t slot) {
    *eb_world_hot(world, slot) = (eb_body_hot){.id = EB_NO_ID};
    *eb_world_cold(world, slot) = (eb_body_cold){.born = UINT64_MAX, .next = world->first_free};
    world->first_free = slot;
}

/* The tick that a query looks at. It is infinite for the present, and NaN if it is not kept. */
double eb_world_query_time(const eb_world *world, const eb_query *query);

/* Returns a number that no body has as its stamp. A call stamps the bodies that it lists, and so
 * finds an id that is listed twice. */
uint32_t eb_world_new_stamp(eb_world *world);

/* Fills flaw unless it is NULL, and returns status. A NULL text means the status's own text. */
eb_status eb_blame(eb_flaw *flaw, eb_status status, const char *list, size_t index,
                   const char *text);

/* Texts for flaws. */
#define EB_NO_SUCH_BODY "there is no such body"
#define EB_BAD_POSITION(name) name " must be finite, and at most 1e30 in size"
#define EB_BAD_DIRECTION(name) name " must not be zero, and must be finite and at most 1e30 in size"
#define EB_BAD_LENGTH(name) name " must be from 0 to 1e30"

#endif
