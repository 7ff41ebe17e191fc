/* A world's bodies and meshes as they stand in memory. They have three gates. The bodies' own gate
 * is for ticks, queries and any other use of the eb_world. The writer's gate is for whoever commits
 * a change of bodies or saves what ticks have changed, and is kept while the disk works, so that
 * ticks can go on meanwhile. The meshes' gate is kept likewise while a mesh is committed, so that
 * saves can go on too. docs/threads.md has the order of gates. */
#ifndef SERVER_BODIES_BODIES_STATE_H
#define SERVER_BODIES_BODIES_STATE_H

#include <sys/queue.h>

#include "bodies/dirty_ids.h"
#include "gate.h"
#include "name_table.h"
#include "sets/set_shapes.h"
#include "storage.h"

/* The memory for one body, with the room that a world's arrays keep to grow. */
enum { BODY_BYTES = 512 };

/* What eb_shape_owner returns: one form of a followed set, or the member `owner` of a mesh. */
typedef struct shape_owner {
    struct followed_set *set; /* NULL for a mesh */
    eb_shape *shape;
} shape_owner;

/* A set that bodies use; see follow.h. Only the writer adds and removes these. */
typedef struct followed_set {
    const char *name;
    /* Inside the writer's gate. */
    uint64_t serial;
    size_t pins; /* bodies of requests under way that are to get one of its shapes */
    /* Inside the bodies' gate. */
    shape_owner forms[SET_FORMS];
    uint64_t count;       /* of its points */
    uint64_t needed_save; /* until this save is committed, the disk may have a body of the set */
    struct followed_set *next_maybe_unused;
    bool is_maybe_unused; /* it is in the list for follow_prune */
    unsigned live_forms;  /* a bit for each shape that is up to date and will be kept so */
    /* Under the store's mutex. Only the writer sets the entry and the pointers to boxes, and so may
     * read them without the mutex. */
    struct set_entry *entry; /* NULL until follow_begin */
    /* What is committed, and not given to the shapes yet. A box has room only once its form has
     * been used, since most sets are followed in one form. */
    eb_obb *pending_boxes[BOX_FORMS];
    eb_collider *pending_colliders[COLLIDER_FORMS];
    uint64_t pending_points;
    unsigned pending_forms;
    bool is_pending;
    TAILQ_ENTRY(followed_set) in_pending;
} followed_set;

/* A mesh's name in a world. Only the holder of the meshes' gate adds and removes these. */
typedef struct mesh_entry {
    const char *name;
    uint64_t serial; /* never changes */
    /* Inside the meshes' gate. */
    int64_t log_start;
    int64_t log_end;
    /* Inside the bodies' gate. The shape is empty until the mesh is first committed. */
    shape_owner owner;
    uint64_t needed_save;  /* as in a followed set */
    bool is_being_dropped; /* so no body may take it; a failed drop clears this again */
    /* Under the store's mutex; the holder of the meshes' gate may read it without. */
    mesh_geometry *geometry; /* as committed, and so NULL until then */
} mesh_entry;

typedef struct bodies_state {
    struct world_entry *world;

    /* The bodies' own gate, and what it protects. */
    gate gate;
    eb_world *bodies;
    unsigned slow_ticks; /* see bodies_slow_ticks */
    dirty_ids dirty;
    followed_set *maybe_unused; /* sets that may have lost their last body */
    /* Saves are numbered from 1. Changing this takes the writer's gate too. */
    uint64_t last_begun_save;

    /* The writer's gate, and what it protects. */
    gate writer;
    storage_bodies_row row;    /* as committed */
    _Atomic uint64_t reserved; /* row.tick, for anyone to read: the highest tick that may be made */
    size_t log_weight;         /* the sum of record_weight over the log */
    uint64_t last_committed_save;
    bool needs_tidying;  /* see bodies_tidy */
    bool has_lost_poses; /* a save has failed, so a snapshot is needed */
    bool has_committed;  /* since the bodies were loaded; their first tick needs a commit */
    bool is_leaving;     /* the world is migrating to another node, so no more ticks are made */
    bool lacks_change;   /* a change was committed, but memory ran out before it was made */

    gate meshes_gate;

    /* A change to one of these tables takes the store's mutex, the bodies' gate, and the gate that
     * is named beside it. So any one of the three is enough for reading. */
    name_table followed; /* of followed_set; the writer's gate */
    name_table meshes;   /* of mesh_entry; the meshes' gate */

    /* Under the store's mutex. */
    TAILQ_HEAD(, followed_set) pending; /* the sets that have pending shapes, oldest first */
    size_t pending_count;
    int64_t save_due; /* in monotonic milliseconds; 0 unless it is in the saver's queue */
    TAILQ_ENTRY(bodies_state) in_queue;
} bodies_state;

TAILQ_HEAD(save_queue, bodies_state);

/* NULL if memory runs out, or if the tick is out of range. */
bodies_state *bodies_state_create(struct world_entry *world, size_t history, uint64_t last_tick);

/* state may be NULL. */
void bodies_state_free(bodies_state *state);

/* These two free an item that is no longer in its table, but not its shapes. */
void followed_set_free(void *set);
void mesh_entry_free(void *mesh);

/* These three need the store's mutex. The first leaves a set's new shapes for whoever next enters
 * the bodies' gate. It swaps their colliders for any that were pending, which the caller releases
 * without the mutex. The second hands the pending shapes over. The third only takes a set off the
 * pending list, if it is on it. */
void bodies_state_post_shapes(bodies_state *state, const char *set, set_shapes *shapes);
void bodies_state_take_shapes(bodies_state *state, followed_set *set, set_shapes *shapes);
void bodies_state_clear_pending(bodies_state *state, followed_set *set);

/* NULL for the shape of a mesh. */
static inline followed_set *followed_set_of(const eb_shape *shape) {
    return ((const shape_owner *)eb_shape_owner(shape))->set;
}

/* For the shape of a set. Its form is the place of its owner in the set's array of forms. */
static inline set_form form_of(const eb_shape *shape) {
    return (set_form)((const shape_owner *)eb_shape_owner(shape) - followed_set_of(shape)->forms);
}

/* For the shape of a mesh. */
static inline mesh_entry *mesh_entry_of(const eb_shape *shape) {
    return (mesh_entry *)(void *)((char *)eb_shape_owner(shape) - offsetof(mesh_entry, owner));
}

#endif
