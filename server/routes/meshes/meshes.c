/* Storing, reading and deleting meshes. */
#include "meshes/meshes.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "meshes/geometry_reply.h"
#include "meshes/mesh_upload.h"
#include "name_page.h"
#include "restart.h"
#include "sets/answer.h"

/* A lack of memory shows in out->failed. */
static void write_mesh(buffer *out, const char *name, const mesh_info *info) {
    eb_box *box = NULL;
    out_text(out, "name", name);
    out_whole(out, "vertex_count", info->vertex_count);
    out_whole(out, "face_count", info->face_count);
    if (eb_box_create(3, &box) == EB_OK && eb_box_from_obb(box, &info->box) == EB_OK) {
        out_open(out, "box", '{');
        write_box_geometry(out, box);
        out_close(out, '}');
    } else {
        out->failed = true;
    }
    eb_box_destroy(box);
}

static void write_listed_mesh(buffer *out, const listed_name *item) {
    write_mesh(out, item->name, &item->mesh);
}

bool list_meshes(context *ctx) {
    return write_name_page(ctx, LIST_MESHES, write_listed_mesh);
}

/* The reply is made before the change, since nothing may fail afterwards. */
static bool store_mesh(context *ctx, const uploaded_mesh *mesh) {
    bool is_new = false;
    reply_created(ctx, "meshes", ctx->item);
    out_open(ctx->out, NULL, '{');
    write_mesh(ctx->out, ctx->item, &mesh->geometry->info);
    out_close(ctx->out, '}');
    if (!finish_body(ctx) || !meshes_put(ctx->call, ctx->world, ctx->item, mesh->geometry,
                                         mesh->collider, &is_new, ctx->error)) {
        return false;
    }
    if (!is_new) {
        ctx->reply->status = 200;
        buffer_free(&ctx->reply->location);
    }
    return true;
}

bool put_mesh(context *ctx) {
    uploaded_mesh mesh = {0};
    /* Even a short body can be long work, if it has intricate faces or many instances. */
    bool done = check_name(ctx->item, "mesh", ctx->error) && on_heavy_worker_or_restart(ctx) &&
                uploaded_mesh_read(ctx, &mesh) && store_mesh(ctx, &mesh);
    uploaded_mesh_free(&mesh);
    return done;
}

bool get_mesh(context *ctx) {
    bool with_geometry = false;
    if (!check_name(ctx->item, "mesh", ctx->error) ||
        !query_flag(ctx, "geometry", &with_geometry)) {
        return false;
    }
    mesh_geometry *geometry = meshes_find(ctx->call->store, ctx->world, ctx->item, ctx->error);
    if (geometry == NULL) {
        return false;
    }
    bool done = true;
    out_open(ctx->out, NULL, '{');
    write_mesh(ctx->out, ctx->item, &geometry->info);
    if (with_geometry) {
        done = finish_with_geometry(ctx, geometry);
    } else {
        out_close(ctx->out, '}');
    }
    mesh_geometry_release(geometry);
    return done;
}

bool delete_mesh(context *ctx) {
    ctx->reply->status = 204;
    return check_name(ctx->item, "mesh", ctx->error) && on_worker_or_restart(ctx) &&
           meshes_drop(ctx->call, ctx->world, ctx->item, ctx->error);
}
