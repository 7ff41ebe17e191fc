#include "mesh/faces.h"

eb_status eb_mesh_check_faces(const eb_mesh *mesh, eb_mesh_flaw *flaw) {
    const uint32_t *corners = mesh->indices;
    for (size_t face = 0; face < mesh->face_count; face++) {
        size_t size = eb_face_size(mesh, face);
        *flaw = (eb_mesh_flaw){.face = face};
        if (size < 3) {
            return EB_INVALID;
        }
        for (; size > 0; size--, corners++) {
            if (*corners >= mesh->vertex_count) {
                flaw->from = *corners;
                return EB_BAD_INDEX;
            }
        }
    }
    return EB_OK;
}
