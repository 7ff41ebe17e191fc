/* Posting, reading and deleting bodies. */
#include "bodies/body_sources.h"
#include "cost.h"
#include "handlers.h"
#include "ids.h"
#include "input.h"
#include "json_out.h"
#include "number.h"
#include "restart.h"
#include "sets/answer.h"

bool put_bodies(context *ctx) {
    body_list list = {0};
    sourced_bodies bodies = {0};
    size_t added = 0;
    bool done =
        on_worker_or_restart(ctx) &&
        body_list_read(&list, ctx->request->body, ctx->request->body_size, FIT_NAMES, ctx->error) &&
        sourced_bodies_make(&bodies, &list, EB_LIST_BODIES, ctx->error) && make_reply_room(ctx) &&
        bodies_put(ctx->call, ctx->world, &bodies, &added, ctx->error);
    if (done) {
        out_open(ctx->out, NULL, '{');
        out_whole(ctx->out, "added", added);
        out_whole(ctx->out, "replaced", list.count - added);
        out_close(ctx->out, '}');
    }
    sourced_bodies_free(&bodies);
    body_list_free(&list);
    return done;
}

static void write_shape(buffer *out, const eb_body *body, body_source source) {
    if (source.kind == SOURCE_MESH) {
        out_text(out, "mesh", source.name);
    } else if (source.kind == SOURCE_SET && source.form < BOX_FORMS) {
        out_text(out, "set", source.name);
        out_text(out, "fit", FIT_NAMES[source.form]);
    } else if (source.kind == SOURCE_SET) {
        out_text(out, "set", source.name);
        out_text(out, "shape", SHAPE_NAMES[source.form - BOX_FORMS]);
        if (source.form == FORM_POINTS) {
            out_number(out, "radius", body->radius);
        }
    } else if (body->primitive == EB_PRIMITIVE_BOX) {
        out_vector(out, "half_extents", body->half_extents, 3);
    } else {
        out_number(out, "radius", body->radius);
        if (body->primitive == EB_PRIMITIVE_CAPSULE) {
            out_number(out, "half_height", body->half_height);
        }
    }
}

static void write_body(buffer *out, const eb_body *body, body_source source) {
    out_whole(out, "id", body->id);
    write_shape(out, body, source);
    out_vector(out, "position", body->position, 3);
    out_vector(out, "rotation", body->rotation, 4);
    out_number(out, "scale", body->scale);
    out_number(out, "margin", body->margin);
    out_whole(out, "layer", body->layer);
    out_whole(out, "mask", body->mask);
    out_bool(out, "static", body->is_static);
    if (body->has_view) {
        out_open(out, "view", '{');
        out_number(out, "range", body->view.range);
        out_number(out, "leave_range", body->view.leave_range);
        out_whole(out, "mask", body->view.mask);
        out_close(out, '}');
    }
}

/* Copies the bodies out, so that the guard can be released before they are written as text. */
static bool copy_page(context *ctx, eb_world *world, eb_id first, size_t limit, body_list *page,
                      bool *has_more) {
    size_t count = eb_world_count(world);
    const eb_id *ids = NULL;
    if (!stay_or_restart(ctx, bodies_page_cost(count, limit)) ||
        !succeeded(eb_world_ids(world, &ids), ctx->error)) {
        return false;
    }
    size_t place = ids_seek(ids, count, first);
    for (; place < count && page->count < limit; place++) {
        eb_body body;
        (void)eb_world_get(world, ids[place], &body);
        if (!body_list_add(page, &body, bodies_source_of(body.shape))) {
            return fail_no_memory(ctx->error);
        }
    }
    *has_more = place < count;
    return true;
}

static void write_page(buffer *out, const body_list *page, bool has_more) {
    const eb_body *bodies = (const eb_body *)(const void *)page->bodies.data;
    out_open(out, NULL, '{');
    out_open(out, "bodies", '[');
    for (size_t i = 0; i < page->count; i++) {
        out_open(out, NULL, '{');
        write_body(out, &bodies[i], body_list_source(page, i));
        out_close(out, '}');
    }
    out_close(out, ']');
    if (has_more && page->count > 0) {
        out_whole(out, "next", bodies[page->count - 1].id);
    } else {
        out_null(out, "next");
    }
    out_close(out, '}');
}

bool list_bodies(context *ctx) {
    size_t limit = 0;
    uint64_t after = EB_NO_ID;
    bodies_guard guard;
    if (!query_limit(ctx, &limit) || !query_whole(ctx, "after", 0, EB_MAX_ID, &after) ||
        !bodies_acquire(&guard, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    body_list page = {0};
    bool has_more = false;
    bool done =
        copy_page(ctx, guard.bodies, after != EB_NO_ID ? after + 1 : 0, limit, &page, &has_more);
    bodies_release(&guard);
    if (done) {
        write_page(ctx->out, &page, has_more);
    }
    body_list_free(&page);
    return done;
}

static bool path_id(context *ctx, eb_id *id) {
    return number_read_whole(ctx->item, strlen(ctx->item), EB_MAX_ID, id) ||
           FAIL(ctx->error, FAULT_INVALID,
                "a body's id must be a whole number from 0 to 9007199254740991, not \"%.64s\"",
                ctx->item);
}

static bool write_body_box(context *ctx, const eb_world *world, const eb_body *body) {
    eb_obb placed;
    eb_box *box = NULL;
    if (eb_world_box(world, body->id, &placed) != EB_OK) {
        out_null(ctx->out, "box");
        return true;
    }
    bool made = succeeded(eb_box_create(3, &box), ctx->error) &&
                succeeded(eb_box_from_obb(box, &placed), ctx->error);
    if (made) {
        out_open(ctx->out, "box", '{');
        body_source source = bodies_source_of(body->shape);
        if (source.kind == SOURCE_SET && source.form < BOX_FORMS) {
            write_box(ctx->out, box, (eb_fit)source.form, EB_METHOD_EXACT,
                      bodies_points_in(body->shape));
        } else {
            write_box_geometry(ctx->out, box);
        }
        out_close(ctx->out, '}');
    }
    eb_box_destroy(box);
    return made;
}

bool get_body(context *ctx) {
    eb_id id = 0;
    eb_body body;
    bodies_guard guard;
    if (!path_id(ctx, &id) || !bodies_acquire(&guard, ctx->call, ctx->world, ctx->error)) {
        return false;
    }
    bool done = eb_world_get(guard.bodies, id, &body) == EB_OK || fail_no_body(ctx, id);
    if (done) {
        out_open(ctx->out, NULL, '{');
        write_body(ctx->out, &body, bodies_source_of(body.shape));
        done = write_body_box(ctx, guard.bodies, &body);
        out_close(ctx->out, '}');
    }
    bodies_release(&guard);
    return done;
}

bool delete_body(context *ctx) {
    eb_id id = 0;
    eb_missing missing = EB_MISSING_FAILS;
    size_t removed = 0;
    ctx->reply->status = 204;
    if (!path_id(ctx, &id) || !query_missing(ctx, &missing) || !on_worker_or_restart(ctx)) {
        return false;
    }
    if (bodies_remove(ctx->call, ctx->world, &id, 1, missing, &removed, ctx->error)) {
        return true;
    }
    /* The store's error speaks of a list of ids, which this request does not have. */
    if (ctx->error->code == FAULT_NOT_FOUND) {
        return fail_no_body(ctx, id);
    }
    return false;
}

bool delete_bodies(context *ctx) {
    eb_missing missing = EB_MISSING_FAILS;
    buffer ids = {0};
    size_t removed = 0;
    bool done = query_missing(ctx, &missing) && on_worker_or_restart(ctx) &&
                id_list_read(&ids, ctx->request->body, ctx->request->body_size, ctx->error) &&
                make_reply_room(ctx) &&
                bodies_remove(ctx->call, ctx->world, (const eb_id *)(void *)ids.data,
                              ids.size / sizeof(eb_id), missing, &removed, ctx->error);
    if (done) {
        out_open(ctx->out, NULL, '{');
        out_whole(ctx->out, "removed", removed);
        out_close(ctx->out, '}');
    }
    buffer_free(&ids);
    return done;
}
