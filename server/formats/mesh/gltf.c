/* glTF 2.0, as text or as GLB: the meshes of its default scene, each where its node puts it. */
#include <stdlib.h>

#include "mesh/distinct.h"
#include "mesh/gltf_skin.h"
#include "readers.h"

enum {
    /* What each use of a mesh counts for, against the limit on unpacked bytes. */
    VERTEX_BYTES = 12,
    INDEX_BYTES = 4,
    INFLUENCE_SET_BYTES = 8,
    JOINT_BYTES = 64,
    PRIMITIVE_BYTES = 256
};

enum { TRIANGLES = 4, TRIANGLE_STRIP = 5, TRIANGLE_FAN = 6 };

typedef struct scene {
    gltf_file file;
    distinct vertices;
    buffer places; /* for each vertex of the current primitive, its index in the list */
    bool *is_visited;
    uint64_t unpacked;
    gltf_skin skin;
    bool is_skinned; /* the mesh that is being added */
    bool has_morph_targets;
    double center[3]; /* that all vertices are relative to */
} scene;

static bool charge(scene *walk, reading *self, uint64_t bytes) {
    walk->unpacked += bytes;
    return walk->unpacked <= self->options->max_unpacked ||
           fail_unpacks_too_far(self->error, self->options->max_unpacked);
}

static void place_vertex(const scene *walk, const gltf_accessor *positions, size_t row,
                         const transform *place, double vertex[3]) {
    double x = gltf_accessor_at(positions, row, 0);
    double y = gltf_accessor_at(positions, row, 1);
    double z = gltf_accessor_at(positions, row, 2);
    for (size_t i = 0; i < 3; i++) {
        const double *m = place->rows[i];
        vertex[i] = m[0] * x + m[1] * y + m[2] * z + m[3] + walk->center[i];
    }
}

/* place comes as the node's, and is left as the last vertex's. */
static bool add_vertices(scene *walk, reading *self, const json_t *attributes,
                         const gltf_accessor *positions, transform *place) {
    const transform of_node = *place;
    gltf_influences influences;
    influences.set_count = 0;
    if ((walk->is_skinned &&
         !gltf_influences_open(&influences, &walk->file, self, attributes, positions->count)) ||
        !charge(walk, self,
                (VERTEX_BYTES + INFLUENCE_SET_BYTES * influences.set_count) * positions->count)) {
        return false;
    }
    walk->places.size = 0;
    for (size_t row = 0; row < positions->count; row++) {
        double vertex[3];
        uint32_t index = 0;
        if (influences.set_count > 0) {
            *place = of_node;
            if (!gltf_skin_place(&walk->skin, &influences, self, row, place)) {
                return fail_at(self, "vertex", row + 1);
            }
        }
        place_vertex(walk, positions, row, place, vertex);
        if (!distinct_add(&walk->vertices, self, vertex, &index) &&
            !reading_reject(self, "vertex", row + 1)) {
            return false;
        }
        buffer_add(&walk->places, &index, self->options->wants_faces ? sizeof index : 0);
    }
    return !walk->places.failed || fail_no_memory(self->error);
}

/* indices is NULL where the vertices come in order. */
static bool add_triangles(const scene *walk, reading *self, const gltf_accessor *indices,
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
                indices != NULL ? gltf_accessor_at(indices, corners[i], 0) : (double)corners[i];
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

static bool add_primitive(scene *walk, reading *self, const json_t *primitive, transform place) {
    const json_t *attributes = json_object_get(primitive, "attributes");
    const json_t *position = json_object_get(attributes, "POSITION");
    const json_t *index = json_object_get(primitive, "indices");
    gltf_accessor positions = {0};
    gltf_accessor indices = {0};
    uint64_t mode = TRIANGLES;
    if (!charge(walk, self, PRIMITIVE_BYTES) || !gltf_whole(self, primitive, "mode", &mode) ||
        (position != NULL && !gltf_accessor_open(&walk->file, self, position, 3, &positions)) ||
        !add_vertices(walk, self, attributes, &positions, &place)) {
        return false;
    }
    if (!self->options->wants_faces || position == NULL || mode < TRIANGLES ||
        mode > TRIANGLE_FAN) {
        return true;
    }
    return (index == NULL || gltf_accessor_open(&walk->file, self, index, 1, &indices)) &&
           charge(walk, self, INDEX_BYTES * indices.count) &&
           add_triangles(walk, self, index != NULL ? &indices : NULL, mode,
                         transform_is_mirror(&place));
}

static bool add_mesh(scene *walk, reading *self, const json_t *node, const transform *place) {
    const json_t *mesh = gltf_item(&walk->file, self, "meshes", json_object_get(node, "mesh"));
    const json_t *primitives = json_object_get(mesh, "primitives");
    if (json_object_get(json_object_get(node, "extensions"), "EXT_mesh_gpu_instancing") != NULL) {
        return FAIL(self->error, FAULT_UNSUPPORTED_FORMAT,
                    "EXT_mesh_gpu_instancing is not read; export it without GPU instances");
    }
    const json_t *skin = json_object_get(node, "skin");
    walk->is_skinned = skin != NULL;
    bool added = mesh != NULL &&
                 (skin == NULL || (gltf_skin_choose(&walk->skin, &walk->file, self, skin) &&
                                   charge(walk, self, JOINT_BYTES * walk->skin.joint_count)));
    for (size_t i = 0; added && i < json_array_size(primitives); i++) {
        const json_t *primitive = json_array_get(primitives, i);
        walk->has_morph_targets |= json_object_get(primitive, "targets") != NULL;
        added = add_primitive(walk, self, primitive, *place);
    }
    return added;
}

static bool add_nodes(scene *walk, reading *self, const json_t *indices, const transform *parent,
                      size_t depth) {
    for (size_t i = 0; i < json_array_size(indices); i++) {
        const json_t *node = gltf_item(&walk->file, self, "nodes", json_array_get(indices, i));
        if (node == NULL) {
            return false;
        }
        size_t number = (size_t)json_number_value(json_array_get(indices, i));
        if (walk->is_visited[number] || depth == GLTF_MAX_DEPTH) {
            return FAIL_READING(self, "node %zu is in the scene twice, or more than %d deep",
                                number, GLTF_MAX_DEPTH);
        }
        walk->is_visited[number] = true;
        transform place;
        if (!transform_read(self, node, &place)) {
            return fail_at(self, "node", number);
        }
        place = transform_compose(parent, &place);
        if (json_object_get(node, "mesh") != NULL && !add_mesh(walk, self, node, &place)) {
            return fail_at(self, "node", number);
        }
        if (!add_nodes(walk, self, json_object_get(node, "children"), &place, depth + 1)) {
            return false;
        }
    }
    return true;
}

/* 3D Tiles keep their vertices small, relative to a centre on the Earth. */
static bool read_center(scene *walk, reading *self) {
    const json_t *relative =
        json_object_get(json_object_get(walk->file.root, "extensions"), "CESIUM_RTC");
    if (relative != NULL) {
        point_list_warn(self->list, "the centre in CESIUM_RTC was added to every vertex, and the "
                                    "axes were not turned from y up to z up");
    }
    return gltf_numbers(self, relative, "center", 3, walk->center);
}

static bool add_scene(scene *walk, reading *self) {
    const json_t *root = walk->file.root;
    uint64_t number = 0;
    if (!gltf_whole(self, root, "scene", &number)) {
        return false;
    }
    const json_t *chosen = json_array_get(json_object_get(root, "scenes"), number);
    if (chosen == NULL) {
        return FAIL_READING(self, "the glTF file has no scene to place its meshes");
    }
    walk->is_visited = calloc(json_array_size(json_object_get(root, "nodes")) + 1, sizeof(bool));
    return (walk->is_visited != NULL || fail_no_memory(self->error)) &&
           add_nodes(walk, self, json_object_get(chosen, "nodes"), &IDENTITY, 0);
}

bool gltf_read(reading *self, span file) {
    scene walk = {0};
    self->list->dim = 3;
    bool read =
        gltf_open(&walk.file, self, file) && read_center(&walk, self) && add_scene(&walk, self);
    if (walk.has_morph_targets) {
        point_list_warn(self->list, "morph targets are not applied");
    }
    free(walk.is_visited);
    gltf_skin_free(&walk.skin);
    buffer_free(&walk.places);
    distinct_free(&walk.vertices);
    gltf_close(&walk.file);
    return read;
}
