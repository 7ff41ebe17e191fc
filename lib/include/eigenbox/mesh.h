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

/* Replaces moments by those of the shape's interior or boundary, in either winding. O(size).
 * Vertices in one place are one vertex. What the shape encloses twice counts twice, and a shell
 * that is wound the other way is a cavity. flaw may be NULL. EB_BAD_INDEX; for a volume,
 * EB_NOT_CLOSED and EB_MIXED_WINDING. EB_EMPTY: the measure is zero. EB_IMPOSSIBLE: it is seen to
 * be partly inside out. EB_BAD_COORDINATE, EB_INVALID. */
eb_status eb_mesh_moments(eb_moments *moments, const eb_mesh *mesh, eb_over over,
                          eb_mesh_flaw *flaw);

#ifdef __cplusplus
}
#endif

#endif
