/* A world at one moment: as it would be drawn, and the last tick's pairs. Each is copied out, and
 * written as text only after the world is free for the next tick. */
#include "bodies/bodies.h"
#include "bodies/tick_reply.h"
#include "cost.h"
#include "handlers.h"
#include "ids.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"

/* A pile has millions, which nobody could tell apart. */
enum { MAX_PAIRS = 100000 };

typedef struct drawn_body {
    eb_id id;
    bool is_static;
    eb_obb box;
} drawn_body;

/* Zeroed, it is empty. */
typedef struct moment {
    uint64_t tick;
    size_t body_count;
    size_t pair_count;
    buffer bodies; /* of drawn_body */
    buffer pairs;  /* these two are of eb_pair */
    buffer visible;
} moment;

static void copy_pairs(buffer *into, eb_pairs pairs) {
    buffer_add(into, pairs.items, pairs.count * sizeof(eb_pair));
}

static bool is_whole(const moment *seen, fault *error) {
    return (!seen->bodies.failed && !seen->pairs.failed && !seen->visible.failed) ||
           fail_no_memory(error);
}

static void free_moment(moment *seen) {
    buffer_free(&seen->bodies);
    buffer_free(&seen->pairs);
    buffer_free(&seen->visible);
}

static bool copy_frame(context *ctx, eb_world *world, size_t limit, moment *seen) {
    size_t count = eb_world_count(world);
    size_t shown = limit < count ? limit : count;
    eb_pairs all = eb_world_pairs(world);
    eb_pairs pairs = {all.items, all.count < MAX_PAIRS ? all.count : MAX_PAIRS};
    const eb_id *ids = NULL;
    if (!stay_or_restart(ctx, bodies_page_cost(count, limit) + pairs_cost(pairs.count)) ||
        !succeeded(eb_world_ids(world, &ids), ctx->error)) {
        return false;
    }
    while (shown < count && pairs.count > 0 && pairs.items[pairs.count - 1].a > ids[shown - 1]) {
        pairs.count--;
    }
    *seen = (moment){eb_world_last_tick(world), .body_count = count, .pair_count = all.count};
    copy_pairs(&seen->pairs, pairs);
    for (size_t i = 0; i < shown; i++) {
        eb_body body;
        drawn_body drawn = {.id = ids[i]};
        if (eb_world_get(world, ids[i], &body) == EB_OK &&
            eb_world_box(world, ids[i], &drawn.box) == EB_OK) {
            drawn.is_static = body.is_static;
            buffer_add(&seen->bodies, &drawn, sizeof drawn);
        }
    }
    return is_whole(seen, ctx->error);
}

static void write_frame(buffer *out, const moment *seen) {
    const drawn_body *bodies = (const drawn_body *)(const void *)seen->bodies.data;
    out_open(out, NULL, '{');
    out_whole(out, "tick", seen->tick);
    out_whole(out, "body_count", seen->body_count);
    out_whole(out, "pair_count", seen->pair_count);
    out_open(out, "bodies", '[');
    for (size_t i = 0; i < seen->bodies.size / sizeof *bodies; i++) {
        out_open(out, NULL, '{');
        out_whole(out, "id", bodies[i].id);
        out_bool(out, "static", bodies[i].is_static);
        out_vector(out, "center", bodies[i].box.center, 3);
        out_matrix(out, "axes", bodies[i].box.axes, 3, 3);
        out_vector(out, "half_extents", bodies[i].box.half_extents, 3);
        out_close(out, '}');
    }
    out_close(out, ']');
    write_pairs(out, "pairs", pairs_in(&seen->pairs));
    out_close(out, '}');
}

bool get_frame(context *ctx) {
    size_t limit = 0;
    bodies_guard guard;
    moment seen = {0};
    if (!query_limit(ctx, &limit) || !bodies_acquire(&guard, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    bool done = copy_frame(ctx, guard.bodies, limit, &seen);
    bodies_release(&guard);
    if (done) {
        write_frame(ctx->out, &seen);
    }
    free_moment(&seen);
    return done;
}

bool get_pairs(context *ctx) {
    bodies_guard guard;
    if (!bodies_acquire(&guard, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    moment seen = {.tick = eb_world_last_tick(guard.bodies)};
    eb_pairs pairs = eb_world_pairs(guard.bodies);
    eb_pairs visible = eb_world_visible(guard.bodies);
    bool done = stay_or_restart(ctx, pairs_cost(pairs.count + visible.count));
    if (done) {
        copy_pairs(&seen.pairs, pairs);
        copy_pairs(&seen.visible, visible);
    }
    bodies_release(&guard);
    done = done && is_whole(&seen, ctx->error);
    if (done) {
        out_open(ctx->out, NULL, '{');
        out_whole(ctx->out, "tick", seen.tick);
        write_pairs(ctx->out, "pairs", pairs_in(&seen.pairs));
        write_pairs(ctx->out, "visible", pairs_in(&seen.visible));
        out_close(ctx->out, '}');
    }
    free_moment(&seen);
    return done;
}
