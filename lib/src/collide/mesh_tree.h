/* Builds the tree of a mesh's triangles. */
#ifndef EB_COLLIDE_MESH_TREE_H
#define EB_COLLIDE_MESH_TREE_H

#include <eigenbox/collider.h>

#include "base/array.h"
#include "simd/part_layout.h"

typedef struct eb_mesh_tree {
    eb_subtree root;
    eb_aabb aabb;    /* of all triangles */
    eb_array memory; /* all nodes and leaves; the caller frees it */
    size_t bytes;
} eb_mesh_tree;

/* Checks the mesh, cuts its faces into triangles, and builds their tree. It fails as
 * eb_collider_of_mesh does, and then leaves nothing to free. */
eb_status eb_mesh_tree_build(eb_mesh_tree *tree, const eb_mesh *mesh, eb_mesh_flaw *flaw);

#endif
