/* Replies with a box or a hull as a PLY or OBJ mesh, which other programs can open. */
#ifndef SERVER_SETS_MESH_REPLY_H
#define SERVER_SETS_MESH_REPLY_H

#include <eigenbox/hull.h>

#include "context.h"
#include "formats.h"

/* Reads ?format=, which may be json (the default), ply or obj. */
bool query_mesh_format(context *ctx, point_format *format);

/* The box has 2 or 3 dimensions. */
void reply_box_mesh(context *ctx, point_format format, const eb_box *box);

/* Takes ownership of the hull, even after a failure. A large hull is streamed. */
bool reply_hull_mesh(context *ctx, point_format format, eb_hull *hull);

#endif
