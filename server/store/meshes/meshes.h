/* A world's meshes, as requests use them. A mesh is committed first, and only then do readers and
 * bodies see it. Each mesh has a log of its own, which is written once for each version. */
#ifndef SERVER_MESHES_MESHES_H
#define SERVER_MESHES_MESHES_H

#include "store.h"

enum { STORE_MAX_MESHES = 100000 }; /* in one world */

/* Returns a mesh's geometry, which the caller releases. NULL with a fault. It never waits. */
mesh_geometry *meshes_find(store *the_store, const char *world, const char *name, fault *error);

/* The next two need a call that may wait and has no guard. They return once their change is
 * committed. */

/* Stores or replaces a mesh, whose bodies follow. It retains the geometry and its collider. */
bool meshes_put(store_call *call, const char *world, const char *name, mesh_geometry *geometry,
                eb_collider *collider, bool *is_new, fault *error);

bool meshes_drop(store_call *call, const char *world, const char *name, fault *error);

static inline bool fail_no_mesh(fault *error, const char *world, const char *name) {
    return FAIL(error, FAULT_NOT_FOUND, "world \"%s\" has no mesh \"%s\"", world, name);
}

#endif
