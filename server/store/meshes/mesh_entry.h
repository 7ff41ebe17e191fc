/* Changes to a world's table of meshes in memory. The caller holds the meshes' gate and is outside
 * the bodies' gate, which each function enters for a moment. Large blocks are freed outside it. */
#ifndef SERVER_MESHES_MESH_ENTRY_H
#define SERVER_MESHES_MESH_ENTRY_H

#include "registry.h"

/* Adds an entry that nobody sees yet, for a name that has none. NULL with a fault. */
mesh_entry *mesh_entry_add(bodies_state *state, store_call *call, const char *name, uint64_t serial,
                           fault *error);

/* Gives readers and bodies a committed mesh. It retains the geometry and the collider. */
void mesh_entry_publish(bodies_state *state, store_call *call, mesh_entry *mesh,
                        const storage_mesh *row, mesh_geometry *geometry, eb_collider *collider);

/* Frees an entry that no body uses. */
void mesh_entry_remove(bodies_state *state, store_call *call, mesh_entry *mesh);

#endif
