/* What a world holds of each body and shape. A body is split into hot data, which ticks and queries
 * read all the time, and cold data, so that the hot data is dense in the cache. */
#ifndef EB_WORLD_BODY_H
#define EB_WORLD_BODY_H

#include <eigenbox/world.h>
#include <string.h>

#include "base/assertion.h"
#include "collide/posed_shape.h"

struct eb_shape {
    eb_world *world;
    void *owner;
    bool is_empty;
    eb_obb box;
    eb_collider *collider; /* retained; NULL if the shape is that box itself, or is empty */
    uint32_t first_body;   /* starts a linked list through the bodies' cold data */
    uint32_t bodies;
    eb_shape *previous;
    eb_shape *next;
};

/* Tick numbers start below 2^52, so they never outgrow this. */
#define EB_TICK_BITS 56

/* All that a tick reads of a body. */
typedef struct eb_body_hot {
    eb_id id; /* EB_NO_ID in a free slot */
    eb_transform pose;
    double half_extents[3]; /* of its bounding box: scaled, and with the margin */
    eb_shape *shape;
    double scale;
    uint32_t layer;
    uint32_t mask;
    uint64_t geometry : 64 - EB_TICK_BITS; /* an eb_geometry_kind */
    uint64_t since : EB_TICK_BITS;         /* the first tick with this pose */
    uint32_t last_entry; /* in that tick's history frame; it holds the pose before */
    uint32_t stamp;      /* of the last call that listed it */
} eb_body_hot;
_Static_assert(sizeof(eb_body_hot) == 128, "the hot data must fit in two cache lines");

typedef struct eb_body_cold {
    /* As given: for a plain box the first, and for any other body the second. */
    union {
        double half_extents[3];
        struct {
            double radius;
            double half_height;
        };
    };
    double margin;
    eb_view view;
    uint64_t born;     /* its first tick */
    uint32_t observer; /* its index in the list of observers, or EB_NONE */
    uint32_t previous; /* the slot before it in its shape's list */
    uint32_t next;     /* the slot after it; in a free slot, the next free one */
} eb_body_cold;

static inline void eb_body_prefetch(const eb_body_hot *body) {
    __builtin_prefetch(body);
    __builtin_prefetch(body->half_extents);
}

/* False for a free slot, and for a body whose shape is empty. */
static inline bool eb_body_has_box(const eb_body_hot *body) {
    return body->id != EB_NO_ID && (body->shape == NULL || !body->shape->is_empty);
}

static inline eb_geometry_kind eb_body_geometry(const eb_body_hot *body) {
    return (eb_geometry_kind)body->geometry;
}

static inline bool eb_body_is_box(const eb_body_hot *body) {
    return eb_body_geometry(body) == EB_GEOMETRY_BOX;
}

static inline void eb_body_set_since(eb_body_hot *body, uint64_t tick) {
    EB_ASSERT(tick >> EB_TICK_BITS == 0);
    body->since = tick & ((UINT64_C(1) << EB_TICK_BITS) - 1);
}

/* The oriented box that holds the body, in the body's frame. */
static inline eb_local_box eb_body_local_box(const eb_body_hot *body) {
    return (eb_local_box){body->half_extents, body->shape != NULL ? &body->shape->box : NULL,
                          body->scale};
}

static inline eb_local_shape eb_body_local_shape(const eb_body_hot *body) {
    return (eb_local_shape){eb_body_geometry(body), eb_body_local_box(body),
                            body->shape != NULL ? body->shape->collider : NULL};
}

/* Writes the body's true shape as it stands in the world when the body has this pose. */
static inline void eb_body_place_shape(const eb_body_hot *body, const eb_transform *pose,
                                       eb_posed_shape *shape) {
    const eb_local_shape local = eb_body_local_shape(body);
    eb_posed_shape_place(shape, &local, pose);
}

/* Writes the body's box as it stands in the world when the body has this pose. */
static inline void eb_body_place(const eb_body_hot *body, const eb_transform *pose,
                                 eb_posed_box *posed) {
    const eb_local_box local = eb_body_local_box(body);
    eb_posed_box_place(posed, &local, pose);
}

#endif
