/* Brings a mesh back from storage, and builds its collider again. */
#ifndef SERVER_MESHES_MESH_REPLAY_H
#define SERVER_MESHES_MESH_REPLAY_H

#include "registry.h"

/* Adds the mesh to a world that is being loaded. */
bool replay_mesh(store *the_store, storage *db, world_entry *world, const storage_mesh *row,
                 fault *error);

#endif
