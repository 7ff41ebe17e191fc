/* What a scene holds. Gates are entered in this order: a set's, the writer's, the scene's own. */
#ifndef SERVER_BODIES_BODIES_STATE_H
#define SERVER_BODIES_BODIES_STATE_H

#include <sys/queue.h>

#include "gate.h"
#include "name_table.h"
#include "sets/set_boxes.h"
#include "storage.h"

/* What a shape's owner is. */
typedef struct followed_fit {
    struct followed_set *set;
    eb_shape *shape;
} followed_fit;

/* A set that bodies use. Only the writer adds and removes them. */
typedef struct followed_set {
    const char *name;
    uint64_t serial;
    struct set_entry *entry; /* NULL until it is followed */
    struct followed_set *next_maybe_unused;
    size_t pins;          /* bodies of requests that are under way */
    bool is_maybe_unused; /* of having lost its last body */
    /* Under the scene's gate. */
    followed_fit fits[STORE_FITS];
    uint64_t count;
    /* Under the store's lock. */
    set_boxes pending_boxes;
    bool is_pending;
    TAILQ_ENTRY(followed_set) in_pending;
} followed_set;

typedef struct bodies_state {
    struct world_entry *world;

    gate gate;
    eb_world *bodies;
    unsigned slow_ticks;

    gate writer;
    storage_scene row;         /* as committed */
    _Atomic uint64_t reserved; /* its tick, which anyone may read: the highest that may be made */
    size_t log_weight;
    followed_set *maybe_unused;
    bool has_lost_poses; /* they were taken for a commit that failed */
    bool has_committed;  /* since it was loaded, as its first tick has to */
    bool is_leaving;     /* for another node, so no more ticks are made */
    bool lacks_change;   /* one that was committed, when memory ran out */

    /* Under the store's lock. */
    name_table followed; /* the writer reads it without */
    TAILQ_HEAD(, followed_set) pending;
    size_t pending_count;
    int64_t save_due; /* in monotonic milliseconds; 0 if it is not in the queue */
    TAILQ_ENTRY(bodies_state) in_queue;
} bodies_state;

TAILQ_HEAD(save_queue, bodies_state);

/* NULL if memory runs out, or the tick is out of range. */
bodies_state *bodies_state_create(struct world_entry *world, size_t history, uint64_t last_tick);
void bodies_state_free(bodies_state *state);

/* Needs the store's lock. Leaves a set's new boxes for the scene to pick up. */
void bodies_state_post_boxes(bodies_state *state, const char *set, const set_boxes *boxes);

#endif
