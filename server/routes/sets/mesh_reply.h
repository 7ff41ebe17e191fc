/* A box or a hull as a mesh that other programs open. */
#ifndef SERVER_SETS_MESH_REPLY_H
#define SERVER_SETS_MESH_REPLY_H

#include <eigenbox/hull.h>

#include "context.h"
#include "formats.h"

/* ?format= as JSON, which is the default, PLY or OBJ. */
bool query_mesh_format(context *ctx, point_format *format);

/* The box has 2 or 3 dimensions. */
void reply_box_mesh(context *ctx, point_format format, const eb_box *box);

/* Takes the hull, even if it fails. A large one is streamed. */
bool reply_hull_mesh(context *ctx, point_format format, eb_hull *hull);

#endif
