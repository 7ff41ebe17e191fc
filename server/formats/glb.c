/* Binary glTF 2.0: the meshes of its default scene, each where its node puts it. */
#include <stdlib.h>

#include "distinct.h"
#include "glb_file.h"
#include "readers.h"

enum {
    MAX_DEPTH = 512,
    /* What each use of a mesh counts for, against the limit on unpacked bytes. */
    VERTEX_BYTES = 12,
    INDEX_BYTES = 4,
    PRIMITIVE_BYTES = 256
};

enum { TRIANGLES = 4, TRIANGLE_STRIP = 5, TRIANGLE_FAN = 6 };

/* Three rows of a 4 by 4 matrix. */
typedef struct transform {
    double rows[3][4];
} transform;

static const transform IDENTITY = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

typedef struct scene {
    glb_file file;
    distinct vertices;
    buffer places; /* of one primitive's vertices among those */
    bool *is_visited;
    uint64_t unpacked;
    bool is_deformed;
} scene;

bool is_glb(span file) {
    return span_starts(file, "glTF");
}

/* Leaves the values where the member is absent. */
static bool read_numbers(reading *self, const json_t *node, const char *name, size_t count,
                         double *values) {
    const json_t *array = json_object_get(node, name);
    for (size_t i = 0; array != NULL && i < count; i++) {
        if (json_array_size(array) != count || !json_is_number(json_array_get(array, i))) {
            return FAIL_READING(self, "\"%s\" must be %zu numbers", name, count);
        }
        values[i] = json_number_value(json_array_get(array, i));
    }
    return true;
}

static bool read_transform(reading *self, const json_t *node, transform *own) {
    double matrix[16] = {0};
    double shift[3] = {0};
    double q[4] = {0, 0, 0, 1};
    double scale[3] = {1, 1, 1};
    if (!read_numbers(self, node, "matrix", 16, matrix) ||
        !read_numbers(self, node, "translation", 3, shift) ||
        !read_numbers(self, node, "rotation", 4, q) ||
        !read_numbers(self, node, "scale", 3, scale)) {
        return false;
    }
    bool has_matrix = json_object_get(node, "matrix") != NULL;
    /* A quaternion that was rounded to floats is not quite of length 1. */
    double twice = 2 / (q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (size_t i = 0; i < 3; i++) {
        size_t j = (i + 1) % 3;
        size_t k = (i + 2) % 3;
        own->rows[i][i] = (1 - twice * (q[j] * q[j] + q[k] * q[k])) * scale[i];
        own->rows[i][j] = twice * (q[i] * q[j] - q[k] * q[3]) * scale[j];
        own->rows[i][k] = twice * (q[i] * q[k] + q[j] * q[3]) * scale[k];
        own->rows[i][3] = shift[i];
        for (size_t c = 0; has_matrix && c < 4; c++) {
            own->rows[i][c] = matrix[4 * c + i];
        }
    }
    return true;
}

static transform compose(const transform *outer, const transform *inner) {
    transform both;
    for (size_t i = 0; i < 3; i++) {
        const double *row = outer->rows[i];
        for (size_t j = 0; j < 4; j++) {
            both.rows[i][j] = row[0] * inner->rows[0][j] + row[1] * inner->rows[1][j] +
                              row[2] * inner->rows[2][j] + (j == 3 ? row[3] : 0);
        }
    }
    return both;
}

static bool is_mirror(const transform *place) {
    const double(*m)[4] = place->rows;
    return m[0][0] * (m[1][1] * m[2][2] - m[1][2] * m[2][1]) +
               m[0][1] * (m[1][2] * m[2][0] - m[1][0] * m[2][2]) +
               m[0][2] * (m[1][0] * m[2][1] - m[1][1] * m[2][0]) <
           0;
}

static bool charge(scene *walk, reading *self, uint64_t bytes) {
    walk->unpacked += bytes;
    return walk->unpacked <= self->options->max_unpacked ||
           fail_unpacks_too_far(self->error, self->options->max_unpacked);
}

static bool add_vertices(scene *walk, reading *self, const glb_accessor *positions,
                         const transform *place) {
    walk->places.size = 0;
    for (size_t row = 0; row < positions->count; row++) {
        double x = glb_accessor_at(positions, row, 0);
        double y = glb_accessor_at(positions, row, 1);
        double z = glb_accessor_at(positions, row, 2);
        double vertex[3];
        uint32_t index = 0;
        for (size_t i = 0; i < 3; i++) {
            const double *m = place->rows[i];
            vertex[i] = m[0] * x + m[1] * y + m[2] * z + m[3];
        }
        if (!distinct_add(&walk->vertices, self, vertex, &index) &&
            !reading_reject(self, "vertex", row + 1)) {
            return false;
        }
        buffer_add(&walk->places, &index, self->options->wants_faces ? sizeof index : 0);
    }
    return !walk->places.failed || fail_no_memory(self->error);
}

/* indices is NULL where the vertices come in order. */
static bool add_triangles(const scene *walk, reading *self, const glb_accessor *indices,
                          uint64_t mode, bool is_mirrored) {
    const uint32_t *places = (const uint32_t *)(const void *)walk->places.data;
    size_t vertex_count = walk->places.size / sizeof(uint32_t);
    size_t count = indices != NULL ? indices->count : vertex_count;
    for (size_t first = 0; first + 2 < count; first += mode == TRIANGLES ? 3 : 1) {
        bool turns = is_mirrored != (mode == TRIANGLE_STRIP && first % 2 == 1);
        size_t corners[3] = {mode == TRIANGLE_FAN ? 0 : first, first + 1 + turns,
                             first + 2 - turns};
        for (size_t i = 0; i < 3; i++) {
            double index =
                indices != NULL ? glb_accessor_at(indices, corners[i], 0) : (double)corners[i];
            if (!(index >= 0 && index < (double)vertex_count)) {
                return FAIL_READING(self, "index %.0f is not one of the %zu vertices", index,
                                    vertex_count);
            }
            reading_add_corner(self, places[(size_t)index]);
        }
        reading_end_face(self);
    }
    return true;
}

static bool add_primitive(scene *walk, reading *self, const json_t *primitive,
                          const transform *place) {
    const json_t *position = json_object_get(json_object_get(primitive, "attributes"), "POSITION");
    const json_t *index = json_object_get(primitive, "indices");
    glb_accessor positions = {0};
    glb_accessor indices = {0};
    uint64_t mode = TRIANGLES;
    if (!charge(walk, self, PRIMITIVE_BYTES) || !glb_whole(self, primitive, "mode", &mode) ||
        (position != NULL && !glb_accessor_open(&walk->file, self, position, 3, &positions)) ||
        !charge(walk, self, VERTEX_BYTES * positions.count) ||
        !add_vertices(walk, self, &positions, place)) {
        return false;
    }
    if (!self->options->wants_faces || position == NULL || mode < TRIANGLES ||
        mode > TRIANGLE_FAN) {
        return true;
    }
    return (index == NULL || glb_accessor_open(&walk->file, self, index, 1, &indices)) &&
           charge(walk, self, INDEX_BYTES * indices.count) &&
           add_triangles(walk, self, index != NULL ? &indices : NULL, mode, is_mirror(place));
}

static bool add_mesh(scene *walk, reading *self, const json_t *node, const transform *place) {
    const json_t *mesh = glb_item(&walk->file, self, "meshes", json_object_get(node, "mesh"));
    const json_t *primitives = json_object_get(mesh, "primitives");
    if (json_object_get(json_object_get(node, "extensions"), "EXT_mesh_gpu_instancing") != NULL) {
        return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                    "EXT_mesh_gpu_instancing is not read; export it without GPU instances");
    }
    walk->is_deformed |= json_object_get(node, "skin") != NULL;
    bool added = mesh != NULL;
    for (size_t i = 0; added && i < json_array_size(primitives); i++) {
        const json_t *primitive = json_array_get(primitives, i);
        walk->is_deformed |= json_object_get(primitive, "targets") != NULL;
        added = add_primitive(walk, self, primitive, place);
    }
    return added;
}

static bool add_nodes(scene *walk, reading *self, const json_t *indices, const transform *parent,
                      size_t depth) {
    for (size_t i = 0; i < json_array_size(indices); i++) {
        const json_t *node = glb_item(&walk->file, self, "nodes", json_array_get(indices, i));
        if (node == NULL) {
            return false;
        }
        size_t number = (size_t)json_number_value(json_array_get(indices, i));
        if (walk->is_visited[number] || depth == MAX_DEPTH) {
            return FAIL_READING(self, "node %zu is in the scene twice, or more than %d deep",
                                number, MAX_DEPTH);
        }
        walk->is_visited[number] = true;
        transform place;
        if (!read_transform(self, node, &place)) {
            return fail_at(self, "node", number);
        }
        place = compose(parent, &place);
        if (json_object_get(node, "mesh") != NULL && !add_mesh(walk, self, node, &place)) {
            return fail_at(self, "node", number);
        }
        if (!add_nodes(walk, self, json_object_get(node, "children"), &place, depth + 1)) {
            return false;
        }
    }
    return true;
}

static bool add_scene(scene *walk, reading *self) {
    const json_t *root = walk->file.root;
    uint64_t number = 0;
    if (!glb_whole(self, root, "scene", &number)) {
        return false;
    }
    const json_t *chosen = json_array_get(json_object_get(root, "scenes"), number);
    if (chosen == NULL) {
        return FAIL_READING(self, "the GLB file has no scene to place its meshes");
    }
    walk->is_visited = calloc(json_array_size(json_object_get(root, "nodes")) + 1, sizeof(bool));
    return (walk->is_visited != NULL || fail_no_memory(self->error)) &&
           add_nodes(walk, self, json_object_get(chosen, "nodes"), &IDENTITY, 0);
}

bool glb_read(reading *self, span file) {
    scene walk = {0};
    self->list->dim = 3;
    bool read = glb_open(&walk.file, self, file) && add_scene(&walk, self);
    if (walk.is_deformed) {
        point_list_warn(self->list, "skins and morph targets are not applied");
    }
    free(walk.is_visited);
    buffer_free(&walk.places);
    distinct_free(&walk.vertices);
    glb_close(&walk.file);
    return read;
}
