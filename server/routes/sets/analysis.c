/* Reading one set's components and its box, and projecting other points onto its axes. */
#include <stdlib.h>

#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"
#include "sets/answer.h"
#include "sets/mesh_reply.h"
#include "sets/parts.h"
#include "sets/upload.h"

/* Tells a query without box options from all others, for the answer that a set caches. Never 0. */
static unsigned cache_key(const answer_query *query) {
    return 1U << 24 | query->kind << 20 | query->over << 17 | query->ddof << 16 |
           query->box.options.fit << 8 | query->box.options.method;
}

static bool write_answer(context *ctx, set_guard *guard, const answer_query *query) {
    return answer_prepare(ctx, guard, query, NULL) && require_not_empty(ctx, guard) &&
           answer_write(ctx, guard, query, NULL);
}

static bool show_answer(context *ctx, set_guard *guard, void *argument) {
    const answer_query *query = argument;
    unsigned key = cache_key(query);
    if (guard_recall(guard, key, ctx->out)) {
        return true;
    }
    bool written = write_answer(ctx, guard, query);
    if (written) {
        guard_remember(guard, key, ctx->out);
    }
    return written;
}

bool get_components(context *ctx) {
    answer_query query;
    return answer_parse(ctx, ANSWER_COMPONENTS, &query) &&
           with_set(ctx, GUARD_EXISTING, show_answer, &query);
}

/* Options do not fit the key of the set's own cached answer, so such a box goes among its results.
 * One that was quick enough for an event loop is not kept, since ?near= differs with each frame and
 * would push slower results out. */
static bool show_box_with_options(context *ctx, set_guard *guard, void *argument) {
    static const char *const parameters[] = {BOX_PARAMETERS, NULL};
    const answer_query *query = argument;
    buffer key = parts_key(ctx, "box", parameters);
    cached_result *result = guard_find_result(guard, &key);
    bool written = result != NULL;
    if (written) {
        buffer_add(ctx->out, result_bytes(result), result_size(result));
    } else {
        written = write_answer(ctx, guard, query);
        if (written && ctx->call->may_wait) {
            parts_keep_reply(guard, &key, ctx->out);
        }
    }
    result_release(result);
    buffer_free(&key);
    return written;
}

typedef struct box_request {
    answer_query query;
    point_format format;
} box_request;

static bool show_box_mesh(context *ctx, set_guard *guard, void *argument) {
    const box_request *asked = argument;
    eb_box *box = NULL;
    bool done = require_low_dim(ctx, guard, "a box as a mesh") &&
                answer_prepare(ctx, guard, &asked->query, NULL) && require_not_empty(ctx, guard) &&
                answer_compute_box(ctx, guard, &asked->query, &box);
    if (done) {
        reply_box_mesh(ctx, asked->format, box);
    }
    eb_box_destroy(box);
    return done;
}

bool get_box(context *ctx) {
    box_request asked;
    if (!answer_parse(ctx, ANSWER_BOX, &asked.query) || !query_mesh_format(ctx, &asked.format)) {
        return false;
    }
    if (asked.format != FORMAT_JSON) {
        return with_set(ctx, GUARD_EXISTING, show_box_mesh, &asked);
    }
    set_action *show = box_query_is_plain(&asked.query.box) ? show_answer : show_box_with_options;
    return with_set(ctx, GUARD_EXISTING, show, &asked.query);
}

typedef struct projection {
    point_list list;
    size_t asked_dim;
} projection;

static bool project(context *ctx, set_guard *guard, void *argument) {
    projection *asked = argument;
    point_list *list = &asked->list;
    uint64_t k = guard->info->settings.dim < 2 ? 1 : 2;
    const eb_components *components = NULL;
    if (!query_whole(ctx, "k", 1, guard->info->settings.dim, &k) ||
        !upload_fit(ctx, guard, list, asked->asked_dim) || !require_not_empty(ctx, guard) ||
        !stay_or_restart(ctx, components_cost(guard->info)) ||
        !succeeded(guard_components(guard, 0, &components), ctx->error)) {
        return false;
    }
    double *scores = malloc((list->count + 1) * k * sizeof(double));
    eb_status status = scores != NULL
                           ? eb_components_project(components, list->values, list->count, k, scores)
                           : EB_NO_MEMORY;
    if (status == EB_OK) {
        out_open(ctx->out, NULL, '{');
        out_matrix(ctx->out, "points", scores, list->count, k);
        upload_report(ctx, list);
        out_close(ctx->out, '}');
    }
    free(scores);
    return succeeded(status, ctx->error);
}

bool project_points(context *ctx) {
    projection asked = {0};
    bool done = upload_point_rows(ctx, &asked.list, &asked.asked_dim) &&
                with_set(ctx, GUARD_EXISTING, project, &asked);
    point_list_free(&asked.list);
    return done;
}
