#include "meshes/mesh_geometry.h"

#include <stdlib.h>
#include <string.h>

#include "assertion.h"

size_t mesh_count_corners(const eb_mesh *mesh) {
    if (mesh->face_sizes == NULL) {
        return 3 * mesh->face_count;
    }
    size_t corners = 0;
    for (size_t i = 0; i < mesh->face_count; i++) {
        corners += mesh->face_sizes[i];
    }
    return corners;
}

static bool has_only_triangles(const eb_mesh *mesh) {
    for (size_t i = 0; mesh->face_sizes != NULL && i < mesh->face_count; i++) {
        if (mesh->face_sizes[i] != 3) {
            return false;
        }
    }
    return true;
}

/* Copies an array to *room and steps past it. An empty array becomes NULL. */
static const void *copy_array(char **room, const void *array, size_t bytes) {
    if (bytes == 0) {
        return NULL;
    }
    const void *copy = memcpy(*room, array, bytes);
    *room += bytes;
    return copy;
}

mesh_geometry *mesh_geometry_copy(const eb_mesh *mesh) {
    EB_ASSERT(mesh->dim == 3);
    size_t corners = mesh_count_corners(mesh);
    size_t vertex_bytes = mesh->vertex_count * 3 * sizeof(double);
    size_t index_bytes = corners * sizeof(uint32_t);
    size_t size_bytes = has_only_triangles(mesh) ? 0 : mesh->face_count * sizeof(uint32_t);
    mesh_geometry *self = malloc(sizeof *self + vertex_bytes + index_bytes + size_bytes);
    if (self == NULL) {
        return NULL;
    }
    char *room = (char *)(self + 1);
    atomic_init(&self->references, 1);
    self->info = (mesh_info){.vertex_count = mesh->vertex_count, .face_count = mesh->face_count};
    self->corner_count = corners;
    self->mesh = *mesh;
    self->mesh.vertices = copy_array(&room, mesh->vertices, vertex_bytes);
    self->mesh.indices = copy_array(&room, mesh->indices, index_bytes);
    self->mesh.face_sizes = copy_array(&room, mesh->face_sizes, size_bytes);
    return self;
}

eb_status mesh_geometry_build(mesh_geometry *geometry, eb_collider **collider, eb_mesh_flaw *flaw) {
    eb_status status = eb_collider_of_mesh(&geometry->mesh, collider, flaw);
    if (status == EB_OK) {
        geometry->info.box = eb_collider_box(*collider);
    }
    return status;
}

mesh_geometry *mesh_geometry_retain(mesh_geometry *geometry) {
    if (geometry != NULL) {
        atomic_fetch_add(&geometry->references, 1);
    }
    return geometry;
}

void mesh_geometry_release(mesh_geometry *geometry) {
    if (geometry != NULL && atomic_fetch_sub(&geometry->references, 1) == 1) {
        free(geometry);
    }
}
