/* Cuts a mesh's faces into triangles. */
#ifndef EB_MESH_TRIANGULATE_H
#define EB_MESH_TRIANGULATE_H

#include <eigenbox/collider.h>

#include "base/array.h"

typedef struct eb_face_triangle {
    uint32_t corners[3]; /* indices of the mesh's vertices */
    uint32_t face;       /* that the triangle was cut from */
} eb_face_triangle;

/* Checks the mesh, and fills an empty array with *count of eb_face_triangle: n - 2 for a face of n
 * corners. It fails as eb_collider_of_mesh does. The caller frees the array, even then. */
eb_status eb_mesh_triangulate(const eb_mesh *mesh, eb_array *triangles, size_t *count,
                              eb_mesh_flaw *flaw);

#endif
