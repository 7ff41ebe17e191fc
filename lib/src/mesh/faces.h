/* Helpers for checking and reading a mesh's faces, and for grouping its vertices or faces. */
#ifndef EB_MESH_FACES_H
#define EB_MESH_FACES_H

#include <eigenbox/mesh.h>

/* Fails with EB_INVALID for a face of under 3 corners, or with EB_BAD_INDEX. */
eb_status eb_mesh_check_faces(const eb_mesh *mesh, eb_mesh_flaw *flaw);

static inline size_t eb_face_size(const eb_mesh *mesh, size_t face) {
    return mesh->face_sizes != NULL ? mesh->face_sizes[face] : 3;
}

/* The mesh has 3 dimensions. */
static inline const double *eb_mesh_vertex(const eb_mesh *mesh, size_t index) {
    return mesh->vertices + 3 * index;
}

/* Union-find with path halving. Each item's parent is an earlier item of its group, and the first
 * item is its own parent. Returns that first item. */
static inline uint32_t eb_group_of(uint32_t *parents, uint32_t item) {
    while (parents[item] != item) {
        parents[item] = parents[parents[item]];
        item = parents[item];
    }
    return item;
}

static inline void eb_groups_join(uint32_t *parents, uint32_t a, uint32_t b) {
    a = eb_group_of(parents, a);
    b = eb_group_of(parents, b);
    if (a > b) {
        parents[a] = b;
    } else {
        parents[b] = a;
    }
}

#endif
