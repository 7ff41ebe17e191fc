#include "sets/upload.h"

#include <inttypes.h>

#include "cost.h"
#include "encoding/unwrap.h"
#include "input.h"
#include "json_out.h"
#include "media.h"
#include "restart.h"

static bool read_coding(context *ctx, bool *is_packed) {
    static const char *const names[] = {"gzip", "x-gzip", NULL};
    const char *coding = ctx->request->content_encoding;
    *is_packed = coding != NULL && span_is_one_of(span_of(coding), names);
    return coding == NULL || *is_packed || strcasecmp(coding, "identity") == 0 ||
           FAIL(ctx->error, FAULT_UNSUPPORTED_FORMAT,
                "Content-Encoding \"%.64s\" is not read; use gzip, or none", coding);
}

/* Whether the body is raw rows or a binary tick. Those may start with any bytes, so their first
 * bytes must not be taken for the signature of a wrapping. */
static bool is_raw(const context *ctx) {
    const char *format = url_parameter(&ctx->url, "format");
    const char *last = ctx->url.segments[ctx->url.segment_count - 1];
    if (ctx->set == NULL && ctx->item == NULL && strcmp(last, "tick") == 0) {
        return media_is(ctx->request->content_type, "application/octet-stream");
    }
    return format != NULL && (strcmp(format, "f64") == 0 || strcmp(format, "f32") == 0);
}

static bool unpack(context *ctx, span *body, buffer *owned) {
    const size_t usual_ratio = 4;
    return stay_or_restart(ctx, QUICK_COST + request_body_cost(usual_ratio * span_size(*body))) &&
           unwrap_gzip(body, owned, ctx->request->service->max_body, ctx->error);
}

bool upload_unwrap(context *ctx, request *incoming, buffer *owned) {
    span body = {incoming->body, incoming->body + incoming->body_size};
    bool is_packed = false;
    if (span_is_empty(body)) {
        return true;
    }
    if (!read_coding(ctx, &is_packed) || (is_packed && !unpack(ctx, &body, owned))) {
        return false;
    }
    bool is_opaque = is_raw(ctx);
    if (is_form(body) && (!is_opaque || media_is(incoming->content_type, "multipart/form-data")) &&
        !(stay_or_restart(ctx, request_body_cost(span_size(body))) &&
          unwrap_form(&body, ctx->error))) {
        return false;
    }
    if (!is_opaque && is_gzip(body) && !unpack(ctx, &body, owned)) {
        return false;
    }
    if (!is_opaque && is_wide_text(body) &&
        !(stay_or_restart(ctx, request_body_cost(span_size(body))) &&
          unwrap_wide_text(&body, owned, ctx->error))) {
        return false;
    }
    incoming->body = body.at;
    incoming->body_size = span_size(body);
    return true;
}

/* Reads a separator or a decimal mark, given by its name or as the character itself. names[i] is
 * the name of marks[i]. *mark is 0 if the parameter is absent. */
static bool query_mark(context *ctx, const char *name, const char *const *names, const char *marks,
                       char *mark) {
    const char *text = url_parameter(&ctx->url, name);
    int choice = -1;
    if (text != NULL && strcmp(text, "\\t") == 0) {
        text = "\t";
    }
    if (text != NULL && strlen(text) == 1 && strchr(marks, text[0]) != NULL) {
        *mark = text[0];
        return true;
    }
    bool valid = query_choice(ctx, name, names, &choice);
    *mark = (char)(choice >= 0 ? marks[choice] : 0);
    return valid;
}

static bool query_table(context *ctx, read_options *options) {
    static const char *const separators[] = {"comma", "semicolon", "tab", "space",
                                             "pipe",  "colon",     NULL};
    static const char *const decimals[] = {"point", "comma", "dot", NULL};
    bool has_header = false;
    options->columns = url_parameter(&ctx->url, "columns");
    if (!query_mark(ctx, "separator", separators, ",;\t |:", &options->separator) ||
        !query_mark(ctx, "decimal", decimals, ".,.", &options->decimal) ||
        !query_flag(ctx, "header", &has_header)) {
        return false;
    }
    if (url_parameter(&ctx->url, "header") != NULL) {
        options->header = has_header ? HEADER_PRESENT : HEADER_ABSENT;
    }
    return true;
}

static bool read_body(context *ctx, read_options *options, point_list *list) {
    span body = {ctx->request->body, ctx->request->body + ctx->request->body_size};
    int format = -1;
    *list = (point_list){0};
    if (!query_choice(ctx, "format", FORMAT_NAMES, &format) || !query_table(ctx, options) ||
        (format < 0 && !format_detect(body, &options->format, ctx->error))) {
        return false;
    }
    if (format >= 0) {
        options->format = (point_format)format;
    }
    options->format = format_refine(options->format, body);
    options->max_unpacked = ctx->request->service->max_body;
    if (options->format != FORMAT_JSON && options->dim == 0 && ctx->set != NULL) {
        options->dim = store_dim_of(ctx->call->store, ctx->world, ctx->set);
    }
    return stay_or_restart(ctx, file_cost(options->format, span_size(body))) &&
           point_list_read(list, body, options, ctx->error);
}

bool upload_points(context *ctx, const char *const *fields, point_list *list, size_t *dim) {
    read_options options = {.fields = fields, .group_by = url_parameter(&ctx->url, "group_by")};
    uint64_t asked = 0;
    uint64_t row = 0;
    *list = (point_list){0};
    bool valid = query_whole(ctx, "dim", 1, EB_MAX_DIM, &asked) &&
                 query_whole(ctx, "row", 1, MAX_ROW_VALUES, &row) &&
                 query_flag(ctx, "skip_invalid", &options.skip_invalid);
    options.row = (size_t)row;
    options.dim = (size_t)asked;
    *dim = options.dim;
    return valid && read_body(ctx, &options, list);
}

bool upload_point_rows(context *ctx, point_list *list, size_t *dim) {
    static const char *const fields[] = {"points", "ids", NULL};
    return upload_points(ctx, fields, list, dim) &&
           (list->has_points || FAIL(ctx->error, FAULT_INVALID, "\"points\" is missing"));
}

bool upload_mesh(context *ctx, point_list *list) {
    return read_body(ctx, &(read_options){.wants_faces = true}, list);
}

bool fail_bad_index(fault *error, const eb_mesh *mesh, const eb_mesh_flaw *flaw) {
    fault_set(error, FAULT_INVALID,
              "index %" PRIu32 " is beyond the %zu vertices, which count from 0", flaw->from,
              mesh->vertex_count);
    return fail_in_item(error, "faces", flaw->face, EB_NO_ID);
}

bool upload_fit(context *ctx, const set_guard *guard, point_list *list, size_t asked_dim) {
    size_t dim = guard->info->settings.dim;
    if (asked_dim != 0 && asked_dim != dim) {
        return FAIL(ctx->error, FAULT_INVALID, "?dim=%zu, but set \"%s\" has dim %zu", asked_dim,
                    guard->name, dim);
    }
    return point_list_shape(list, dim, ctx->error);
}

void upload_report(context *ctx, const point_list *list) {
    const char *warning = list->warnings.data;
    out_text(ctx->out, "format", FORMAT_NAMES[list->format]);
    out_whole(ctx->out, "skipped", list->skipped);
    out_open(ctx->out, "warnings", '[');
    for (size_t i = 0; i < list->warning_count; i++, warning += strlen(warning) + 1) {
        out_text(ctx->out, NULL, warning);
    }
    out_close(ctx->out, ']');
}
