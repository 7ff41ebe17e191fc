/* Serves the files that are embedded in the binary: the viewer, the reference page and the OpenAPI
 * description. */
#include "embedded.h"
#include "handlers.h"

static const char *const TYPES[][2] = {{".html", "text/html; charset=utf-8"},
                                       {".js", "text/javascript; charset=utf-8"},
                                       {".css", "text/css; charset=utf-8"},
                                       {".svg", "image/svg+xml"}};

static bool send_file(context *ctx, const char *name) {
    const embedded_file *file = WEB_FILES;
    while (file->name != NULL && strcmp(file->name, name) != 0) {
        file++;
    }
    if (file->name == NULL) {
        return FAIL(ctx->error, FAULT_NOT_FOUND, "the viewer has no file \"%.100s\"", name);
    }
    for (size_t i = 0; i < sizeof TYPES / sizeof TYPES[0]; i++) {
        if (strcmp(strrchr(name, '.'), TYPES[i][0]) == 0) {
            ctx->reply->content_type = TYPES[i][1];
            ctx->reply->is_page = true;
        }
    }
    buffer_add(ctx->out, file->bytes, file->size);
    return true;
}

bool get_viewer(context *ctx) {
    return send_file(ctx, "index.html");
}

bool get_reference(context *ctx) {
    return send_file(ctx, "reference.html");
}

bool get_viewer_file(context *ctx) {
    return send_file(ctx, ctx->item);
}

bool get_openapi(context *ctx) {
    return send_file(ctx, "openapi.json");
}
