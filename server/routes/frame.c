/* A world at one moment, as it would be drawn. */
#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "scene.h"
#include "tick_reply.h"

/* A pile has millions, which nobody could tell apart. */
enum { MAX_PAIRS = 100000 };

static void write_boxes(buffer *out, const eb_world *world, const eb_id *ids, size_t count) {
    out_open(out, "bodies", '[');
    for (size_t i = 0; i < count; i++) {
        eb_body body;
        eb_obb box;
        if (eb_world_get(world, ids[i], &body) == EB_OK &&
            eb_world_box(world, ids[i], &box) == EB_OK) {
            out_open(out, NULL, '{');
            out_whole(out, "id", ids[i]);
            out_bool(out, "static", body.is_static);
            out_vector(out, "center", box.center, 3);
            out_matrix(out, "axes", box.axes, 3, 3);
            out_vector(out, "half_extents", box.half_extents, 3);
            out_close(out, '}');
        }
    }
    out_close(out, ']');
}

static bool write_frame(context *ctx, eb_world *world, size_t limit) {
    size_t count = eb_world_count(world);
    size_t shown = limit < count ? limit : count;
    eb_pairs all = eb_world_pairs(world);
    eb_pairs pairs = {all.items, all.count < MAX_PAIRS ? all.count : MAX_PAIRS};
    const eb_id *ids = NULL;
    if (!afford(ctx, bodies_page_cost(count, limit) + pairs_cost(pairs.count)) ||
        !succeeded(eb_world_ids(world, &ids), ctx->error)) {
        return false;
    }
    while (shown < count && pairs.count > 0 && pairs.items[pairs.count - 1].a > ids[shown - 1]) {
        pairs.count--;
    }
    out_open(ctx->out, NULL, '{');
    out_whole(ctx->out, "tick", eb_world_last_tick(world));
    out_whole(ctx->out, "body_count", count);
    out_whole(ctx->out, "pair_count", all.count);
    write_boxes(ctx->out, world, ids, shown);
    write_pairs(ctx->out, "pairs", pairs);
    out_close(ctx->out, '}');
    return true;
}

bool get_frame(context *ctx) {
    size_t limit = 0;
    scene_lease lease;
    if (!query_limit(ctx, &limit) || !scene_take(&lease, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    bool done = write_frame(ctx, lease.bodies, limit);
    scene_return(&lease);
    return done;
}
