/* Which shells of a mesh are solids, and which are cavities. */
#ifndef EB_MESH_NESTING_H
#define EB_MESH_NESTING_H

#include <eigenbox/mesh.h>

/* Marks the faces that must be flipped, so that every shell that lies in no other is wound as the
 * largest is. The shells inside a flipped shell flip with it. shells comes from eb_mesh_find_shells
 * and is overwritten; is_flipped starts as all false. */
eb_status eb_mesh_orient_shells(const eb_mesh *mesh, uint32_t *shells, bool *is_flipped,
                                eb_mesh_repairs *repairs);

#endif
