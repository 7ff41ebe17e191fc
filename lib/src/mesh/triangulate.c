#include "mesh/triangulate.h"

#include "base/checkpoint.h"
#include "mesh/faces.h"
#include "mesh/triangulate_face.h"

enum { TRIANGLES_PER_CHECKPOINT = 4096 };

/* Counts the triangles from the sizes alone, so that a mesh that is too large is refused early. */
static eb_status count_triangles(const eb_mesh *mesh, size_t *count, eb_mesh_flaw *flaw) {
    if (mesh->face_count > EB_MAX_TRIANGLES) {
        return EB_TOO_LARGE;
    }
    uint64_t total = mesh->face_count;
    for (size_t face = 0; mesh->face_sizes != NULL && face < mesh->face_count; face++) {
        uint32_t size = mesh->face_sizes[face];
        if (size < 3 || size > EB_MAX_FACE_CORNERS) {
            flaw->face = face;
            return EB_INVALID;
        }
        total += size - 3;
    }
    *count = (size_t)total;
    return total > EB_MAX_TRIANGLES ? EB_TOO_LARGE : EB_OK;
}

static eb_status check_mesh(const eb_mesh *mesh, size_t *count, eb_mesh_flaw *flaw) {
    if (mesh->dim != 3) {
        return EB_INVALID;
    }
    if (mesh->face_count == 0) {
        return EB_EMPTY;
    }
    eb_status status =
        mesh->vertex_count > EB_MAX_POINTS ? EB_TOO_LARGE : count_triangles(mesh, count, flaw);
    if (status != EB_OK) {
        return status;
    }
    size_t values = 3 * mesh->vertex_count;
    if (eb_first_bad_coordinate(mesh->vertices, values) < values) {
        return EB_BAD_COORDINATE;
    }
    return eb_mesh_check_faces(mesh, flaw);
}

static eb_status cut_faces(const eb_mesh *mesh, eb_face_triangle *triangles, eb_mesh_flaw *flaw) {
    eb_face_cutter cutter = {0};
    eb_status status = EB_OK;
    const uint32_t *corners = mesh->indices;
    size_t done = 0;
    size_t checkpoint = 0;
    for (uint32_t face = 0; status == EB_OK && face < mesh->face_count; face++) {
        size_t size = eb_face_size(mesh, face);
        if (size == 3) {
            triangles[done] = (eb_face_triangle){{corners[0], corners[1], corners[2]}, face};
        } else {
            status = eb_face_cut(&cutter, mesh, face, corners, triangles + done);
        }
        if (status == EB_TOO_MANY_TESTS) {
            *flaw = (eb_mesh_flaw){.face = face};
        } else if (done >= checkpoint && eb_is_cancelled()) {
            status = EB_CALLED_OFF;
        } else if (done >= checkpoint) {
            checkpoint = done + TRIANGLES_PER_CHECKPOINT;
        }
        corners += size;
        done += size - 2;
    }
    eb_face_cutter_free(&cutter);
    return status;
}

eb_status eb_mesh_triangulate(const eb_mesh *mesh, eb_array *triangles, size_t *count,
                              eb_mesh_flaw *flaw) {
    eb_mesh_flaw unwanted;
    if (flaw == NULL) {
        flaw = &unwanted;
    }
    *flaw = (eb_mesh_flaw){0};
    *count = 0;
    size_t total = 0;
    eb_status status = check_mesh(mesh, &total, flaw);
    if (status != EB_OK) {
        return status;
    }
    if (!eb_array_reserve_briefly(triangles, total, sizeof(eb_face_triangle))) {
        return EB_NO_MEMORY;
    }
    status = cut_faces(mesh, triangles->items, flaw);
    if (status == EB_OK) {
        *count = total;
    }
    return status;
}
