/* What the narrow phase is told of a body: its kind of geometry, its bounding box and its pose. */
#ifndef EB_COLLIDE_GEOMETRY_H
#define EB_COLLIDE_GEOMETRY_H

#include <eigenbox/collider.h>

#include "base/util.h"

/* A body of any kind has an oriented box that holds it, and all its AABBs come from that box:
 * present, swept and past. So the broad phase and the history know nothing of the kinds. */
typedef enum eb_geometry_kind {
    EB_GEOMETRY_BOX,
    EB_GEOMETRY_SPHERE,
    EB_GEOMETRY_CAPSULE,
    EB_GEOMETRY_HULL,
    EB_GEOMETRY_POINTS,
    EB_GEOMETRY_MESH
} eb_geometry_kind;

/* A pose: the rigid transform from a body's frame to the world's. The public eb_pose adds an id. */
typedef struct eb_transform {
    double position[3];
    double rotation[4]; /* a unit quaternion */
} eb_transform;

/* An oriented box in a body's frame. It borrows what it points to. */
typedef struct eb_local_box {
    const double *half_extents; /* already scaled */
    const eb_obb *frame; /* gives the centre and axes; NULL for the body's own origin and axes */
    double scale;        /* applies to that centre */
} eb_local_box;

/* A shape in a body's frame. All but a box are a core that is grown by a ball, and their box is the
 * core's box grown by that ball's radius. */
typedef struct eb_local_shape {
    eb_geometry_kind kind;
    eb_local_box box;
    const eb_collider *collider; /* of a hull, points or a mesh; box.frame is its box */
} eb_local_shape;

/* The scaled radius of the ball. It is worked out from the shape's box, which keeps a body's hot
 * data in two cache lines. The box's thinnest side gives it with the least rounding, and gives a
 * radius of zero exactly. */
static inline double eb_local_shape_radius(const eb_local_shape *shape) {
    const double *grown = shape->box.half_extents;
    if (shape->kind == EB_GEOMETRY_BOX) {
        return 0;
    }
    if (shape->box.frame == NULL) {
        return grown[0]; /* of a sphere or a capsule */
    }
    const double *own = shape->box.frame->half_extents;
    return eb_min(eb_min(grown[0], grown[1]), grown[2]) -
           shape->box.scale * eb_min(eb_min(own[0], own[1]), own[2]);
}

/* Writes the scaled half extents of the core's box, and returns that radius. */
static inline double eb_local_shape_core(const eb_local_shape *shape, double *half_extents) {
    double radius = eb_local_shape_radius(shape);
    for (size_t i = 0; i < 3; i++) {
        half_extents[i] = eb_max(shape->box.half_extents[i] - radius, 0);
    }
    return radius;
}

#endif
