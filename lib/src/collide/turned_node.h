/* Bounds the children of a mesh's node along the principal axes of the node's triangles. */
#ifndef EB_COLLIDE_TURNED_NODE_H
#define EB_COLLIDE_TURNED_NODE_H

#include "collide/sah.h"
#include "mesh/triangulate.h"
#include "simd/part_layout.h"

/* The items of the children's ranges number the triangles. Returns whether such bounds are so much
 * tighter than the AABBs that they pay for their slower tests, and if so writes them and the axes.
 * O(1) for children that hardly overlap, and otherwise O(their triangles). */
bool eb_turn_node(eb_turned_node *turned, const eb_mesh *mesh, const eb_face_triangle *triangles,
                  const eb_sah_range *children, size_t count);

#endif
