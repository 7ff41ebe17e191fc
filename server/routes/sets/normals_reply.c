#include "sets/normals_reply.h"

#include <stdlib.h>

#include "export.h"
#include "ids.h"
#include "json_out.h"
#include "restart.h"

enum {
    /* Under 32 KiB of text, and quick enough for an event loop. */
    ROWS_PER_PIECE = 128,
    /* A reply of more rows is streamed. */
    MAX_UNSTREAMED_ROWS = 4096
};

/* A page of JSON goes through its rows three times. */
typedef enum section { FILE_ROWS, JSON_IDS, JSON_NORMALS, JSON_CURVATURES } section;

typedef struct normals_stream {
    reply_stream base;
    cached_result *result;
    const normal_table *table;
    listing *points; /* for a file */
    point_format format;
    section section;
    /* Rows of the table. */
    size_t start;
    size_t end;
    size_t at;
} normals_stream;

/* The table has no coordinates, so those come from a listing of the same version. */
static bool write_file_rows(const normals_stream *self, buffer *out, size_t count) {
    eb_id ids[ROWS_PER_PIECE];
    double points[3 * ROWS_PER_PIECE];
    size_t found = 0;
    if (!listing_read(self->points, self->table->ids[self->at], count, ids, points, &found)) {
        return false;
    }
    export_normals(out, self->format, points, self->table->normals + 3 * self->at, found);
    return true;
}

static void write_json_rows(const normals_stream *self, buffer *out, size_t count) {
    const normal_table *table = self->table;
    for (size_t row = self->at; row < self->at + count; row++) {
        if (self->section == JSON_IDS) {
            out_whole(out, NULL, table->ids[row]);
        } else if (self->section == JSON_NORMALS) {
            out_vector(out, NULL, table->normals + 3 * row, 3);
        } else {
            out_number(out, NULL, table->curvatures[row]);
        }
    }
    /* The next piece starts in an empty buffer, where json_out.h would add no comma. */
    if (self->at + count < self->end) {
        buffer_add_char(out, ',');
    }
}

static stream_state end_section(normals_stream *self, buffer *out) {
    if (self->section == FILE_ROWS) {
        return STREAM_ENDED;
    }
    out_close(out, ']');
    if (self->section != JSON_CURVATURES) {
        self->section++;
        self->at = self->start;
        out_open(out, self->section == JSON_NORMALS ? "normals" : "curvatures", '[');
        return STREAM_GOES_ON;
    }
    if (self->end < self->table->count || self->table->has_more) {
        out_whole(out, "next", self->table->ids[self->end - 1]);
    } else {
        out_null(out, "next");
    }
    buffer_add_text(out, "}\n");
    return STREAM_ENDED;
}

static stream_state next_piece(reply_stream *stream, buffer *out) {
    normals_stream *self = (normals_stream *)stream;
    size_t left = self->end - self->at;
    size_t count = left < ROWS_PER_PIECE ? left : ROWS_PER_PIECE;
    if (self->section != FILE_ROWS) {
        write_json_rows(self, out, count);
    } else if (!write_file_rows(self, out, count)) {
        return STREAM_BROKEN;
    }
    self->at += count;
    stream_state state = self->at < self->end ? STREAM_GOES_ON : end_section(self, out);
    return out->failed ? STREAM_BROKEN : state;
}

static void close_stream(reply_stream *stream) {
    normals_stream *self = (normals_stream *)stream;
    listing_close(self->points);
    result_end_sending(self->result);
    free(self);
}

/* The reply takes the listing over, if this succeeds. */
static bool stream_rows(context *ctx, const normals_stream *rows) {
    normals_stream *self = malloc(sizeof *self);
    if (self == NULL) {
        return fail_no_memory(ctx->error);
    }
    if (!result_begin_sending(rows->result, ctx->error)) {
        free(self);
        return false;
    }
    *self = *rows;
    ctx->reply->stream = &self->base;
    return true;
}

static bool write_rows(context *ctx, normals_stream *rows) {
    stream_state state = STREAM_GOES_ON;
    buffer piece = {0};
    while (state == STREAM_GOES_ON) {
        piece.size = 0;
        state = next_piece(&rows->base, &piece);
        buffer_add(ctx->out, piece.data, piece.size);
    }
    buffer_free(&piece);
    return state == STREAM_ENDED || fail_no_memory(ctx->error);
}

bool reply_normals(context *ctx, set_guard *guard, cached_result *table, const normals_page *page) {
    bool is_file = page->format != FORMAT_JSON;
    normals_stream rows = {.base = {next_piece, close_stream},
                           .result = table,
                           .table = result_bytes(table),
                           .format = page->format,
                           .section = is_file ? FILE_ROWS : JSON_IDS};
    rows.start = ids_seek(rows.table->ids, rows.table->count, page->first);
    rows.at = rows.start;
    size_t left = rows.table->count - rows.start;
    size_t count = left < page->limit ? left : page->limit;
    rows.end = rows.start + count;
    bool streams = count > MAX_UNSTREAMED_ROWS;
    if (!streams && !stay_or_restart(ctx, 2 * points_cost(guard->info, count))) {
        return false;
    }
    ctx->reply->is_verbatim = true;
    if (is_file) {
        ctx->reply->content_type = export_media_type(page->format);
        export_normals_header(ctx->out, page->format, count);
        rows.points = guard_open_listing(guard, ctx->error);
    } else {
        buffer_add_text(ctx->out, "{\"ids\":[");
    }
    bool done = (!is_file || rows.points != NULL) &&
                (streams ? stream_rows(ctx, &rows) : write_rows(ctx, &rows));
    if (ctx->reply->stream == NULL) {
        listing_close(rows.points);
    }
    return done;
}
