/* Quick checks that a shape is not partly inside out, which would give wrong moments in silence.
 * They catch the usual ways, and not every crossing. */
#ifndef EB_HULL_WINDING_H
#define EB_HULL_WINDING_H

#include <eigenbox/mesh.h>

/* Whether a polygon turns once around, as each does that does not cross itself. */
bool eb_polygon_turns_once(const eb_mesh *polygon);

/* EB_IMPOSSIBLE unless the shells of one winding lie within the bounds of those of the other, as
 * cavities do. firsts welds the vertices, and is used up. */
eb_status eb_mesh_check_shells(const eb_mesh *mesh, uint32_t *firsts);

#endif
