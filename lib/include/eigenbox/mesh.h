/* The moments of a shape that need not be convex: a mesh in 3 dimensions, or a polygon in 2. */
#ifndef EIGENBOX_MESH_H
#define EIGENBOX_MESH_H

#include <eigenbox/hull.h>

#ifdef __cplusplus
extern "C" {
#endif

/* All borrowed. A polygon is its vertices in order, and has no faces. */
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

/* Replaces moments by those of the shape's interior or boundary, in either winding. Vertices in one
 * place are one vertex. If that leaves edges open, their ends are welded to others that lie within
 * a few roundings of the coordinates' precision.
 *
 * A closed shell that lies in no other is a solid, whichever way it is wound. One inside it is a
 * cavity if it is wound the other way. What the shape encloses twice counts twice.
 *
 * O(size), or O(size log size) for shells of both windings. flaw may be NULL. EB_BAD_INDEX; for a
 * volume, EB_NOT_CLOSED, EB_MIXED_WINDING, and EB_TOO_MANY_TESTS where shells are too tangled to
 * tell which lies in which. EB_EMPTY: the measure is zero. EB_IMPOSSIBLE: it is seen to be partly
 * inside out. EB_BAD_COORDINATE, EB_INVALID, EB_CALLED_OFF. */
eb_status eb_mesh_moments(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                          eb_mesh_flaw *flaw);

/* What it took to give a mesh a volume. */
typedef struct eb_mesh_repairs {
    size_t welded_vertices; /* joined to another that is not quite in the same place */
    double weld_distance;   /* the furthest that one was from it, in any coordinate */
    size_t turned_solids;   /* separate ones that are wound against the largest */
} eb_mesh_repairs;

/* As eb_mesh_moments, and fills repairs too. */
eb_status eb_mesh_measure(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                          eb_mesh_flaw *flaw, eb_mesh_repairs *repairs);

#ifdef __cplusplus
}
#endif

#endif
