#ifndef EB_HULL_CLOSED_H
#define EB_HULL_CLOSED_H

#include <eigenbox/mesh.h>

static inline size_t eb_face_size(const eb_mesh *mesh, size_t face) {
    return mesh->face_sizes != NULL ? mesh->face_sizes[face] : 3;
}

/* Whether every edge of a mesh with sound indices is run along as often one way as the other,
 * and its shells can be solids and their cavities. */
eb_status eb_mesh_check_closed(const eb_mesh *mesh, eb_mesh_flaw *flaw);

#endif
