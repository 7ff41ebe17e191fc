/* Splits a mesh into shells. A shell is a connected, closed surface. */
#ifndef EB_MESH_SHELLS_H
#define EB_MESH_SHELLS_H

#include <eigenbox/mesh.h>

/* Checks that a mesh with valid indices is closed: its faces run along every edge as often one way
 * as the other. If they do not, it welds the open edges and checks again. Then it writes to shells,
 * for each face, the first face of the shell that it is in. */
eb_status eb_mesh_find_shells(const eb_mesh *mesh, uint32_t *shells, eb_mesh_flaw *flaw,
                              eb_mesh_repairs *repairs);

#endif
