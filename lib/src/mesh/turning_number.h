/* A quick check that a polygon is not partly inside out, which would silently give wrong moments.
 * It catches the usual mistakes, but not every polygon that crosses itself. */
#ifndef EB_MESH_TURNING_NUMBER_H
#define EB_MESH_TURNING_NUMBER_H

#include <eigenbox/mesh.h>

/* Whether the polygon's turning number is 1 or -1, as that of every simple polygon is. Also true
 * where the turning number is not defined. */
bool eb_polygon_turns_once(const eb_mesh *polygon);

#endif
