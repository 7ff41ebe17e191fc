#include "bodies/world_failure.h"

#include <inttypes.h>

#include "flaw.h"
#include "number.h"

static bool refuse_past(context *ctx, const eb_world *world, const eb_tick *tick, size_t index,
                        bool is_ticking) {
    uint64_t last = eb_world_last_tick(world) + is_ticking;
    size_t kept = eb_world_history(world);
    kept += is_ticking && kept < store_history(ctx->call->store);
    if (kept == 0) {
        return FAIL(
            ctx->error, FAULT_INVALID, "queries[%zu]: at_tick needs a history, and %s", index,
            store_history(ctx->call->store) == 0 ? "--history is 0"
                                                 : "there has been no tick since the start");
    }
    char asked[NUMBER_ROOM];
    int length = (int)number_write(tick->queries[index].at_tick, asked);
    return FAIL(ctx->error, FAULT_INVALID,
                "queries[%zu]: at_tick %.*s is outside the history, which is from %" PRIu64
                " to %" PRIu64,
                index, length, asked, last + 1 - kept, last);
}

bool fail_in_world(context *ctx, const eb_world *world, const eb_tick *tick, eb_status status,
                   const eb_flaw *flaw) {
    if (status == EB_NOT_IN_HISTORY) {
        return refuse_past(ctx, world, tick, flaw->index, tick->confirm != NULL);
    }
    bool is_pose = flaw->list != NULL && strcmp(flaw->list, "poses") == 0;
    return fail_flaw(ctx->error, status, flaw,
                     is_pose ? tick->poses[flaw->index].id & ~EB_POSE_BITS : EB_NO_ID);
}
