/* {"vertices": [[x, y, z], ...], "faces": [[i, j, k, ...], ...]} */
#include "formats.h"
#include "json_in.h"

static bool read_vertex(json_in *in, void *context) {
    mesh_list *list = context;
    double vertex[3] = {0};
    size_t dim = 0;
    if (!in_accept(in, '[')) {
        return in_expected(in, "a vertex such as [1, 2, 3]");
    }
    do {
        if (!in_coordinate(in, &vertex[dim++])) {
            return false;
        }
    } while (dim < 3 && in_accept(in, ','));
    if (dim < 2 || !in_accept(in, ']')) {
        return in_expected(in, "2 or 3 coordinates");
    }
    if (list->mesh.dim != 0 && dim != list->mesh.dim) {
        return FAIL(in->error, FAULT_INVALID, "it has %zu coordinates, but vertices[0] has %zu",
                    dim, list->mesh.dim);
    }
    list->mesh.dim = dim;
    buffer_add(&list->vertices, vertex, dim * sizeof *vertex);
    return !list->vertices.failed || fail_no_memory(in->error);
}

static bool read_face(json_in *in, void *context) {
    mesh_list *list = context;
    uint32_t size = 0;
    if (!in_accept(in, '[')) {
        return in_expected(in, "a face such as [0, 1, 2]");
    }
    do {
        uint64_t index = 0;
        if (!in_whole(in, UINT32_MAX, &index)) {
            return false;
        }
        buffer_add(&list->indices, &(uint32_t){(uint32_t)index}, sizeof(uint32_t));
    } while (++size < EB_MAX_POINTS && in_accept(in, ','));
    if (size < 3 || !in_accept(in, ']')) {
        return in_expected(in, size < 3 ? "a face of 3 or more indices" : "',' or ']'");
    }
    buffer_add(&list->face_sizes, &size, sizeof size);
    return (!list->indices.failed && !list->face_sizes.failed) || fail_no_memory(in->error);
}

enum { VERTICES, FACES };

static bool read_member(json_in *in, int field, void *context) {
    mesh_list *list = context;
    eb_mesh *mesh = &list->mesh;
    return field == VERTICES
               ? in_array(in, "vertices", EB_MAX_POINTS, read_vertex, list, &mesh->vertex_count)
               : in_array(in, "faces", EB_MAX_POINTS, read_face, list, &mesh->face_count);
}

bool mesh_list_read(mesh_list *list, const char *body, size_t size, fault *error) {
    static const char *const fields[] = {"vertices", "faces", NULL};
    json_in in;
    unsigned given = 0;
    *list = (mesh_list){0};
    bool read = in_begin(&in, body, size, error) &&
                in_object(&in, fields, read_member, list, &given) &&
                in_require(&in, fields, given, 1U << VERTICES) && in_end(&in);
    list->mesh.vertices = (const double *)(void *)list->vertices.data;
    list->mesh.indices = (const uint32_t *)(void *)list->indices.data;
    list->mesh.face_sizes = (const uint32_t *)(void *)list->face_sizes.data;
    return read;
}

void mesh_list_free(mesh_list *list) {
    buffer_free(&list->vertices);
    buffer_free(&list->indices);
    buffer_free(&list->face_sizes);
}
