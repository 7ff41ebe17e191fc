/* Listing points: a page or a sample as JSON, or all as a file. Long lists are streamed. */
#include <stdlib.h>

#include "cost.h"
#include "export.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"
#include "sets/listing.h"

enum {
    /* Ids and coordinates in one piece of a stream: under 32 KiB of text, and quick enough for an
     * event loop. */
    NUMBERS_PER_PIECE = 1024,
    /* A list of more pieces is streamed. */
    MAX_UNSTREAMED_PIECES = 32
};

typedef struct list_query {
    point_format format;
    bool is_sample;
    eb_id first;
    size_t limit;
} list_query;

/* A JSON page has all its ids and then all its points, so it goes through its rows twice. */
typedef enum list_section { FILE_ROWS, JSON_IDS, JSON_POINTS } list_section;

typedef struct list_stream {
    reply_stream base;
    listing *points;
    list_query asked;
    size_t dim;
    list_section section;
    size_t written; /* rows of this section */
    eb_id next_id;
} list_stream;

static size_t rows_per_piece(size_t dim) {
    return NUMBERS_PER_PIECE / (1 + dim);
}

/* Allocates one block for so many ids and, behind them, their points. The caller frees the ids. */
static eb_id *allocate_rows(size_t count, size_t dim, double **points) {
    eb_id *ids = malloc(count * (sizeof(eb_id) + dim * sizeof(double)));
    *points = ids != NULL ? (double *)(void *)(ids + count) : NULL;
    return ids;
}

static list_section first_section(const list_query *asked) {
    return asked->format == FORMAT_JSON ? JSON_IDS : FILE_ROWS;
}

static void write_rows(buffer *out, point_format format, list_section section, size_t dim,
                       const eb_id *ids, const double *points, size_t count) {
    if (section == FILE_ROWS) {
        export_points(out, format, dim, ids, points, count);
    }
    for (size_t i = 0; section == JSON_IDS && i < count; i++) {
        out_whole(out, NULL, ids[i]);
    }
    for (size_t i = 0; section == JSON_POINTS && i < count; i++) {
        out_vector(out, NULL, points + i * dim, dim);
    }
}

static void begin_list(buffer *out, point_format format, size_t dim, uint64_t count) {
    if (format != FORMAT_JSON) {
        export_points_header(out, format, dim, count);
    } else {
        buffer_add_text(out, "{\"ids\":[");
    }
}

/* next is EB_NO_ID on the last page. */
static void end_section(buffer *out, list_section section, eb_id next) {
    if (section == JSON_IDS) {
        buffer_add_text(out, "],\"points\":[");
    } else if (section == JSON_POINTS) {
        out_close(out, ']');
        if (next != EB_NO_ID) {
            out_whole(out, "next", next);
        } else {
            out_null(out, "next");
        }
        buffer_add_text(out, "}\n");
    }
}

/* Writes the rows that were read, and the end of their section if it has come. The caller tries to
 * read one row more than it wants, which shows whether the list goes on. */
static stream_state write_piece(list_stream *self, buffer *out, const eb_id *ids,
                                const double *points, size_t found, size_t wanted) {
    bool has_more = found > wanted;
    size_t count = has_more ? wanted : found;
    write_rows(out, self->asked.format, self->section, self->dim, ids, points, count);
    self->written += count;
    if (has_more && self->written < self->asked.limit) {
        buffer_add_text(out, self->section != FILE_ROWS ? "," : "");
        self->next_id = ids[count];
        return STREAM_GOES_ON;
    }
    end_section(out, self->section, has_more ? ids[count - 1] : EB_NO_ID);
    if (self->section != JSON_IDS) {
        return STREAM_ENDED;
    }
    self->section = JSON_POINTS;
    self->written = 0;
    self->next_id = self->asked.first;
    return STREAM_GOES_ON;
}

static stream_state next_piece(reply_stream *stream, buffer *out) {
    list_stream *self = (list_stream *)stream;
    size_t left = self->asked.limit - self->written;
    size_t wanted = left < rows_per_piece(self->dim) ? left : rows_per_piece(self->dim);
    double *points = NULL;
    eb_id *ids = allocate_rows(wanted + 1, self->dim, &points);
    size_t found = 0;
    stream_state state = STREAM_BROKEN;
    if (ids != NULL && listing_read(self->points, self->next_id, wanted + 1, ids, points, &found)) {
        state = write_piece(self, out, ids, points, found, wanted);
    }
    free(ids);
    return out->failed ? STREAM_BROKEN : state;
}

static void close_stream(reply_stream *stream) {
    listing_close(((list_stream *)stream)->points);
    free(stream);
}

/* A list of all points reads the live set. A page is copied instead, since the next change would
 * otherwise have to copy the whole set for the sake of that page. */
static bool stream_list(context *ctx, set_guard *guard, const list_query *asked) {
    list_stream *self = malloc(sizeof *self);
    if (self == NULL) {
        return fail_no_memory(ctx->error);
    }
    *self = (list_stream){.base = {next_piece, close_stream},
                          .asked = *asked,
                          .dim = guard->info->settings.dim,
                          .section = first_section(asked),
                          .next_id = asked->first};
    ctx->reply->stream = &self->base;
    ctx->reply->is_verbatim = true;
    self->points =
        asked->limit >= guard->info->count
            ? guard_open_listing(guard, ctx->error)
            : listing_copy(guard_points(guard), asked->first, asked->limit + 1, ctx->error);
    begin_list(ctx->out, asked->format, self->dim, guard->info->count);
    return self->points != NULL;
}

static bool write_list(context *ctx, const eb_set *set, const list_query *asked, size_t rows) {
    size_t dim = eb_set_dim(set);
    double *points = NULL;
    eb_id *ids = allocate_rows(rows + 1, dim, &points);
    if (ids == NULL) {
        return fail_no_memory(ctx->error);
    }
    size_t found = asked->is_sample ? eb_set_sample(set, rows, ids, points)
                                    : eb_set_list(set, asked->first, rows + 1, ids, points);
    bool has_more = found > rows && rows > 0;
    size_t count = has_more ? found - 1 : found;
    list_section last = asked->format == FORMAT_JSON ? JSON_POINTS : FILE_ROWS;
    begin_list(ctx->out, asked->format, dim, rows);
    for (list_section section = first_section(asked); section <= last; section++) {
        write_rows(ctx->out, asked->format, section, dim, ids, points, count);
        end_section(ctx->out, section, has_more ? ids[rows - 1] : EB_NO_ID);
    }
    free(ids);
    return true;
}

static bool list_from_set(context *ctx, set_guard *guard, void *argument) {
    const list_query *asked = argument;
    const set_info *info = guard->info;
    size_t rows = asked->limit < info->count ? asked->limit : info->count;
    if (!require_points_kept(ctx, guard, "a listing")) {
        return false;
    }
    if (asked->format == FORMAT_PLY && info->settings.dim > 3) {
        return FAIL(
            ctx->error, FAULT_INVALID,
            "PLY holds up to 3 dimensions, and set \"%s\" has dim %zu; use format=npy or csv",
            guard->name, info->settings.dim);
    }
    if (asked->format != FORMAT_JSON) {
        ctx->reply->content_type = export_media_type(asked->format);
        ctx->reply->is_verbatim = true;
    }
    if (!asked->is_sample && rows > MAX_UNSTREAMED_PIECES * rows_per_piece(info->settings.dim)) {
        return stay_or_restart(ctx, rows < info->count ? copy_cost(info, rows) : 0) &&
               stream_list(ctx, guard, asked);
    }
    return stay_or_restart(ctx, points_cost(info, asked->is_sample ? info->count : rows)) &&
           write_list(ctx, guard_points(guard), asked, rows);
}

bool list_points(context *ctx) {
    static const char *const names[] = {"json", "csv", "ply", "npy", "f64", NULL};
    static const point_format formats[] = {FORMAT_JSON, FORMAT_CSV, FORMAT_PLY, FORMAT_NPY,
                                           FORMAT_F64};
    int format = 0;
    uint64_t after = EB_NO_ID;
    uint64_t sample = 0;
    list_query asked = {0};
    if (!query_choice(ctx, "format", names, &format) || !query_limit(ctx, &asked.limit) ||
        !query_whole(ctx, "after", 0, EB_MAX_ID, &after) ||
        !query_whole(ctx, "sample", 1, MAX_LIMIT, &sample)) {
        return false;
    }
    asked.format = formats[format];
    bool is_file = asked.format != FORMAT_JSON;
    asked.is_sample = sample > 0;
    asked.first = after != EB_NO_ID ? after + 1 : 0;
    if (is_file && ctx->url.parameter_count > 1) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "format=%s gives every point, without limit, after or sample", names[format]);
    }
    if (asked.is_sample && ctx->url.parameter_count > 1) {
        return FAIL(ctx->error, FAULT_INVALID, "sample goes without limit, after and format");
    }
    if (is_file || asked.is_sample) {
        asked.limit = is_file ? EB_MAX_POINTS : sample;
    }
    return with_set(ctx, GUARD_EXISTING, list_from_set, &asked);
}
