/* Welding, which makes vertices in the same place, or nearly so, count as one. For each vertex,
 * firsts has the index of the first vertex of its group. Both functions return false if memory runs
 * out. */
#ifndef EB_MESH_WELD_H
#define EB_MESH_WELD_H

#include <eigenbox/mesh.h>

/* Fills firsts, grouping the vertices that are exactly equal. Files repeat a vertex at a seam, or
 * for every face. */
bool eb_weld_equal(const eb_mesh *mesh, uint32_t *firsts);

/* Also joins the marked vertices that lie within distance of each other in every coordinate, and
 * some that lie within twice that. */
bool eb_weld_near(const eb_mesh *mesh, const bool *is_marked, double distance, uint32_t *firsts,
                  eb_mesh_repairs *repairs);

#endif
