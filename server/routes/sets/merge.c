/* POST /merge: the components, and where possible the box, of several sets, bodies and summaries
 * together. The result is called the whole, and "into" stores it as a new set. */
#include <math.h>
#include <stdlib.h>

#include "assertion.h"
#include "cancel.h"
#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"
#include "sets/guard_group.h"
#include "sets/merge_sum.h"

typedef struct merge_job {
    merge_parts parts;
    const char *into;
    bool wants_box;
    guard_group group;
    merge_sum sum;
} merge_job;

static bool read_request(context *ctx, const json_t *body, merge_job *job) {
    int over = 0;
    uint64_t ddof = 0;
    if (!query_whole(ctx, "ddof", 0, 1, &ddof) ||
        !value_choice(member(body, "over"), "over", OVER_NAMES, &over, ctx->error) ||
        !value_flag(member(body, "box"), "box", &job->wants_box, ctx->error) ||
        !merge_parts_read(ctx, body, &job->parts)) {
        return false;
    }
    job->sum.over = (over_what)over;
    job->sum.note = (components_note){.over = OVER_NAMES[over], .ddof = (unsigned)ddof};
    if (!require_ddof_fits(job->sum.over, (unsigned)ddof, ctx->error)) {
        return false;
    }
    const json_t *into = member(body, "into");
    if (into == NULL) {
        return over == OVER_POINTS || on_worker_or_restart(ctx);
    }
    if (over != OVER_POINTS) {
        return FAIL(ctx->error, FAULT_INVALID, "into is for a merge over points, not over %s",
                    OVER_NAMES[over]);
    }
    /* The route only reads, but with into the request adds a set. */
    return require_effect(ctx, GROWS) && value_name(into, "into", &job->into, ctx->error) &&
           on_worker_or_restart(ctx);
}

static bool guard_sets(context *ctx, merge_job *job) {
    const char **names = malloc((job->parts.count + 1) * sizeof(const char *));
    if (names == NULL) {
        return fail_no_memory(ctx->error);
    }
    size_t count = 0;
    for (size_t i = 0; i < job->parts.count; i++) {
        if (job->parts.items[i].name != NULL) {
            names[count++] = job->parts.items[i].name;
        }
    }
    if (job->into != NULL) {
        names[count++] = job->into;
    }
    bool acquired = guard_group_acquire(ctx, &job->group, names, count, job->into);
    free(names);
    return acquired;
}

static double part_cost(const merge_job *job, const set_guard *guard) {
    const set_info *info = guard->info;
    if (!guard_exists(guard)) {
        return 0;
    }
    double cost = components_cost(info);
    if (job->wants_box) {
        cost += box_cost(info, EB_METHOD_EXACT);
    }
    if (job->sum.over != OVER_POINTS) {
        cost += set_hull_cost(guard, 0);
    }
    if (job->into != NULL && guard_points(guard) != NULL) {
        cost += points_cost(info, info->count);
    }
    return cost;
}

static bool stay_or_restart_for_sets(context *ctx, const merge_job *job) {
    double cost = 0;
    for (size_t i = 0; i < job->parts.count; i++) {
        if (job->parts.items[i].name != NULL) {
            cost += part_cost(job, guard_group_find(&job->group, job->parts.items[i].name));
        }
    }
    return proceed_unless_cancelled(ctx) && stay_or_restart(ctx, cost);
}

/* Whether every part is added and keeps its points. Only then does the whole have a box. */
static bool has_all_points(const merge_job *job) {
    return job->sum.set_count == job->parts.count;
}

static bool write_common_box(context *ctx, const merge_job *job, const eb_components *components) {
    /* By over_what. */
    static const eb_fit fits[] = {EB_FIT_POINTS, EB_FIT_HULL_VOLUME, EB_FIT_HULL_BOUNDARY};
    eb_box *box = NULL;
    eb_status status = eb_box_create(components->dim, &box);
    if (status == EB_OK) {
        status =
            job->parts.body_count > 0
                ? eb_box_along_placed(box, components, job->sum.placed, job->sum.set_count)
                : eb_box_along(box, components, job->sum.sets, job->sum.set_count, EB_METHOD_EXACT);
    }
    if (status == EB_OK) {
        out_open(ctx->out, "box", '{');
        write_box(ctx->out, box, fits[job->sum.over], EB_METHOD_EXACT,
                  (uint64_t)job->sum.note.count);
        out_close(ctx->out, '}');
    }
    eb_box_destroy(box);
    return succeeded(status, ctx->error);
}

/* Where eigenvalues tie, any axes in their span are principal axes. This turns the components' axes
 * to those that suit the box. */
static bool turn_ties(context *ctx, const merge_job *job, eb_components *components) {
    if (!components->ambiguous || components->dim > 3) {
        return true;
    }
    if (!on_heavy_worker_or_restart(ctx)) {
        return false;
    }
    eb_status status = eb_components_turn_ties(components, job->sum.placed, job->sum.set_count);
    /* EB_BAD_COORDINATE means that the points are too far out to turn, and the axes then stay. */
    return status == EB_BAD_COORDINATE || succeeded(status, ctx->error);
}

static bool write_whole(context *ctx, const merge_job *job) {
    eb_components *components = NULL;
    components_note note = job->sum.note;
    bool has_box = job->wants_box && has_all_points(job);
    bool written =
        succeeded(eb_components_create(eb_moments_dim(job->sum.whole), &components), ctx->error) &&
        components_succeeded(eb_components_compute(components, job->sum.whole, note.ddof),
                             ctx->error) &&
        (!has_box || turn_ties(ctx, job, components));
    if (written) {
        note.has_error_bound = !has_all_points(job);
        if (note.has_hull_dim && note.hull_dim == 0) {
            components->weight = 0; /* hulls that are single points have no measure */
        }
        out_open(ctx->out, NULL, '{');
        write_components(ctx->out, components, &note);
        written = !has_box || write_common_box(ctx, job, components);
        out_close(ctx->out, '}');
    }
    eb_components_destroy(components);
    return written && finish_body(ctx);
}

static size_t count_points(const merge_sum *sum) {
    size_t count = 0;
    for (size_t i = 0; i < sum->set_count; i++) {
        count += eb_set_count(sum->sets[i]);
    }
    return count;
}

static eb_status copy_points(const merge_job *job, set_guard *into) {
    size_t dim = eb_moments_dim(job->sum.whole);
    size_t total = count_points(&job->sum);
    EB_ASSERT(has_all_points(job) && total > 0);
    if (total > EB_MAX_POINTS) {
        return EB_TOO_LARGE;
    }
    double *points = malloc(total * dim * sizeof(double));
    if (points == NULL) {
        return EB_NO_MEMORY;
    }
    eb_status status = EB_OK;
    for (size_t i = 0, done = 0; i < job->sum.set_count && status == EB_OK; i++) {
        size_t cursor = 0;
        if (job->parts.body_count > 0) {
            status = eb_placed_points(&job->sum.placed[i], points + done * dim);
        } else {
            eb_set_list_by_age(job->sum.sets[i], &cursor, total - done, NULL, points + done * dim);
        }
        done += eb_set_count(job->sum.sets[i]);
    }
    eb_change change;
    if (status == EB_OK) {
        status = guard_put(into, points, NULL, total, &change);
    }
    free(points);
    return status;
}

static bool store_whole(context *ctx, const merge_job *job) {
    set_guard *into = guard_group_find(&job->group, job->into);
    double weight = eb_moments_weight(job->sum.whole);
    if (guard_exists(into)) {
        return fail_name_taken(ctx, job->into);
    }
    double count = count_for_weight(weight);
    if (isnan(count) || count > (double)EB_MAX_ID) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "into needs a weight that counts points, up to 2^53 - 1; the whole has %g",
                    weight);
    }
    set_settings settings = {.dim = eb_moments_dim(job->sum.whole),
                             .keep_points = has_all_points(job)};
    eb_status status = guard_create(into, settings);
    if (status == EB_OK) {
        status = settings.keep_points ? copy_points(job, into) : guard_merge(into, job->sum.whole);
    }
    if (!succeeded(status, ctx->error)) {
        fault_prefix(ctx->error, "into cannot hold the %s",
                     job->parts.body_count > 0 ? "bodies' points where they stand" : "whole");
        return false;
    }
    reply_created(ctx, "sets", job->into);
    reply_etag(ctx, into->info);
    return finish_body(ctx);
}

bool merge(context *ctx) {
    static const char *const fields[] = {"sets", "bodies", "summaries", "subtract",
                                         "over", "box",    "into",      NULL};
    json_t *body = body_object(ctx, fields);
    merge_job job = {.wants_box = true};
    bool done = body != NULL && read_request(ctx, body, &job) && guard_sets(ctx, &job) &&
                stay_or_restart_for_sets(ctx, &job) &&
                merge_sum_up(ctx, &job.sum, &job.parts, &job.group) && write_whole(ctx, &job) &&
                (job.into == NULL || store_whole(ctx, &job));
    done = guard_group_release(ctx, &job.group, done);
    merge_sum_free(&job.sum);
    merge_parts_free(&job.parts);
    json_decref(body);
    return done;
}
