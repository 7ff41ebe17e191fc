/* Queries about a world's bodies. A long batch runs on a snapshot of the world, so that ticks and
 * saves go on meanwhile and all its results are still those of one moment. */
#include "assertion.h"
#include "bodies/bodies.h"
#include "bodies/tick_reply.h"
#include "bodies/world_failure.h"
#include "cancel.h"
#include "cost.h"
#include "handlers.h"
#include "json_out.h"
#include "memory_limit.h"
#include "restart.h"
#include "world/world_formats.h"

/* So many bytes of a snapshot are copied in the time of one overlap test. */
enum { BYTES_PER_TEST = 16 };

typedef struct batch {
    tick_request asked;
    const eb_hits *results;
    eb_flaw flaw;
} batch;

static size_t most_tests(void) {
    return eb_world_defaults().limits.tests;
}

static eb_status run_queries(batch *self, eb_world *world, size_t tests) {
    const eb_tick *asked = &self->asked.tick;
    eb_limits limits = eb_world_defaults().limits;
    limits.tests = tests;
    eb_world_set_limits(world, limits);
    return eb_world_query(world, asked->queries, asked->query_count, &self->results, &self->flaw);
}

static bool write_outcome(context *ctx, const batch *self, const eb_world *world,
                          eb_status status) {
    if (status != EB_OK) {
        return fail_in_world(ctx, world, &self->asked.tick, status, &self->flaw);
    }
    out_open(ctx->out, NULL, '{');
    out_whole(ctx->out, "tick", eb_world_last_tick(world));
    write_query_results(ctx->out, &self->asked.tick, self->results);
    out_close(ctx->out, '}');
    return true;
}

/* The cost of a batch cannot be known beforehand. So the batch runs with a budget of tests that
 * suits its thread, and restarts on the next kind of thread if the budget runs out. */
static bool run_if_short(context *ctx, batch *self, eb_world *world) {
    bool is_on_loop = !ctx->call->may_wait;
    eb_status status = run_queries(self, world, is_on_loop ? QUICK_TESTS : SMALL_TESTS);
    if (status == EB_TOO_MANY_TESTS) {
        bool stays = is_on_loop ? on_worker_or_restart(ctx) : on_heavy_worker_or_restart(ctx);
        EB_ASSERT(!stays);
        return stays;
    }
    return write_outcome(ctx, self, world, status);
}

/* Runs the batch under the guard for about as long as a snapshot would take to make. If that is not
 * enough, it makes *snapshot and leaves the batch to the caller. Without memory for a snapshot, the
 * whole batch runs under the guard. */
static bool run_or_snapshot(context *ctx, batch *self, eb_world *world, eb_world **snapshot) {
    const eb_tick *asked = &self->asked.tick;
    size_t size = eb_world_snapshot_size(world, asked->queries, asked->query_count);
    size_t budget = size / BYTES_PER_TEST;
    if (budget < most_tests() && memory_can_grow(size)) {
        eb_status status = run_queries(self, world, budget);
        if (status != EB_TOO_MANY_TESTS) {
            return write_outcome(ctx, self, world, status);
        }
        if (eb_world_snapshot(world, asked->queries, asked->query_count, snapshot) == EB_OK) {
            return true;
        }
    }
    return write_outcome(ctx, self, world, run_queries(self, world, most_tests()));
}

static bool run_batch(context *ctx, batch *self) {
    bodies_guard guard;
    eb_world *snapshot = NULL;
    if (!bodies_acquire(&guard, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    bool done = proceed_unless_cancelled(ctx) &&
                stay_or_restart(
                    ctx, fmin(bodies_update_cost(eb_world_backlog(guard.bodies), 0), SMALL_COST));
    if (done) {
        done = ctx->call->priority == WORK_HEAVY
                   ? run_or_snapshot(ctx, self, guard.bodies, &snapshot)
                   : run_if_short(ctx, self, guard.bodies);
    }
    bodies_release(&guard);
    if (snapshot != NULL) {
        done = write_outcome(ctx, self, snapshot, run_queries(self, snapshot, most_tests()));
        eb_world_destroy(snapshot);
    }
    return done;
}

bool post_queries(context *ctx) {
    const request *incoming = ctx->request;
    batch self = {0};
    bool done = stay_or_restart(ctx, tick_parse_cost(incoming->body_size, false)) &&
                queries_read_json(&self.asked, incoming->body, incoming->body_size, ctx->error) &&
                run_batch(ctx, &self);
    tick_request_free(&self.asked);
    return done;
}
