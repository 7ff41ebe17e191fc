#include "meshes/geometry_reply.h"

#include <stdlib.h>

#include "json_out.h"

/* A piece ends once it has this much text, which is quick enough for an event loop. */
enum { PIECE_BYTES = 32 << 10 };

typedef struct geometry_stream {
    reply_stream base;
    mesh_geometry *geometry;
    /* How many have been written. */
    size_t vertices;
    size_t faces;
    size_t corners;
} geometry_stream;

static void write_vertex(geometry_stream *self, buffer *out) {
    const eb_mesh *mesh = &self->geometry->mesh;
    out_vector(out, NULL, mesh->vertices + 3 * self->vertices++, 3);
    if (self->vertices == mesh->vertex_count) {
        buffer_add_text(out, "],\"faces\":[");
    }
}

static void write_face(geometry_stream *self, buffer *out) {
    const eb_mesh *mesh = &self->geometry->mesh;
    size_t size = mesh->face_sizes != NULL ? mesh->face_sizes[self->faces] : 3;
    out_open(out, NULL, '[');
    for (size_t i = 0; i < size; i++) {
        out_whole(out, NULL, mesh->indices[self->corners++]);
    }
    out_close(out, ']');
    self->faces++;
}

static stream_state next_piece(reply_stream *stream, buffer *out) {
    geometry_stream *self = (geometry_stream *)stream;
    const eb_mesh *mesh = &self->geometry->mesh;
    while (self->faces < mesh->face_count && out->size < PIECE_BYTES && !out->failed) {
        if (self->vertices < mesh->vertex_count) {
            write_vertex(self, out);
        } else {
            write_face(self, out);
        }
    }
    bool has_ended = self->faces == mesh->face_count;
    bool is_before_faces = self->vertices == mesh->vertex_count && self->faces == 0;
    /* The next piece starts in an empty buffer, and so cannot tell that it needs a comma. */
    if (!is_before_faces) {
        buffer_add_text(out, has_ended ? "]}\n" : ",");
    }
    if (out->failed) {
        return STREAM_BROKEN;
    }
    return has_ended ? STREAM_ENDED : STREAM_GOES_ON;
}

static void close_stream(reply_stream *stream) {
    mesh_geometry_release(((geometry_stream *)stream)->geometry);
    free(stream);
}

bool finish_with_geometry(context *ctx, mesh_geometry *geometry) {
    geometry_stream start = {.base = {next_piece, close_stream}, .geometry = geometry};
    ctx->reply->is_verbatim = true;
    out_open(ctx->out, "vertices", '[');
    stream_state state = next_piece(&start.base, ctx->out);
    if (state == STREAM_ENDED) {
        return true;
    }
    geometry_stream *rest = state == STREAM_GOES_ON ? malloc(sizeof *rest) : NULL;
    if (rest == NULL) {
        return fail_no_memory(ctx->error);
    }
    *rest = start;
    mesh_geometry_retain(geometry);
    ctx->reply->stream = &rest->base;
    return true;
}
