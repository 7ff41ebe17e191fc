/* Questions about one set: its components, its box, and where other points lie along its axes. */
#include <stdlib.h>

#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "shape.h"
#include "upload.h"

static bool show_shape(context *ctx, set_lease *lease, void *argument) {
    const shape_query *query = argument;
    unsigned key = 1U << 24 | query->kind << 20 | query->over << 17 | query->ddof << 16 |
                   query->fit << 8 | query->method;
    if (lease_recall(lease, key, ctx->out)) {
        return true;
    }
    bool written = shape_prepare(ctx, lease, query, NULL) && require_not_empty(ctx, lease) &&
                   shape_write(ctx, lease, query, NULL);
    if (written) {
        lease_remember(lease, key, ctx->out);
    }
    return written;
}

static bool get_shape(context *ctx, shape_kind kind) {
    shape_query query;
    return shape_parse(ctx, kind, &query) && with_set(ctx, LEASE_EXISTING, show_shape, &query);
}

bool get_components(context *ctx) {
    return get_shape(ctx, SHAPE_COMPONENTS);
}

bool get_box(context *ctx) {
    return get_shape(ctx, SHAPE_BOX);
}

typedef struct projection {
    point_list list;
    size_t asked_dim;
} projection;

static bool project(context *ctx, set_lease *lease, void *argument) {
    projection *asked = argument;
    point_list *list = &asked->list;
    uint64_t k = lease->info->settings.dim < 2 ? 1 : 2;
    const eb_components *components = NULL;
    if (!query_whole(ctx, "k", 1, lease->info->settings.dim, &k) ||
        !upload_fit(ctx, lease, list, asked->asked_dim) || !require_not_empty(ctx, lease) ||
        !afford(ctx, components_cost(lease->info)) ||
        !succeeded(lease_components(lease, 0, &components), ctx->error)) {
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
                with_set(ctx, LEASE_EXISTING, project, &asked);
    point_list_free(&asked.list);
    return done;
}
