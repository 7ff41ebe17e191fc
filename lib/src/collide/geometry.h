/* What the narrow phase is told of a body: its kind of geometry, its bounding box and its pose. */
#ifndef EB_COLLIDE_GEOMETRY_H
#define EB_COLLIDE_GEOMETRY_H

#include <eigenbox/placed.h>

/* A body of any kind has an oriented box that holds it, and all its AABBs come from that box:
 * present, swept and past. So the kind matters only in these places:
 *
 *     AABBs       unscaled_half_extents, in world/shared_shape.c
 *     pair tests  test_pairs, in world/tick/pairs.c
 *     queries     eb_query_test, in world/queries/prepared_query.c
 *     views       measure_distances, in world/tick/visibility.c */
typedef enum eb_geometry_kind { EB_GEOMETRY_BOX } eb_geometry_kind;

/* One number for an ordered pair of kinds, to switch on. */
#define EB_GEOMETRY_PAIR(a, b) ((unsigned)(a) << 8 | (unsigned)(b))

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

#endif
