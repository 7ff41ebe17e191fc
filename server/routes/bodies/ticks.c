/* POST /tick, and GET /events, which streams what each tick has changed. */
#include <inttypes.h>
#include <math.h>

#include "assertion.h"
#include "bodies/body_sources.h"
#include "bodies/tick_reply.h"
#include "bodies/world_failure.h"
#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "log.h"
#include "media.h"
#include "memory_limit.h"
#include "restart.h"
#include "sets/answer.h"

static const char BINARY[] = "application/octet-stream";

/* After a tick has proved too slow for an event loop, so many ticks of its world go straight to a
 * worker. */
enum { SLOW_TICKS = 120 };

/* The cost of a tick cannot be known beforehand. So on an event loop the tick gets a small budget
 * of tests. If that runs out, the library undoes the tick, and the request restarts on a worker. */
static void limit_tests(const context *ctx, eb_world *world) {
    eb_limits limits = eb_world_defaults().limits;
    if (!ctx->call->may_wait) {
        limits.tests = QUICK_TESTS;
    }
    eb_world_set_limits(world, limits);
}

typedef struct tick_job {
    context *ctx;
    tick_request asked;
    sourced_bodies added;
    uint64_t after_tick; /* EB_NO_ID if the request has no such condition */
    bool with_pairs;
    bool is_binary; /* whether the reply is binary */
    bodies_guard guard;
    bool lacks_number; /* the tick was called off, since its number is not reserved on disk */
    buffer event;
} tick_job;

/* The library calls this just before a tick becomes final, and undoes the tick if it returns false.
 * So all that can still fail, such as writing the reply, happens here. */
static bool confirm(void *argument, const eb_tick_result *result) {
    tick_job *self = argument;
    context *ctx = self->ctx;
    self->lacks_number = !bodies_has_reserved(&self->guard, result->tick);
    if (self->lacks_number) {
        return false;
    }
    if (self->is_binary) {
        ctx->reply->content_type = BINARY;
        ctx->reply->is_verbatim = true;
        write_tick_binary(ctx->out, result, self->with_pairs);
    } else {
        write_tick_json(ctx->out, &self->asked.tick, result, self->with_pairs);
    }
    if (feed_has_listeners(store_events(ctx->call->store), ctx->world)) {
        write_tick_event(&self->event, result);
    }
    return !ctx->out->failed && !self->event.failed;
}

/* Memory to keep free for the next request, its reply and the saved poses, all of which come in
 * huge pages. */
enum { SPARE_BYTES = 8 << 20 };

/* When memory is short, a world gives up a quarter of its history, since lag compensation is worth
 * less than the ticks themselves. */
static void shed_history(eb_world *world) {
    static log_throttle throttle;
    if (eb_world_history(world) > 1) {
        eb_world_shed(world, eb_world_history(world) * 3 / 4);
        log_seldom(&throttle, "--max-memory is full, so a world keeps fewer ticks than --history");
    }
}

static bool tick_under_guard(context *ctx, tick_job *self) {
    eb_world *world = self->guard.bodies;
    const eb_tick *tick = &self->asked.tick;
    unsigned *slow_ticks = bodies_slow_ticks(&self->guard);
    if (self->after_tick != EB_NO_ID && self->after_tick != eb_world_last_tick(world)) {
        return FAIL(ctx->error, FAULT_VERSION_MISMATCH,
                    "?after_tick=%" PRIu64 " does not hold: the last tick was %" PRIu64,
                    self->after_tick, eb_world_last_tick(world));
    }
    if (*slow_ticks > 0 && !on_worker_or_restart(ctx)) {
        return false;
    }
    limit_tests(ctx, world);
    if (!stay_or_restart(ctx, bodies_update_cost(eb_world_backlog(world), tick->pose_count) +
                                  bodies_change_cost(tick->remove_count + tick->add_count))) {
        return false;
    }
    eb_tick_result result;
    eb_flaw flaw = {0};
    eb_status status = bodies_tick(&self->guard, tick, &result, &flaw);
    if (status == EB_NO_MEMORY || memory_is_full(SPARE_BYTES)) {
        shed_history(world);
    }
    if (status == EB_TOO_MANY_TESTS) {
        *slow_ticks = SLOW_TICKS;
    } else if (*slow_ticks > 0) {
        (*slow_ticks)--;
    }
    if (status == EB_TOO_MANY_TESTS && !ctx->call->may_wait) {
        return on_worker_or_restart(ctx);
    }
    if (status == EB_CALLED_OFF || status == EB_NO_MEMORY) {
        /* The callers replace this fault if the cause was a missing number or a cancellation. */
        return fail_no_memory(ctx->error);
    }
    if (status != EB_OK) {
        return fail_in_world(ctx, world, tick, status, &flaw);
    }
    /* The event is published under the guard, so that events keep the order of their ticks. */
    if (self->event.size > 0) {
        feed_publish(store_events(ctx->call->store), ctx->world, &self->event);
    }
    return true;
}

/* Makes the tick. If its number is not reserved on disk yet, this reserves more numbers and tries
 * again. Reserving creates the world, so it is done only for a tick that has proved valid. */
static bool make_tick(context *ctx, tick_job *self) {
    for (;;) {
        self->lacks_number = false;
        if (!bodies_acquire_to_add(&self->guard, ctx->call, ctx->world, &self->added, ctx->error)) {
            return false;
        }
        bool done = tick_under_guard(ctx, self);
        bodies_release(&self->guard);
        if (!self->lacks_number) {
            return done;
        }
        EB_ASSERT(!done);
        if (!on_worker_or_restart(ctx) ||
            !bodies_reserve_ticks(ctx->call, ctx->world, ctx->error)) {
            return false;
        }
    }
}

static bool read_tick(context *ctx, tick_job *self) {
    const request *incoming = ctx->request;
    bool has_records = media_is(incoming->content_type, BINARY);
    bool swept = false;
    eb_missing missing = EB_MISSING_FAILS;
    if (!query_flag(ctx, "pairs", &self->with_pairs) || !query_flag(ctx, "swept", &swept) ||
        !query_whole(ctx, "after_tick", 0, EB_MAX_ID, &self->after_tick) ||
        !query_missing(ctx, &missing) ||
        !stay_or_restart(ctx, tick_parse_cost(incoming->body_size, has_records))) {
        return false;
    }
    bool is_read = has_records ? tick_read_binary(&self->asked, incoming->body, incoming->body_size,
                                                  ctx->error)
                               : tick_read_json(&self->asked, incoming->body, incoming->body_size,
                                                FIT_NAMES, ctx->error);
    if (!is_read ||
        !sourced_bodies_make(&self->added, &self->asked.added, EB_LIST_ADD, ctx->error)) {
        return false;
    }
    eb_tick *tick = &self->asked.tick;
    if (swept) {
        tick->swept = true;
    }
    tick->missing = missing;
    tick->confirm = confirm;
    tick->context = self;
    self->is_binary = media_prefers(incoming->accept, BINARY, "application/json");
    return !self->is_binary || tick->query_count == 0 ||
           FAIL(ctx->error, FAULT_INVALID, "queries need the JSON reply, but Accept asks for %s",
                BINARY);
}

bool post_tick(context *ctx) {
    tick_job self = {.ctx = ctx, .after_tick = EB_NO_ID, .with_pairs = true};
    bool done = read_tick(ctx, &self) && make_tick(ctx, &self);
    sourced_bodies_free(&self.added);
    tick_request_free(&self.asked);
    buffer_free(&self.event);
    return done;
}

bool get_events(context *ctx) {
    ctx->reply->content_type = "text/event-stream";
    ctx->reply->is_verbatim = true;
    if (strcmp(ctx->request->method, "HEAD") == 0) {
        ctx->reply->lacks_length = true;
        return true;
    }
    ctx->reply->listener = feed_listen(store_events(ctx->call->store), ctx->world, ctx->error);
    return ctx->reply->listener != NULL;
}
