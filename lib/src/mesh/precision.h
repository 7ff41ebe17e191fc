#ifndef EB_MESH_PRECISION_H
#define EB_MESH_PRECISION_H

#include <eigenbox/mesh.h>

/* How far apart two vertices may be that were meant to be one: a few roundings of the precision
 * that the coordinates show, be it that of doubles, of floats or of six decimals. */
double eb_mesh_weld_distance(const eb_mesh *mesh);

#endif
