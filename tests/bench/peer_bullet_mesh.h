/* Bullet's btBvhTriangleMeshShape, in floats. It is called directly, which spares it its world, its
 * broad phase, its dispatcher and its contact manifolds. */
#ifndef BENCH_PEER_BULLET_MESH_H
#define BENCH_PEER_BULLET_MESH_H

#include "bench/contest.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Its tree is quantised or not. For capsules there is also a choice of two walks of a quantised
 * tree, and of two implementations of GJK. */
enum { BULLET_SHOT_MODES = 2, BULLET_CAPSULE_MODES = 6 };

/* A round has an eb_query for each ray, or cast of a sphere or capsule. Directions are units. */
contestant bullet_shots(size_t mode, const eb_mesh *mesh);

/* A round has an eb_pose for each capsule, and the answer is whether it touches the mesh. */
contestant bullet_capsules(size_t mode, const eb_mesh *mesh, double radius, double half_height);

#ifdef __cplusplus
}
#endif

#endif
