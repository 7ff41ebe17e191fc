/* Routes about the service itself. */
#include "handlers.h"

/* api/openapi.json, embedded by the build. */
extern const unsigned char OPENAPI_JSON[];
extern const size_t OPENAPI_JSON_SIZE;

bool get_health(context *ctx) {
    buffer_add_text(ctx->out, "{\"status\":\"ok\"}");
    return true;
}

bool get_openapi(context *ctx) {
    buffer_add(ctx->out, OPENAPI_JSON, OPENAPI_JSON_SIZE);
    return true;
}
