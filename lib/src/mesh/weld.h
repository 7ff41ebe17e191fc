/* Vertices that count as one. In firsts, each vertex has the index of the first of its group. Both
 * functions return false if memory runs out. */
#ifndef EB_MESH_WELD_H
#define EB_MESH_WELD_H

#include <eigenbox/mesh.h>

/* Fills firsts for the vertices in one place: files repeat them at seams, or for every face. */
bool eb_weld_equal(const eb_mesh *mesh, uint32_t *firsts);

/* Also joins the marked vertices that lie within distance of each other in every coordinate, and
 * some that lie within twice that. */
bool eb_weld_near(const eb_mesh *mesh, const bool *is_marked, double distance, uint32_t *firsts,
                  eb_mesh_repairs *repairs);

#endif
