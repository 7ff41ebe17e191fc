/* Moves a request to a thread that suits its work, by starting it again from the beginning.
 *
 * Every request begins on an event loop, which serves many connections and so must neither wait nor
 * work for long. Once a handler knows roughly what its work costs (cost.h), it calls one of these:
 *
 *     if (!stay_or_restart(ctx, cost)) {
 *         return false;
 *     }
 *
 * True means that the present thread will do. False means that the fault is FAULT_WOULD_BLOCK, and
 * the handler unwinds as after any failure. The router throws the reply away, and the HTTP layer
 * hands the request to a worker, which routes and parses it afresh. There the same call succeeds.
 * The store fails in the same way when an event loop would have to wait for a lock.
 *
 *     cost                   runs on
 *     up to QUICK_COST       any thread
 *     up to SMALL_COST       any worker
 *     more                   a heavy worker; but an urgent request stays among the urgent workers
 *
 * So a handler may run several times for one request, and hence the rule: no change before a
 * restart. Make every such call before the first change to a set or to a world's bodies. The
 * router and with_set assert that. */
#ifndef SERVER_RESTART_H
#define SERVER_RESTART_H

#include "context.h"
#include "cost.h"

static inline bool stay_or_restart(context *ctx, double cost) {
    store_call *call = ctx->call;
    if (cost > SMALL_COST && call->priority == WORK_SMALL) {
        call->priority = WORK_HEAVY;
        /* An event loop passes the request on by itself, but a worker acts only on a verdict. */
        if (call->may_wait) {
            call->verdict = CALL_RESUME;
        }
        return fail_would_block(ctx->error);
    }
    return call->may_wait || cost <= QUICK_COST || fail_would_block(ctx->error);
}

/* For a request that waits for the disk or for a lock. Any worker will do. */
static inline bool on_worker_or_restart(context *ctx) {
    return stay_or_restart(ctx, SMALL_COST);
}

/* For work that is long, or that has no bound. */
static inline bool on_heavy_worker_or_restart(context *ctx) {
    return stay_or_restart(ctx, HEAVY_WORKER_COST);
}

#endif
