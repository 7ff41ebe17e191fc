/* Replies with the vertices and faces of a stored mesh as JSON. A large mesh is streamed, so the
 * reply takes little memory and holds no lock. */
#ifndef SERVER_MESHES_GEOMETRY_REPLY_H
#define SERVER_MESHES_GEOMETRY_REPLY_H

#include "context.h"

/* Adds "vertices" and "faces" to the reply's open object, and closes it. A stream retains the
 * geometry. */
bool finish_with_geometry(context *ctx, mesh_geometry *geometry);

#endif
