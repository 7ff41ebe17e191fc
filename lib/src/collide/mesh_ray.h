/* A ray's first hit on a mesh. This is the commonest query of a game, so it has a path of its own
 * beside the general cast (tree_cast.h), which places no more of the body than it must. */
#ifndef EB_COLLIDE_MESH_RAY_H
#define EB_COLLIDE_MESH_RAY_H

#include "collide/posed_shape.h"

/* Whether the cast is of a mere point, and the shape a mesh without a margin. */
static inline bool eb_is_mesh_ray(const eb_cast *cast, const eb_local_shape *shape) {
    return shape->kind == EB_GEOMETRY_MESH && cast->mover.core.kind == EB_CONVEX_POINT &&
           cast->mover.radius == 0 && eb_local_shape_radius(shape) == 0;
}

/* As eb_posed_shape_cast, for such a cast and shape. */
bool eb_mesh_ray(const eb_narrow_phase *phase, const eb_cast *cast, const eb_local_shape *shape,
                 const eb_transform *pose, double reach, eb_impact *impact);

#endif
