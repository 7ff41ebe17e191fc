/* {"vertices": [[x, y, z], ...], "faces": [[i, j, k, ...], ...]} */
#include "readers.h"
#include "json/json_in.h"

static bool read_vertex(json_in *in, void *context) {
    point_list *list = context;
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
    if (list->dim != 0 && dim != list->dim) {
        return FAIL(in->error, FAULT_INVALID, "it has %zu coordinates, but vertices[0] has %zu",
                    dim, list->dim);
    }
    list->dim = dim;
    buffer_add(&list->own_values, vertex, dim * sizeof *vertex);
    return !list->own_values.failed || fail_no_memory(in->error);
}

static bool read_face(json_in *in, void *context) {
    point_list *list = context;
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

/* The further fields are accepted and ignored, so that a client can send back a stored mesh. */
enum { VERTICES, FACES };
static const char *const FIELDS[] = {"vertices",   "faces", "name", "vertex_count",
                                     "face_count", "box",   NULL};

static bool read_member(json_in *in, int field, void *context) {
    point_list *list = context;
    if (field > FACES) {
        return in_skip(in);
    }
    return field == VERTICES
               ? in_array(in, "vertices", EB_MAX_POINTS, read_vertex, list, &list->count)
               : in_array(in, "faces", EB_MAX_POINTS, read_face, list, &list->face_count);
}

bool json_mesh_read(reading *self, span file) {
    json_in in;
    unsigned given = 0;
    return in_begin(&in, file.at, span_size(file), self->error) &&
           in_object(&in, FIELDS, read_member, self->list, &given) &&
           in_require(&in, FIELDS, given, 1U << VERTICES) && in_end(&in);
}
