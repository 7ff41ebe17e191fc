#ifndef EB_MESH_CLOSED_H
#define EB_MESH_CLOSED_H

#include <eigenbox/mesh.h>

/* Checks that every edge of a mesh with sound indices is run along as often one way as the other.
 * Then writes for each face the first face of its shell, which is the closed surface that it is in.
 */
eb_status eb_mesh_find_shells(const eb_mesh *mesh, uint32_t *shells, eb_mesh_flaw *flaw,
                              eb_mesh_repairs *repairs);

#endif
