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
    struct follower *set;
    eb_shape *shape;
} followed_fit;

/* A set that bodies use. Only the writer adds and removes them. */
typedef struct follower {
    const char *name;
    uint64_t serial;
    struct set_entry *entry; /* NULL until it is followed */
    struct follower *next_suspect;
    size_t pins;     /* bodies of requests that are under way */
    bool is_suspect; /* of having lost its last body */
    /* Under the scene's gate. */
    followed_fit fits[STORE_FITS];
    uint64_t count;
    /* Under the store's lock. */
    set_outline news;
    bool has_news;
    TAILQ_ENTRY(follower) with_news;
} follower;

typedef struct scene {
    struct world_entry *world;

    gate gate;
    eb_world *bodies;
    unsigned slow_ticks;

    gate writer;
    storage_scene row;         /* as committed */
    _Atomic uint64_t reserved; /* its tick, which anyone may read: the highest that may be made */
    size_t log_weight;
    follower *suspects;
    bool has_lost_poses; /* they were taken for a commit that failed */
    bool has_committed;  /* since it was loaded, as its first tick has to */
    bool is_leaving;     /* for another node, so no more ticks are made */
    bool lacks_change;   /* one that was committed, when memory ran out */

    /* Under the store's lock. */
    name_table followers; /* the writer reads it without */
    TAILQ_HEAD(, follower) news;
    size_t news_count;
    int64_t save_due; /* in monotonic milliseconds; 0 if it is not in the queue */
    TAILQ_ENTRY(scene) in_queue;
} scene;

TAILQ_HEAD(scene_queue, scene);

/* NULL if memory runs out, or the tick is out of range. */
scene *scene_create(struct world_entry *world, size_t history, uint64_t last_tick);
void scene_free(scene *stage);

/* Needs the store's lock. Leaves a set's new boxes for the scene to pick up. */
void scene_hear(scene *stage, const char *set, const set_outline *outline);

#endif
