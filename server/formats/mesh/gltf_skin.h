/* Skinned meshes of glTF, in their rest pose: the one that the nodes have without any animation.
 * The joints place each vertex, and the node that holds the mesh has no say. */
#ifndef SERVER_MESH_GLTF_SKIN_H
#define SERVER_MESH_GLTF_SKIN_H

#include "mesh/gltf_file.h"
#include "mesh/gltf_transform.h"

/* The joints of the skin that is in use. Zeroed, it is empty. */
typedef struct gltf_skin {
    struct skin_node *nodes; /* made when the first skin is chosen */
    size_t joint_count;
    buffer joints; /* a transform for each, from the mesh's space to the scene's */
} gltf_skin;

bool gltf_skin_choose(gltf_skin *skin, gltf_file *file, reading *self, const json_t *index);

void gltf_skin_free(gltf_skin *skin);

/* Which joints move each vertex of a primitive, and how much. They come in sets of four. */
enum { GLTF_MAX_INFLUENCE_SETS = 8 };

typedef struct gltf_influences {
    size_t set_count; /* 0 for a primitive that has none */
    gltf_accessor joints[GLTF_MAX_INFLUENCE_SETS];
    gltf_accessor weights[GLTF_MAX_INFLUENCE_SETS];
} gltf_influences;

bool gltf_influences_open(gltf_influences *influences, gltf_file *file, reading *self,
                          const json_t *attributes, size_t vertex_count);

/* Sets place to that of one vertex. A vertex that no joint moves leaves it as it is. */
bool gltf_skin_place(const gltf_skin *skin, const gltf_influences *influences, reading *self,
                     size_t vertex, transform *place);

#endif
