#include "bodies/world_failure.h"

#include <inttypes.h>

#include "assertion.h"
#include "flaw.h"
#include "number.h"

/* Says which ticks a query could have asked for. A tick's own queries also see that tick, although
 * it has been undone by now. */
static void describe_history(context *ctx, const eb_world *world, double at_tick, bool is_ticking) {
    size_t most_kept = store_history(ctx->call->store);
    uint64_t last = eb_world_last_tick(world);
    size_t kept = eb_world_history(world);
    if (is_ticking) {
        last++;
        if (kept < most_kept) {
            kept++;
        }
    }
    if (kept == 0) {
        fault_set(ctx->error, FAULT_INVALID, "at_tick needs a history, and %s",
                  most_kept == 0 ? "--history is 0" : "there has been no tick since the start");
        return;
    }
    char asked[NUMBER_ROOM];
    int length = (int)number_write(at_tick, asked);
    fault_set(ctx->error, FAULT_INVALID,
              "at_tick %.*s is outside the history, which is from %" PRIu64 " to %" PRIu64, length,
              asked, last + 1 - kept, last);
}

bool fail_in_world(context *ctx, const eb_world *world, const eb_tick *tick, eb_status status,
                   const eb_flaw *flaw) {
    EB_ASSERT(status != EB_OK);
    if (status == EB_NOT_IN_HISTORY) {
        EB_ASSERT(flaw->index < tick->query_count);
        bool is_ticking = tick->confirm != NULL; /* a batch of queries has nothing to confirm */
        describe_history(ctx, world, tick->queries[flaw->index].at_tick, is_ticking);
        return fail_in_item(ctx->error, flaw->list, flaw->index, EB_NO_ID);
    }
    eb_id id = EB_NO_ID;
    if (flaw->list == EB_LIST_POSES) {
        EB_ASSERT(flaw->index < tick->pose_count);
        id = tick->poses[flaw->index].id & ~EB_POSE_BITS;
    } else if (flaw->list == EB_LIST_ADD) {
        EB_ASSERT(flaw->index < tick->add_count);
        id = tick->add[flaw->index].id;
    } else if (flaw->list == EB_LIST_REMOVE) {
        EB_ASSERT(flaw->index < tick->remove_count);
        id = tick->remove[flaw->index];
    }
    return fail_flaw(ctx->error, status, flaw, id);
}
