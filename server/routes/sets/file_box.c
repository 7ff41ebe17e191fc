/* The box of the points in a request's body, which are not stored. */
#include "handlers.h"
#include "json_out.h"
#include "restart.h"
#include "sets/box_query.h"
#include "sets/upload.h"

static bool write_whole_box(context *ctx, const box_query *query, const point_list *list) {
    eb_box *box = NULL;
    eb_set *set = NULL;
    eb_change change;
    eb_status status = eb_box_create(list->dim, &box);
    if (status == EB_OK) {
        status = eb_set_create(list->dim, &set);
    }
    if (status == EB_OK) {
        status = eb_set_put(set, list->values, NULL, list->count, &change);
    }
    if (status == EB_OK) {
        status = eb_box_compute(box, set, query->options.fit, query->options.method);
    }
    if (status == EB_OK) {
        out_open(ctx->out, NULL, '{');
        write_fitted_box(ctx->out, box, query, list->count);
        upload_report(ctx, list);
        out_close(ctx->out, '}');
    }
    eb_set_destroy(set);
    eb_box_destroy(box);
    return succeeded(status, ctx->error);
}

bool post_box(context *ctx) {
    box_query query;
    point_list list = {0};
    size_t dim = 0;
    bool done = box_query_parse(ctx, &query) && upload_point_rows(ctx, &list, &dim);
    if (done && dim == 0) {
        dim = list.dim != 0 ? list.dim : 3;
    }
    done = done && point_list_shape(&list, dim, ctx->error) &&
           box_query_check(&query, dim, ctx->error) &&
           stay_or_restart(ctx, box_query_cost(&query, dim, list.count)) &&
           write_whole_box(ctx, &query, &list);
    point_list_free(&list);
    return done;
}
