#include "cancel.h"

static bool is_cancelled(void *argument) {
    context *ctx = argument;
    const request *incoming = ctx->request;
    if (ctx->cancelled == 0) {
        ctx->cancelled = incoming->reasons_to_cancel(incoming->watcher) & ctx->cancellable;
    }
    return ctx->cancelled != 0;
}

/* What runs on an event loop is too quick to be worth cancelling. */
void cancel_on(context *ctx, unsigned reasons) {
    if (ctx->call->may_wait && ctx->request->reasons_to_cancel != NULL) {
        ctx->cancellable = reasons;
        ctx->cancelled = 0;
        eb_cancel_when(reasons != 0 ? is_cancelled : NULL, ctx);
    }
}

bool proceed_unless_cancelled(context *ctx) {
    return (ctx->cancellable & CANCEL_CLIENT_LEFT) == 0 || !is_cancelled(ctx) ||
           fail_cancelled(ctx);
}

bool fail_cancelled(context *ctx) {
    return FAIL(
        ctx->error, FAULT_UNAVAILABLE, "%s, so the request was cancelled; nothing has changed",
        ctx->cancelled & CANCEL_STOPPING ? "the server is stopping" : "the client has left");
}
