/* The box of the points in a request's body, or one box for each label. Nothing is stored. */
#include <math.h>

#include "cancel.h"
#include "handlers.h"
#include "json_out.h"
#include "restart.h"
#include "sets/box_query.h"
#include "sets/groups.h"
#include "sets/parts_limits.h"
#include "sets/upload.h"

/* A box has dim^2 numbers in its axes, so a short file of many dimensions could ask for a reply of
 * gigabytes. This many are those of 64 boxes of 256 dimensions. */
enum { MAX_AXIS_NUMBERS = 1 << 22 };

typedef struct box_job {
    box_query query;
    point_list list;
    group_list groups;
    eb_box *box;
} box_job;

static bool read_job(context *ctx, box_job *job) {
    point_list *list = &job->list;
    size_t dim = 0;
    if (!box_query_parse(ctx, &job->query) || !upload_point_rows(ctx, list, &dim)) {
        return false;
    }
    if (dim == 0) {
        dim = list->dim != 0 ? list->dim : DEFAULT_RAW_DIM;
    }
    point_list_drop_ids(list);
    return point_list_shape(list, dim, ctx->error) &&
           box_query_check(&job->query, dim, ctx->error) &&
           succeeded(eb_box_create(dim, &job->box), ctx->error);
}

static bool fit_and_write(context *ctx, box_job *job, const double *points, size_t count) {
    eb_status status = eb_box_fit_points(job->box, points, count, &job->query.options);
    if (status == EB_OK) {
        write_fitted_box(ctx->out, job->box, &job->query, count);
    }
    return succeeded(status, ctx->error);
}

static bool write_one_box(context *ctx, box_job *job) {
    const point_list *list = &job->list;
    if (list->count == 0) {
        return FAIL(ctx->error, FAULT_INVALID, "a box needs a point, and the body has none%s",
                    list->skipped > 0 ? " that was not skipped" : "");
    }
    return stay_or_restart(ctx, box_query_cost(&job->query, list->dim, list->count)) &&
           fit_and_write(ctx, job, list->values, list->count);
}

static bool prepare_groups(context *ctx, box_job *job) {
    size_t dim = job->list.dim;
    size_t most = MAX_AXIS_NUMBERS / (dim * dim);
    if (job->list.label_names.count > most) {
        return FAIL(
            ctx->error, FAULT_INVALID,
            "?group_by=: points of dim %zu may have %zu different labels, and these have %zu", dim,
            most, job->list.label_names.count);
    }
    if (!group_list_make(&job->groups, &job->list, ctx->error)) {
        return false;
    }
    double cost = 0;
    for (size_t i = 0; i < job->groups.count; i++) {
        cost += box_query_cost(&job->query, dim, job->groups.groups[i].count);
    }
    if (isinf(cost) && job->groups.count > MAX_SEARCHED_OBJECTS) {
        return FAIL(ctx->error, FAULT_TOO_LARGE,
                    "fit=min_volume without up is a long search, so it takes at most %d labels, "
                    "and these points have %zu",
                    MAX_SEARCHED_OBJECTS, job->groups.count);
    }
    return stay_or_restart(ctx, cost);
}

static bool write_groups(context *ctx, box_job *job) {
    buffer *out = ctx->out;
    if (!prepare_groups(ctx, job)) {
        return false;
    }
    out_open(out, "groups", '[');
    for (size_t i = 0; i < job->groups.count && !out->failed; i++) {
        const group *each = &job->groups.groups[i];
        out_open(out, NULL, '{');
        out_text(out, "label", each->label);
        out_whole(out, "count", each->count);
        out_open(out, "box", '{');
        if (!proceed_unless_cancelled(ctx) || !fit_and_write(ctx, job, each->points, each->count)) {
            return false;
        }
        out_close(out, '}');
        out_close(out, '}');
    }
    out_close(out, ']');
    return true;
}

bool post_box(context *ctx) {
    box_job job = {0};
    bool is_grouped = url_parameter(&ctx->url, "group_by") != NULL;
    out_open(ctx->out, NULL, '{');
    bool done =
        read_job(ctx, &job) && (is_grouped ? write_groups(ctx, &job) : write_one_box(ctx, &job));
    if (done) {
        upload_report(ctx, &job.list);
        out_close(ctx->out, '}');
    }
    eb_box_destroy(job.box);
    group_list_free(&job.groups);
    point_list_free(&job.list);
    return done;
}
