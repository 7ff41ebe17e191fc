#include "sets/mesh_reply.h"

#include <stdlib.h>

#include "assertion.h"
#include "export.h"
#include "input.h"
#include "transit.h"

/* A row is a vertex or a triangle. So many make under 32 KiB of text, and are quick enough for an
 * event loop. */
enum { ROWS_PER_PIECE = 256 };

bool query_mesh_format(context *ctx, point_format *format) {
    static const char *const names[] = {"json", "ply", "obj", NULL};
    static const point_format formats[] = {FORMAT_JSON, FORMAT_PLY, FORMAT_OBJ};
    int choice = 0;
    bool valid = query_choice(ctx, "format", names, &choice);
    *format = valid ? formats[choice] : FORMAT_JSON;
    return valid;
}

static void begin_reply(context *ctx, point_format format, const triangle_mesh *mesh, size_t rows) {
    ctx->reply->content_type = export_media_type(format);
    ctx->reply->is_verbatim = true;
    export_mesh(ctx->out, format, mesh, 0, rows);
}

void reply_box_mesh(context *ctx, point_format format, const eb_box *box) {
    /* These triangles are counter-clockwise from outside, since a box's axes are right-handed. */
    static const uint32_t of_cuboid[] = {0, 2, 1, 1, 2, 3, 4, 5, 6, 5, 7, 6, 0, 1, 4, 1, 5, 4,
                                         2, 6, 3, 3, 6, 7, 0, 4, 2, 2, 4, 6, 1, 3, 5, 3, 7, 5};
    static const uint32_t of_rectangle[] = {0, 1, 2, 1, 3, 2};
    EB_ASSERT(box->dim == 2 || box->dim == 3);
    double corners[8 * 3];
    eb_box_corners(box, corners);
    triangle_mesh mesh = box->dim == 3 ? (triangle_mesh){3, corners, 8, of_cuboid, 12}
                                       : (triangle_mesh){2, corners, 4, of_rectangle, 2};
    begin_reply(ctx, format, &mesh, mesh_row_count(&mesh));
}

typedef struct hull_stream {
    reply_stream base;
    point_format format;
    eb_hull *hull;
    transit held;
    size_t written; /* rows */
} hull_stream;

/* A flat hull is a polygon, which becomes a fan of triangles. A hull of one or two points has no
 * face. */
static triangle_mesh mesh_of(const eb_hull *hull) {
    triangle_mesh mesh = {hull->dim, hull->vertices, hull->vertex_count, NULL, 0};
    if (hull->hull_dim == 3) {
        mesh.triangles = hull->faces;
        mesh.triangle_count = hull->face_count;
    } else if (hull->vertex_count > 2) {
        mesh.triangle_count = hull->vertex_count - 2;
    }
    return mesh;
}

static stream_state next_piece(reply_stream *stream, buffer *out) {
    hull_stream *self = (hull_stream *)stream;
    triangle_mesh mesh = mesh_of(self->hull);
    size_t first = self->written;
    bool is_last = mesh_row_count(&mesh) - first <= ROWS_PER_PIECE;
    self->written = is_last ? mesh_row_count(&mesh) : first + ROWS_PER_PIECE;
    export_mesh(out, self->format, &mesh, first, self->written);
    if (out->failed) {
        return STREAM_BROKEN;
    }
    return is_last ? STREAM_ENDED : STREAM_GOES_ON;
}

static void close_stream(reply_stream *stream) {
    hull_stream *self = (hull_stream *)stream;
    eb_hull_destroy(self->hull);
    transit_hold(&self->held, 0);
    free(self);
}

bool reply_hull_mesh(context *ctx, point_format format, eb_hull *hull) {
    triangle_mesh mesh = mesh_of(hull);
    if (mesh_row_count(&mesh) <= ROWS_PER_PIECE) {
        begin_reply(ctx, format, &mesh, mesh_row_count(&mesh));
        eb_hull_destroy(hull);
        return true;
    }
    hull_stream *self = malloc(sizeof *self);
    if (self == NULL) {
        eb_hull_destroy(hull);
        return fail_no_memory(ctx->error);
    }
    *self = (hull_stream){{next_piece, close_stream}, format, hull, .written = ROWS_PER_PIECE};
    ctx->reply->stream = &self->base;
    size_t bytes = hull->vertex_count * (hull->dim * sizeof(double) + sizeof(eb_id)) +
                   hull->face_count * sizeof(uint32_t[3]);
    if (!transit_admits(&self->held, bytes, 0, ctx->error)) {
        return false;
    }
    transit_hold(&self->held, bytes);
    begin_reply(ctx, format, &mesh, ROWS_PER_PIECE);
    return true;
}
