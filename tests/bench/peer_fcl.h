/* FCL, in doubles. It stops at the first contact, and is not asked where that is. */
#ifndef BENCH_PEER_FCL_H
#define BENCH_PEER_FCL_H

#include "bench/contest.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The modes are its kinds of tree and its rules for splitting a node. For capsules there is one
 * more kind, and a choice of two solvers. */
enum { FCL_MODEL_MODES = 4, FCL_CAPSULE_MODES = 6 };

/* Body i has mesh i * mesh_count / body_count, and all are in a dynamic AABB tree. A round has an
 * eb_pose for each, and the answer for bodies a < b is at pair_place(a, b). */
contestant fcl_models(size_t mode, const eb_mesh *meshes, size_t mesh_count, size_t body_count);

/* A round has an eb_pose for each capsule, and the answer is whether it touches the mesh. */
contestant fcl_capsules(size_t mode, const eb_mesh *mesh, double radius, double half_height);

#ifdef __cplusplus
}
#endif

#endif
