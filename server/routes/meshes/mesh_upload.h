/* Reads a request's body as a mesh that is to be stored, and builds its collider. */
#ifndef SERVER_MESHES_MESH_UPLOAD_H
#define SERVER_MESHES_MESH_UPLOAD_H

#include "context.h"

typedef struct uploaded_mesh {
    mesh_geometry *geometry;
    eb_collider *collider;
} uploaded_mesh;

/* Fills a zeroed mesh, which the caller frees even after a failure. It can take seconds, and can be
 * cancelled. */
bool uploaded_mesh_read(context *ctx, uploaded_mesh *mesh);
void uploaded_mesh_free(uploaded_mesh *mesh);

#endif
