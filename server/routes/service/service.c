/* Routes about the service itself. */
#include "cost.h"
#include "handlers.h"
#include "service/metrics.h"

bool get_health(context *ctx) {
    buffer_add_text(ctx->out, "{\"status\":\"ok\"}");
    return true;
}

bool get_readiness(context *ctx) {
    return (ctx->request->service->stopping_since == 0 ||
            FAIL(ctx->error, FAULT_UNAVAILABLE, "the server is stopping")) &&
           store_is_ready(ctx->call->store, ctx->error) && get_health(ctx);
}

bool get_metrics(context *ctx) {
    if (!afford_waiting(ctx)) {
        return false;
    }
    ctx->reply->content_type = "text/plain; version=0.0.4; charset=utf-8";
    metrics_write(ctx->out, ctx->request->service, ctx->call->store);
    return true;
}

bool get_backup(context *ctx) {
    reply *answer = ctx->reply;
    answer->file = afford(ctx, HEAVY_COST) ? store_backup(ctx->call->store, ctx->error) : -1;
    answer->has_file = answer->file >= 0;
    answer->backed_up = answer->has_file ? ctx->call->store : NULL;
    answer->is_verbatim = true;
    answer->content_type = "application/vnd.sqlite3";
    answer->disposition = "attachment; filename=\"eigenbox-backup.db\"";
    return answer->has_file;
}
