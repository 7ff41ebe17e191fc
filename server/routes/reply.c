/* Resets a reply, and turns a fault into an HTTP problem (RFC 9457). */
#include <unistd.h>

#include "json_out.h"
#include "routes.h"

typedef struct problem_kind {
    unsigned status;
    const char *title;
    const char *code;
} problem_kind;

static const problem_kind PROBLEMS[] = {
    [FAULT_INVALID] = {400, "Bad Request", "invalid"},
    [FAULT_UNAUTHORIZED] = {401, "Unauthorized", "unauthorized"},
    [FAULT_FORBIDDEN] = {403, "Forbidden", "forbidden"},
    [FAULT_NOT_FOUND] = {404, "Not Found", "not_found"},
    [FAULT_METHOD_NOT_ALLOWED] = {405, "Method Not Allowed", "method_not_allowed"},
    [FAULT_ALREADY_EXISTS] = {409, "Conflict", "already_exists"},
    [FAULT_EMPTY_SET] = {409, "Conflict", "empty_set"},
    [FAULT_POINTS_NOT_KEPT] = {409, "Conflict", "points_not_kept"},
    [FAULT_IN_USE] = {409, "Conflict", "in_use"},
    [FAULT_VERSION_MISMATCH] = {412, "Precondition Failed", "version_mismatch"},
    [FAULT_TOO_LARGE] = {413, "Content Too Large", "too_large"},
    [FAULT_UNSUPPORTED_FORMAT] = {415, "Unsupported Media Type", "unsupported_format"},
    [FAULT_INTERNAL] = {500, "Internal Server Error", "internal"},
    [FAULT_UNAVAILABLE] = {503, "Service Unavailable", "unavailable"},
    [FAULT_NO_SPACE] = {507, "Insufficient Storage", "no_space"}};

void reply_reset(reply *outgoing) {
    buffer_free(&outgoing->body);
    buffer_free(&outgoing->location);
    if (outgoing->stream != NULL) {
        outgoing->stream->close(outgoing->stream);
    }
    feed_leave(outgoing->listener);
    if (outgoing->has_file) {
        close(outgoing->file);
    }
    if (outgoing->backed_up != NULL) {
        store_backup_end(outgoing->backed_up);
    }
    *outgoing = (reply){0};
}

void reply_problem(reply *outgoing, const fault *error) {
    bool known = error->code != FAULT_NONE && error->code != FAULT_WOULD_BLOCK;
    const problem_kind *kind = &PROBLEMS[known ? error->code : FAULT_INTERNAL];
    const struct route *found = outgoing->route;
    reply_reset(outgoing);
    outgoing->route = found;
    outgoing->status = kind->status;
    outgoing->content_type = "application/problem+json";
    outgoing->retry_later = error->code == FAULT_UNAVAILABLE;
    buffer *out = &outgoing->body;
    out_open(out, NULL, '{');
    out_whole(out, "status", kind->status);
    out_text(out, "title", kind->title);
    out_text(out, "code", kind->code);
    out_text(out, "detail", error->detail);
    buffer_add_text(out, "}\n");
}
