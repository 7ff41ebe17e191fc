#include "trial.h"

#include "cancel.h"
#include "deadline.h"
#include "restart.h"

static bool has_expired(void *argument) {
    trial *self = argument;
    if (!self->has_expired && self->deadline != 0) {
        self->has_expired = monotonic_nanoseconds() > self->deadline;
    }
    return self->has_expired;
}

void trial_begin(trial *self, context *ctx) {
    *self = (trial){.ctx = ctx};
    if (!ctx->call->may_wait || ctx->call->priority == WORK_SMALL) {
        double budget = ctx->call->may_wait ? SMALL_COST : QUICK_COST;
        self->deadline = monotonic_nanoseconds() + (int64_t)budget;
        eb_cancel_when(has_expired, self);
    }
}

bool trial_goes_on(trial *self) {
    return has_expired(self) ? fail_would_block(self->ctx->error)
                             : proceed_unless_cancelled(self->ctx);
}

bool trial_end(trial *self, bool done) {
    context *ctx = self->ctx;
    if (self->deadline == 0) {
        return done;
    }
    eb_cancel_when(NULL, NULL);
    if (ctx->cancelled == 0) {
        cancel_on(ctx, ctx->cancellable);
    }
    if (done || !self->has_expired) {
        return done;
    }
    /* A heavy worker may have been chosen already, for a cost that turned out high. */
    if (ctx->call->priority == WORK_SMALL) {
        (void)stay_or_restart(ctx, ctx->call->may_wait ? HEAVY_WORKER_COST : SMALL_COST);
    }
    return fail_would_block(ctx->error);
}
