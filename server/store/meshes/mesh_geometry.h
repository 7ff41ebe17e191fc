/* The vertices and faces of a stored mesh, as they were posted. Once its collider has been built, a
 * geometry never changes. It counts its references, so that a reply can read it at a client's pace,
 * under no lock, while the mesh is replaced or dropped. */
#ifndef SERVER_MESHES_MESH_GEOMETRY_H
#define SERVER_MESHES_MESH_GEOMETRY_H

#include <eigenbox/collider.h>
#include <stdatomic.h>

/* As many as the most triangles can have, if they share none. */
enum { MESH_MAX_VERTICES = 3 * EB_MAX_TRIANGLES };

typedef struct mesh_info {
    uint64_t vertex_count;
    uint64_t face_count;
    eb_obb box; /* from mesh_geometry_build */
} mesh_info;

typedef struct mesh_geometry {
    atomic_size_t references;
    mesh_info info;
    eb_mesh mesh;        /* its arrays follow in the same block */
    size_t corner_count; /* the length of mesh.indices */
} mesh_geometry;

/* The number of corners in all of a mesh's faces. */
size_t mesh_count_corners(const eb_mesh *mesh);

/* Copies a mesh of 3 dimensions. The caller releases the copy. NULL if memory runs out. */
mesh_geometry *mesh_geometry_copy(const eb_mesh *mesh);

/* As eb_collider_of_mesh, and fills in the geometry's box. */
eb_status mesh_geometry_build(mesh_geometry *geometry, eb_collider **collider, eb_mesh_flaw *flaw);

/* Any thread may call these. Both take NULL. Retaining returns its argument. */
mesh_geometry *mesh_geometry_retain(mesh_geometry *geometry);
void mesh_geometry_release(mesh_geometry *geometry);

#endif
