/* Infers from a mesh's coordinates how precisely they were computed and stored. */
#ifndef EB_MESH_PRECISION_H
#define EB_MESH_PRECISION_H

#include <eigenbox/mesh.h>

/* How far apart two vertices may be that were meant to be one. That is a few roundings of the
 * precision that the coordinates show, whether of doubles, of floats or of decimal text. */
double eb_mesh_weld_distance(const eb_mesh *mesh);

#endif
