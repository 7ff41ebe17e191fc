/* GET /frame gives a world's boxes and pairs for drawing, and GET /pairs gives the last tick's
 * pairs. Both copy what they need under the guard, and write text only after releasing it, so that
 * the next tick need not wait. */
#include "bodies/bodies.h"
#include "bodies/tick_reply.h"
#include "cost.h"
#include "handlers.h"
#include "ids.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"

/* A pile of bodies has millions of pairs, which nobody could tell apart in a drawing. */
enum { MAX_PAIRS = 100000 };

typedef struct drawn_body {
    eb_id id;
    bool is_static;
    eb_obb box;
} drawn_body;

/* What is copied under the guard. Zeroed, the copy is empty. */
typedef struct world_copy {
    uint64_t tick;
    size_t body_count;
    size_t pair_count;
    buffer bodies; /* of drawn_body */
    buffer pairs;  /* these two are of eb_pair */
    buffer visible;
} world_copy;

static void copy_pairs(buffer *into, eb_pairs pairs) {
    buffer_add(into, pairs.items, pairs.count * sizeof(eb_pair));
}

static bool copy_succeeded(const world_copy *copy, fault *error) {
    return (!copy->bodies.failed && !copy->pairs.failed && !copy->visible.failed) ||
           fail_no_memory(error);
}

static void free_copy(world_copy *copy) {
    buffer_free(&copy->bodies);
    buffer_free(&copy->pairs);
    buffer_free(&copy->visible);
}

static bool copy_frame(context *ctx, eb_world *world, size_t limit, world_copy *copy) {
    size_t count = eb_world_count(world);
    size_t shown = limit < count ? limit : count;
    eb_pairs all = eb_world_pairs(world);
    eb_pairs pairs = {all.items, all.count < MAX_PAIRS ? all.count : MAX_PAIRS};
    const eb_id *ids = NULL;
    if (!stay_or_restart(ctx, bodies_page_cost(count, limit) + pairs_cost(pairs.count)) ||
        !succeeded(eb_world_ids(world, &ids), ctx->error)) {
        return false;
    }
    /* Pairs ascend by their first id. Drop those that begin beyond the last body shown. */
    while (shown < count && pairs.count > 0 && pairs.items[pairs.count - 1].a > ids[shown - 1]) {
        pairs.count--;
    }
    *copy = (world_copy){eb_world_last_tick(world), .body_count = count, .pair_count = all.count};
    copy_pairs(&copy->pairs, pairs);
    for (size_t i = 0; i < shown; i++) {
        eb_body body;
        drawn_body drawn = {.id = ids[i]};
        if (eb_world_get(world, ids[i], &body) == EB_OK &&
            eb_world_box(world, ids[i], &drawn.box) == EB_OK) {
            drawn.is_static = body.is_static;
            buffer_add(&copy->bodies, &drawn, sizeof drawn);
        }
    }
    return copy_succeeded(copy, ctx->error);
}

static void write_frame(buffer *out, const world_copy *copy) {
    const drawn_body *bodies = (const drawn_body *)(const void *)copy->bodies.data;
    out_open(out, NULL, '{');
    out_whole(out, "tick", copy->tick);
    out_whole(out, "body_count", copy->body_count);
    out_whole(out, "pair_count", copy->pair_count);
    out_open(out, "bodies", '[');
    for (size_t i = 0; i < copy->bodies.size / sizeof *bodies; i++) {
        out_open(out, NULL, '{');
        out_whole(out, "id", bodies[i].id);
        out_bool(out, "static", bodies[i].is_static);
        out_vector(out, "center", bodies[i].box.center, 3);
        out_matrix(out, "axes", bodies[i].box.axes, 3, 3);
        out_vector(out, "half_extents", bodies[i].box.half_extents, 3);
        out_close(out, '}');
    }
    out_close(out, ']');
    write_pairs(out, "pairs", pairs_in(&copy->pairs));
    out_close(out, '}');
}

bool get_frame(context *ctx) {
    size_t limit = 0;
    bodies_guard guard;
    world_copy copy = {0};
    if (!query_limit(ctx, &limit) || !bodies_acquire(&guard, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    bool done = copy_frame(ctx, guard.bodies, limit, &copy);
    bodies_release(&guard);
    if (done) {
        write_frame(ctx->out, &copy);
    }
    free_copy(&copy);
    return done;
}

bool get_pairs(context *ctx) {
    bodies_guard guard;
    if (!bodies_acquire(&guard, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    world_copy copy = {.tick = eb_world_last_tick(guard.bodies)};
    eb_pairs pairs = eb_world_pairs(guard.bodies);
    eb_pairs visible = eb_world_visible(guard.bodies);
    bool done = stay_or_restart(ctx, pairs_cost(pairs.count + visible.count));
    if (done) {
        copy_pairs(&copy.pairs, pairs);
        copy_pairs(&copy.visible, visible);
    }
    bodies_release(&guard);
    done = done && copy_succeeded(&copy, ctx->error);
    if (done) {
        out_open(ctx->out, NULL, '{');
        out_whole(ctx->out, "tick", copy.tick);
        write_pairs(ctx->out, "pairs", pairs_in(&copy.pairs));
        write_pairs(ctx->out, "visible", pairs_in(&copy.visible));
        out_close(ctx->out, '}');
    }
    free_copy(&copy);
    return done;
}
