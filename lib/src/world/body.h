/* What a world holds of each body and shape. */
#ifndef EB_WORLD_BODY_H
#define EB_WORLD_BODY_H

#include <eigenbox/world.h>
#include <string.h>

#include "world/solid.h"

struct eb_shape {
    eb_world *world;
    void *owner;
    bool is_empty;
    eb_obb box;
    uint32_t first_body; /* of a list through their details */
    uint32_t bodies;
    eb_shape *previous;
    eb_shape *next;
};

typedef struct eb_stance {
    double position[3];
    double rotation[4]; /* a unit */
} eb_stance;

/* All that a tick reads: two cache lines. */
typedef struct eb_core {
    eb_id id; /* EB_NO_ID in a free slot */
    eb_stance stance;
    double half_extents[3]; /* scaled, and with the margin */
    eb_shape *shape;
    double scale;
    uint32_t layer;
    uint32_t mask;
    uint64_t since;      /* the first tick with this stance */
    uint32_t last_entry; /* in that tick's frame of the history, which has the stance before */
    uint32_t stamp;      /* of the last call that listed it */
} eb_core;

typedef struct eb_details {
    double half_extents[3]; /* as given */
    double margin;
    eb_view view;
    uint64_t born;     /* its first tick */
    uint32_t observer; /* its place among them, or EB_NONE */
    uint32_t previous; /* with the same shape */
    uint32_t next;     /* the same; or the next free slot */
} eb_details;

static inline void eb_core_prefetch(const eb_core *body) {
    __builtin_prefetch(body);
    __builtin_prefetch(body->half_extents);
}

static inline bool eb_core_has_box(const eb_core *body) {
    return body->id != EB_NO_ID && (body->shape == NULL || !body->shape->is_empty);
}

static inline void eb_core_solid(const eb_core *body, const eb_stance *stance, eb_solid *solid) {
    memcpy(solid->center, stance->position, sizeof solid->center);
    memcpy(solid->half_extents, body->half_extents, sizeof solid->half_extents);
    eb_rotation_axes(stance->rotation, solid->axes);
    if (body->shape != NULL) {
        eb_solid_compose(solid, body->shape->box.center, body->shape->box.axes, body->scale);
    }
    eb_solid_finish(solid, eb_largest3(stance->position));
}

#endif
