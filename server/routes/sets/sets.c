/* Creating, reading, changing and deleting sets. */
#include <math.h>

#include "bodies/bodies.h"
#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "name_page.h"
#include "restart.h"

static void write_set(buffer *out, const char *name, const set_info *info) {
    const set_settings *settings = &info->settings;
    out_text(out, "name", name);
    out_whole(out, "dim", settings->dim);
    out_bool(out, "keep_points", settings->keep_points);
    out_number(out, "cell_size", settings->cell_size > 0 ? settings->cell_size : NAN);
    out_number(out, "window", settings->window > 0 ? (double)settings->window : NAN);
    out_whole(out, "count", info->count);
    out_whole(out, "version", info->version);
}

static void write_listed_set(buffer *out, const listed_name *item) {
    write_set(out, item->name, &item->set);
}

bool list_sets(context *ctx) {
    return write_name_page(ctx, LIST_SETS, write_listed_set);
}

static bool show_set(context *ctx, set_guard *guard, void *argument) {
    (void)argument;
    out_open(ctx->out, NULL, '{');
    write_set(ctx->out, guard->name, guard->info);
    out_close(ctx->out, '}');
    return true;
}

bool get_set(context *ctx) {
    return with_set(ctx, GUARD_EXISTING, show_set, NULL);
}

/* Reads cell_size and window into settings. A field that is absent stays as it is, and null turns
 * its setting off. */
static bool read_adjustable(const json_t *body, set_settings *settings, fault *error) {
    const json_t *cell_size = member(body, "cell_size");
    uint64_t window = 0;
    if (!value_whole(member(body, "window"), "window", 1, EB_MAX_POINTS, &window, error)) {
        return false;
    }
    double size = json_number_value(cell_size);
    if (cell_size != NULL && !(size > 0 && size <= EB_MAX_COORDINATE)) {
        return FAIL(error, FAULT_INVALID, "cell_size must be a number above 0 and at most 1e30");
    }
    if (cell_size != NULL && settings->dim != 2 && settings->dim != 3) {
        return FAIL(error, FAULT_INVALID, "cell_size needs dim 2 or 3, not %zu", settings->dim);
    }
    if ((cell_size != NULL || window > 0) && !settings->keep_points) {
        return FAIL(error, FAULT_POINTS_NOT_KEPT, "%s needs the points, and keep_points is false",
                    window > 0 ? "window" : "cell_size");
    }
    if (json_object_get(body, "cell_size") != NULL) {
        settings->cell_size = size;
    }
    if (json_object_get(body, "window") != NULL) {
        settings->window = (size_t)window;
    }
    return true;
}

static bool create(context *ctx, set_guard *guard, void *argument) {
    const set_settings *settings = argument;
    if (guard_exists(guard)) {
        return fail_name_taken(ctx, guard->name);
    }
    reply_created(ctx, "sets", guard->name);
    return succeeded(guard_create(guard, *settings), ctx->error) && show_set(ctx, guard, NULL);
}

bool create_set(context *ctx) {
    static const char *const fields[] = {"name", "dim", "keep_points", "cell_size", "window", NULL};
    json_t *body = body_object(ctx, fields);
    set_settings settings = {.keep_points = true};
    uint64_t dim = 3;
    bool done =
        body != NULL && value_name(member(body, "name"), "name", &ctx->set, ctx->error) &&
        value_whole(member(body, "dim"), "dim", 1, EB_MAX_DIM, &dim, ctx->error) &&
        value_flag(member(body, "keep_points"), "keep_points", &settings.keep_points, ctx->error);
    settings.dim = (size_t)dim;
    done = done && read_adjustable(body, &settings, ctx->error) &&
           with_set(ctx, GUARD_MAY_CREATE, create, &settings);
    json_decref(body);
    return done;
}

static bool stay_or_restart_for_whole_set(context *ctx, const set_info *info) {
    return stay_or_restart(ctx, points_cost(info, info->count));
}

static bool adjust(context *ctx, set_guard *guard, void *argument) {
    const json_t *body = argument;
    set_settings settings = guard->info->settings;
    eb_change change;
    if (!read_adjustable(body, &settings, ctx->error) ||
        !stay_or_restart_for_whole_set(ctx, guard->info) ||
        (guard_body_forms(guard) != 0 && !stay_or_restart(ctx, hull_cost(guard->info->count))) ||
        !succeeded(guard_configure(guard, settings.cell_size, settings.window, &change),
                   ctx->error)) {
        return false;
    }
    out_open(ctx->out, NULL, '{');
    write_set(ctx->out, guard->name, guard->info);
    if (member(body, "window") != NULL) {
        out_whole(ctx->out, "evicted", change.removed);
    }
    out_close(ctx->out, '}');
    return true;
}

bool patch_set(context *ctx) {
    static const char *const fields[] = {"cell_size", "window", NULL};
    json_t *body = body_object(ctx, fields);
    bool done = body != NULL && with_set(ctx, GUARD_EXISTING, adjust, body);
    json_decref(body);
    return done;
}

static bool drop(context *ctx, set_guard *guard, void *argument) {
    (void)argument;
    if (guard_body_forms(guard) != 0) {
        return FAIL(ctx->error, FAULT_IN_USE,
                    "set \"%s\" is the shape of a body; delete or replace its bodies first",
                    guard->name);
    }
    if (!stay_or_restart_for_whole_set(ctx, guard->info)) {
        return false;
    }
    guard_drop(guard);
    ctx->reply->status = 204;
    return true;
}

bool delete_set(context *ctx) {
    if (bodies_follow_set(ctx->call->store, ctx->world, ctx->set) &&
        !(on_worker_or_restart(ctx) &&
          bodies_let_go_of_set(ctx->call, ctx->world, ctx->set, ctx->error))) {
        return false;
    }
    return with_set(ctx, GUARD_EXISTING, drop, NULL);
}
