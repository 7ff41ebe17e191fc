/* Cuts one face into triangles: a convex face by halving its corners, and any other by ear
 * clipping. */
#ifndef EB_MESH_TRIANGULATE_FACE_H
#define EB_MESH_TRIANGULATE_FACE_H

#include "mesh/triangulate.h"
#include "mesh/triangulate_outline.h"

/* What the faces of one mesh share. It starts zeroed. */
typedef struct eb_face_cutter {
    eb_outline outline;
    eb_array candidates;
    uint64_t corners; /* of the faces that were not convex; each adds to the work that is allowed */
} eb_face_cutter;

/* Writes the n - 2 triangles of a checked face, whose n indices start at corners. Fails with
 * EB_TOO_MANY_TESTS, EB_NO_MEMORY or EB_CALLED_OFF. */
eb_status eb_face_cut(eb_face_cutter *cutter, const eb_mesh *mesh, uint32_t face,
                      const uint32_t *corners, eb_face_triangle *triangles);

void eb_face_cutter_free(eb_face_cutter *cutter);

#endif
