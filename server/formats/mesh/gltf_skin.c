#include "mesh/gltf_skin.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct skin_node {
    size_t parent; /* plus one, or 0 for a root */
    bool is_placed;
    transform place;
} skin_node;

/* A joint may be anywhere, even outside the scene, so its place is found by going up. */
static bool find_parents(gltf_skin *skin, const gltf_file *file, reading *self) {
    const json_t *nodes = json_object_get(file->root, "nodes");
    skin->nodes = calloc(json_array_size(nodes) + 1, sizeof *skin->nodes);
    if (skin->nodes == NULL) {
        return fail_no_memory(self->error);
    }
    for (size_t parent = 0; parent < json_array_size(nodes); parent++) {
        const json_t *children = json_object_get(json_array_get(nodes, parent), "children");
        for (size_t i = 0; i < json_array_size(children); i++) {
            const json_t *child = json_array_get(children, i);
            if (gltf_item(file, self, "nodes", child) == NULL) {
                return false;
            }
            skin->nodes[(size_t)json_number_value(child)].parent = parent + 1;
        }
    }
    return true;
}

static bool place_node(gltf_skin *skin, const gltf_file *file, reading *self, size_t number,
                       size_t depth) {
    skin_node *node = &skin->nodes[number];
    if (node->is_placed) {
        return true;
    }
    if (depth == GLTF_MAX_DEPTH) {
        return FAIL_READING(self, "node %zu is within itself, or a joint is more than %d deep",
                            number, GLTF_MAX_DEPTH);
    }
    if (node->parent != 0 && !place_node(skin, file, self, node->parent - 1, depth + 1)) {
        return false;
    }
    if (!transform_read(self, json_array_get(json_object_get(file->root, "nodes"), number),
                        &node->place)) {
        return fail_at(self, "node", number);
    }
    if (node->parent != 0) {
        node->place = transform_compose(&skin->nodes[node->parent - 1].place, &node->place);
    }
    node->is_placed = true;
    return true;
}

static transform matrix_at(const gltf_accessor *matrices, size_t index) {
    transform matrix;
    for (size_t i = 0; i < 12; i++) {
        matrix.rows[i % 3][i / 3] = gltf_accessor_at(matrices, index, i / 3 * 4 + i % 3);
    }
    return matrix;
}

bool gltf_skin_choose(gltf_skin *skin, gltf_file *file, reading *self, const json_t *index) {
    const json_t *chosen = gltf_item(file, self, "skins", index);
    const json_t *joints = json_object_get(chosen, "joints");
    const json_t *inverse = json_object_get(chosen, "inverseBindMatrices");
    gltf_accessor inverses = {0};
    if (chosen == NULL || (skin->nodes == NULL && !find_parents(skin, file, self)) ||
        (inverse != NULL && !gltf_accessor_open(file, self, inverse, 16, &inverses))) {
        return false;
    }
    skin->joint_count = json_array_size(joints);
    if (inverse != NULL && inverses.count < skin->joint_count) {
        return FAIL_READING(self, "its skin has %zu joints, and %zu inverseBindMatrices",
                            skin->joint_count, inverses.count);
    }
    skin->joints.size = 0;
    for (size_t i = 0; i < skin->joint_count; i++) {
        const json_t *joint = json_array_get(joints, i);
        if (gltf_item(file, self, "nodes", joint) == NULL) {
            return false;
        }
        size_t number = (size_t)json_number_value(joint);
        if (!place_node(skin, file, self, number, 0)) {
            return false;
        }
        transform unbind = inverse != NULL ? matrix_at(&inverses, i) : IDENTITY;
        transform place = transform_compose(&skin->nodes[number].place, &unbind);
        buffer_add(&skin->joints, &place, sizeof place);
    }
    return !skin->joints.failed || fail_no_memory(self->error);
}

void gltf_skin_free(gltf_skin *skin) {
    free(skin->nodes);
    buffer_free(&skin->joints);
}

static const json_t *numbered_attribute(const json_t *attributes, const char *name, size_t number) {
    char key[32];
    (void)snprintf(key, sizeof key, "%s_%zu", name, number);
    return json_object_get(attributes, key);
}

bool gltf_influences_open(gltf_influences *influences, gltf_file *file, reading *self,
                          const json_t *attributes, size_t vertex_count) {
    for (size_t set = 0;; set++) {
        const json_t *joints = numbered_attribute(attributes, "JOINTS", set);
        const json_t *weights = numbered_attribute(attributes, "WEIGHTS", set);
        influences->set_count = set;
        if (joints == NULL || weights == NULL) {
            return true;
        }
        if (set == GLTF_MAX_INFLUENCE_SETS) {
            return FAIL_READING(self, "a vertex may follow %d joints", 4 * GLTF_MAX_INFLUENCE_SETS);
        }
        if (!gltf_accessor_open(file, self, joints, 4, &influences->joints[set]) ||
            !gltf_accessor_open(file, self, weights, 4, &influences->weights[set])) {
            return false;
        }
        if (influences->joints[set].count < vertex_count ||
            influences->weights[set].count < vertex_count) {
            return FAIL_READING(self, "JOINTS_%zu or WEIGHTS_%zu is shorter than POSITION", set,
                                set);
        }
    }
}

bool gltf_skin_place(const gltf_skin *skin, const gltf_influences *influences, reading *self,
                     size_t vertex, transform *place) {
    const transform *joints = (const transform *)(const void *)skin->joints.data;
    transform sum = {0};
    double total = 0;
    for (size_t i = 0; i < 4 * influences->set_count; i++) {
        double weight = gltf_accessor_at(&influences->weights[i / 4], vertex, i % 4);
        if (weight == 0) {
            continue;
        }
        double joint = gltf_accessor_at(&influences->joints[i / 4], vertex, i % 4);
        if (!(joint >= 0 && joint < (double)skin->joint_count)) {
            return FAIL_READING(self, "joint %.0f is not one of its skin's %zu", joint,
                                skin->joint_count);
        }
        for (size_t k = 0; k < 12; k++) {
            sum.rows[k / 4][k % 4] += weight * joints[(size_t)joint].rows[k / 4][k % 4];
        }
        total += weight;
    }
    /* Weights that were rounded do not quite add up to 1. */
    for (size_t k = 0; total != 0 && k < 12; k++) {
        place->rows[k / 4][k % 4] = sum.rows[k / 4][k % 4] / total;
    }
    return true;
}
