/* The moments of a mesh in 3 dimensions, or of a polygon in 2. Neither need be convex. */
#ifndef EIGENBOX_MESH_H
#define EIGENBOX_MESH_H

#include <eigenbox/hull.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The arrays are borrowed. A polygon is its vertices in order, and has no faces. */
typedef struct eb_mesh {
    size_t dim;
    const double *vertices;
    size_t vertex_count;
    const uint32_t *indices;    /* the corners of all faces, one face after another */
    const uint32_t *face_sizes; /* 3 or more each; NULL if all are 3 */
    size_t face_count;
} eb_mesh;

/* Where a mesh is at fault: a face, and in it an index or the two ends of an edge. */
typedef struct eb_mesh_flaw {
    size_t face;
    uint32_t from;
    uint32_t to;
} eb_mesh_flaw;

/* Replaces moments by those of the mesh's interior or boundary, in either winding. Vertices in one
 * place are one vertex. If that leaves edges open, their ends are welded to others that lie within
 * a few roundings of the coordinates' precision.
 *
 * A closed shell that lies in no other is a solid, whichever way it is wound. A shell inside a
 * solid is a cavity if it is wound the other way. What the mesh encloses twice counts twice.
 *
 * Takes O(size), or O(size log size) for shells of both windings. flaw may be NULL. The failures
 * are:
 *
 *   EB_BAD_INDEX       a face names a vertex that is not there
 *   EB_NOT_CLOSED      for a volume: the surface has a hole
 *   EB_MIXED_WINDING   for a volume: neighbouring faces are wound against each other
 *   EB_TOO_MANY_TESTS  for a volume: shells are too tangled to tell which lies in which
 *   EB_EMPTY           the volume, area or length is zero
 *   EB_IMPOSSIBLE      the mesh is seen to be partly inside out
 *
 * and EB_BAD_COORDINATE, EB_INVALID, EB_NO_MEMORY and EB_CALLED_OFF. */
eb_status eb_mesh_moments(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                          eb_mesh_flaw *flaw);

/* What it took to give a mesh a volume. */
typedef struct eb_mesh_repairs {
    size_t welded_vertices; /* joined to another that is not quite in the same place */
    double weld_distance;   /* the largest gap that a weld closed, in any coordinate */
    size_t turned_solids;   /* separate solids that are wound against the largest */
} eb_mesh_repairs;

/* As eb_mesh_moments, and fills repairs too. */
eb_status eb_mesh_measure(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                          eb_mesh_flaw *flaw, eb_mesh_repairs *repairs);

#ifdef __cplusplus
}
#endif

#endif
