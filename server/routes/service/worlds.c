/* Listing and dropping worlds. */
#include "cost.h"
#include "handlers.h"
#include "json_out.h"
#include "name_page.h"
#include "restart.h"

static void write_world(buffer *out, const listed_name *world) {
    out_text(out, "name", world->name);
    out_whole(out, "sets", world->sets);
    out_whole(out, "points", world->points);
    out_whole(out, "bodies", world->bodies);
    out_whole(out, "meshes", world->meshes);
}

bool list_worlds(context *ctx) {
    return write_name_page(ctx, LIST_WORLDS, write_world);
}

bool delete_world(context *ctx) {
    ctx->reply->status = 204;
    return on_worker_or_restart(ctx) && store_drop_world(ctx->call, ctx->world, ctx->error);
}
