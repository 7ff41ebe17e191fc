/* The shapes that one version of a set gives to bodies: an oriented bounding box (OBB) or a
 * collider for each form in which they use it. */
#ifndef SERVER_SETS_SET_SHAPES_H
#define SERVER_SETS_SET_SHAPES_H

#include "body_source.h"

enum { COLLIDER_FORMS = SET_FORMS - BOX_FORMS };

typedef struct set_shapes {
    unsigned forms; /* a bit for each form whose shape is there */
    uint64_t count; /* of points; with none, the boxes mean nothing and the colliders are NULL */
    eb_obb boxes[BOX_FORMS];
    eb_collider *colliders[COLLIDER_FORMS]; /* owned; the first is of the form BOX_FORMS */
} set_shapes;

/* The caller releases the shapes, even after a failure. */
eb_status set_shapes_compute(set_shapes *shapes, eb_set *set, unsigned forms);

/* This can take long, so the thread must hold no mutex. */
void set_shapes_release(set_shapes *shapes);

#endif
