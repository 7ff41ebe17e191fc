/* A quick check that a polygon is not partly inside out, which would give wrong moments in silence.
 * It catches the usual ways, and not every crossing. */
#ifndef EB_MESH_WINDING_H
#define EB_MESH_WINDING_H

#include <eigenbox/mesh.h>

/* Whether a polygon turns once around, as each does that does not cross itself. */
bool eb_polygon_turns_once(const eb_mesh *polygon);

#endif
