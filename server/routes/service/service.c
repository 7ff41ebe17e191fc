/* Routes about the service itself: health, readiness, metrics and backups. */
#include "cost.h"
#include "handlers.h"
#include "restart.h"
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
    if (!on_worker_or_restart(ctx)) {
        return false;
    }
    ctx->reply->content_type = "text/plain; version=0.0.4; charset=utf-8";
    metrics_write(ctx->out, ctx->request->service, store_count(ctx->call->store));
    return true;
}

bool get_backup(context *ctx) {
    if (!on_heavy_worker_or_restart(ctx)) {
        return false;
    }
    reply *outgoing = ctx->reply;
    outgoing->file = store_backup(ctx->call->store, ctx->error);
    if (outgoing->file < 0) {
        return false;
    }
    outgoing->has_file = true;
    outgoing->backed_up = ctx->call->store;
    outgoing->is_verbatim = true;
    outgoing->content_type = "application/vnd.sqlite3";
    outgoing->disposition = "attachment; filename=\"eigenbox-backup.db\"";
    return true;
}
