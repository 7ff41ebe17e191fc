/* A world's bodies as they stand in memory. They have two gates. The bodies' own gate is for ticks,
 * queries and any other use of the eb_world. The writer's gate is for whoever commits a change of
 * bodies or saves poses, and is kept while the disk works, so that ticks can go on meanwhile.
 * docs/threads.md has the order of gates. */
#ifndef SERVER_BODIES_BODIES_STATE_H
#define SERVER_BODIES_BODIES_STATE_H

#include <sys/queue.h>

#include "gate.h"
#include "name_table.h"
#include "sets/set_boxes.h"
#include "storage.h"

/* One fit of a followed set. This is what eb_shape_owner returns for the shape. */
typedef struct followed_fit {
    struct followed_set *set;
    eb_shape *shape;
} followed_fit;

/* A set that bodies use; see follow.h. Only the writer adds and removes these. */
typedef struct followed_set {
    const char *name;
    /* Inside the writer's gate. */
    uint64_t serial;
    struct set_entry *entry; /* NULL until follow_begin */
    struct followed_set *next_maybe_unused;
    size_t pins;          /* bodies of requests under way that are to get one of its shapes */
    bool is_maybe_unused; /* it is in the list for follow_prune */
    /* Inside the bodies' gate. */
    followed_fit fits[STORE_FITS];
    uint64_t count; /* of its points */
    /* Under the store's mutex: what is committed, and not given to the shapes yet. A box has room
     * only once its fit has been used, since most sets are followed by one fit. Only the writer
     * sets the pointers, and so may read them without the mutex. */
    eb_obb *pending_boxes[STORE_FITS];
    uint64_t pending_points;
    unsigned pending_fits;
    bool is_pending;
    TAILQ_ENTRY(followed_set) in_pending;
} followed_set;

typedef struct bodies_state {
    struct world_entry *world;

    /* The bodies' own gate, and what it protects. */
    gate gate;
    eb_world *bodies;
    unsigned slow_ticks; /* see bodies_slow_ticks */

    /* The writer's gate, and what it protects. */
    gate writer;
    storage_bodies_row row;    /* as committed */
    _Atomic uint64_t reserved; /* row.tick, for anyone to read: the highest tick that may be made */
    size_t log_weight;         /* the sum of record_weight over the log */
    followed_set *maybe_unused; /* sets that may have lost their last body */
    bool has_lost_poses; /* poses were taken for a commit that failed, so a snapshot is needed */
    bool has_committed;  /* since the bodies were loaded; their first tick needs a commit */
    bool is_leaving;     /* the world is migrating to another node, so no more ticks are made */
    bool lacks_change;   /* a change was committed, but memory ran out before it was made */

    /* Under the store's mutex. */
    name_table followed; /* of followed_set; the writer may read it without the mutex */
    TAILQ_HEAD(, followed_set) pending; /* the sets that have pending boxes, oldest first */
    size_t pending_count;
    int64_t save_due; /* in monotonic milliseconds; 0 unless it is in the saver's queue */
    TAILQ_ENTRY(bodies_state) in_queue;
} bodies_state;

TAILQ_HEAD(save_queue, bodies_state);

/* NULL if memory runs out, or if the tick is out of range. */
bodies_state *bodies_state_create(struct world_entry *world, size_t history, uint64_t last_tick);

/* state may be NULL. */
void bodies_state_free(bodies_state *state);

void followed_set_free(void *set);

/* These three need the store's mutex. The first leaves a set's new boxes for whoever next enters
 * the bodies' gate, and the second hands them over. The third only takes a set off the pending
 * list, if it is on it. */
void bodies_state_post_boxes(bodies_state *state, const char *set, const set_boxes *boxes);
void bodies_state_take_boxes(bodies_state *state, followed_set *set, set_boxes *boxes);
void bodies_state_clear_boxes(bodies_state *state, followed_set *set);

#endif
