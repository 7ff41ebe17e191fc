/* The components, and where possible the box, of several sets, bodies and summaries together. */
#include <math.h>
#include <stdlib.h>

#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "lease_group.h"
#include "merge_parts.h"
#include "shape.h"
#include "summary.h"

typedef struct merger {
    merge_parts parts;
    const char *into;
    bool wants_box;
    unsigned ddof;

    lease_group group;
    eb_moments *whole;
    /* One of each for each part, as long as each has its points. */
    eb_set **sets;
    eb_placed_set *placed;
    size_t set_count;
} merger;

static bool read_request(context *ctx, const json_t *body, merger *job) {
    int over = 0;
    uint64_t ddof = 0;
    if (!query_whole(ctx, "ddof", 0, 1, &ddof) ||
        !value_choice(member(body, "over"), "over", OVER_NAMES, &over, ctx->error) ||
        !value_flag(member(body, "box"), "box", &job->wants_box, ctx->error) ||
        !merge_parts_read(ctx, body, &job->parts)) {
        return false;
    }
    job->ddof = (unsigned)ddof;
    return member(body, "into") == NULL ||
           (value_name(member(body, "into"), "into", &job->into, ctx->error) &&
            afford(ctx, INFINITY));
}

static bool lease_sets(context *ctx, merger *job) {
    size_t room = job->parts.count + 1;
    const char **names = malloc(room * sizeof(const char *));
    job->sets = malloc(room * sizeof(eb_set *));
    job->placed = malloc(room * sizeof(eb_placed_set));
    bool leased =
        (names != NULL && job->sets != NULL && job->placed != NULL) || fail_no_memory(ctx->error);
    size_t count = 0;
    for (size_t i = 0; leased && i < room; i++) {
        names[count] = i < job->parts.count ? job->parts.items[i].name : job->into;
        count += names[count] != NULL;
    }
    leased = leased && lease_group_take(ctx, &job->group, names, count, job->into);
    free(names);
    return leased;
}

static bool afford_sets(context *ctx, const merger *job) {
    double cost = 0;
    for (size_t i = 0; i < job->parts.count; i++) {
        if (job->parts.items[i].name != NULL) {
            const set_info *info = lease_group_find(&job->group, job->parts.items[i].name)->info;
            cost += components_cost(info) + (job->wants_box ? box_cost(info, EB_METHOD_EXACT) : 0);
        }
    }
    return afford(ctx, cost);
}

static bool agree_on_dim(merger *job, size_t dim, fault *error) {
    if (job->whole == NULL) {
        return succeeded(eb_moments_create(dim, &job->whole), error);
    }
    return dim == eb_moments_dim(job->whole) ||
           FAIL(error, FAULT_INVALID, "it has dim %zu, but the first part has %zu", dim,
                eb_moments_dim(job->whole));
}

static bool combine(merger *job, const eb_moments *moments, bool subtracts, fault *error) {
    if (!agree_on_dim(job, eb_moments_dim(moments), error)) {
        return false;
    }
    eb_status status = subtracts ? eb_moments_subtract(job->whole, moments)
                                 : eb_moments_merge(job->whole, moments);
    if (status == EB_IMPOSSIBLE) {
        return FAIL(error, FAULT_INVALID,
                    "it cannot be part of the whole: it would leave a negative weight, or a "
                    "covariance that is not positive semi-definite");
    }
    return succeeded(status, error);
}

static bool combine_part(context *ctx, merger *job, const part *item) {
    bool subtracts = item->list == SUBTRACT;
    if (item->name == NULL) {
        eb_moments *moments = summary_read(item->summary, ctx->error);
        bool combined = moments != NULL && combine(job, moments, subtracts, ctx->error);
        eb_moments_destroy(moments);
        return combined;
    }
    const set_lease *lease = lease_group_find(&job->group, item->name);
    if (!require_set(ctx, lease)) {
        return false;
    }
    eb_placed_set placed = item->placed;
    placed.set = lease_points(lease);
    if (!subtracts && placed.set != NULL) {
        job->sets[job->set_count] = placed.set;
        job->placed[job->set_count++] = placed;
    }
    /* Bodies stand in 3 dimensions, and beside them a 2D set lies in z = 0. */
    bool is_lifted = job->parts.body_count > 0 && placed.set != NULL && eb_set_dim(placed.set) == 2;
    if (item->list == BODIES || is_lifted) {
        eb_moments *moments = NULL;
        bool combined = require_points_kept(ctx, lease, "a body") &&
                        succeeded(eb_moments_create(3, &moments), ctx->error) &&
                        succeeded(eb_moments_merge_placed(moments, &placed), ctx->error) &&
                        combine(job, moments, subtracts, ctx->error);
        eb_moments_destroy(moments);
        return combined;
    }
    return combine(job, lease_moments(lease), subtracts, ctx->error);
}

static bool combine_parts(context *ctx, merger *job) {
    for (size_t i = 0; i < job->parts.count; i++) {
        if (!combine_part(ctx, job, &job->parts.items[i])) {
            return fail_in_part(&job->parts.items[i], ctx->error);
        }
    }
    return eb_moments_weight(job->whole) > 0 ||
           FAIL(ctx->error, FAULT_EMPTY_SET, "the merged whole has no points");
}

static bool has_all_points(const merger *job) {
    return job->set_count == job->parts.count;
}

static bool write_common_box(context *ctx, const merger *job, const eb_components *components) {
    eb_box *box = NULL;
    eb_status status = eb_box_create(components->dim, &box);
    if (status == EB_OK) {
        status = job->parts.body_count > 0
                     ? eb_box_along_placed(box, components, job->placed, job->set_count)
                     : eb_box_along(box, components, job->sets, job->set_count, EB_METHOD_EXACT);
    }
    if (status == EB_OK) {
        out_open(ctx->out, "box", '{');
        write_box(ctx->out, box, EB_FIT_POINTS, EB_METHOD_EXACT, (uint64_t)components->weight);
        out_close(ctx->out, '}');
    }
    eb_box_destroy(box);
    return succeeded(status, ctx->error);
}

static bool write_whole(context *ctx, const merger *job) {
    eb_components *components = NULL;
    bool written =
        succeeded(eb_components_create(eb_moments_dim(job->whole), &components), ctx->error) &&
        components_succeeded(eb_components_compute(components, job->whole, job->ddof), ctx->error);
    if (written) {
        out_open(ctx->out, NULL, '{');
        write_components(ctx->out, components, job->ddof, !has_all_points(job));
        written = !job->wants_box || !has_all_points(job) || write_common_box(ctx, job, components);
        out_close(ctx->out, '}');
    }
    eb_components_destroy(components);
    return written && finish_body(ctx);
}

static eb_status copy_points(const merger *job, set_lease *into) {
    size_t dim = eb_moments_dim(job->whole);
    size_t total = (size_t)eb_moments_weight(job->whole);
    if (total > EB_MAX_POINTS) {
        return EB_TOO_LARGE;
    }
    double *points = malloc(total * dim * sizeof(double));
    if (points == NULL) {
        return EB_NO_MEMORY;
    }
    eb_status status = EB_OK;
    for (size_t i = 0, done = 0; i < job->set_count && status == EB_OK; i++) {
        size_t cursor = 0;
        if (job->parts.body_count > 0) {
            status = eb_placed_points(&job->placed[i], points + done * dim);
        } else {
            eb_set_list_by_age(job->sets[i], &cursor, total - done, NULL, points + done * dim);
        }
        done += eb_set_count(job->sets[i]);
    }
    eb_change change;
    status = status == EB_OK ? lease_put(into, points, NULL, total, &change) : status;
    free(points);
    return status;
}

static bool store_whole(context *ctx, const merger *job) {
    set_lease *into = lease_group_find(&job->group, job->into);
    double weight = eb_moments_weight(job->whole);
    if (lease_exists(into)) {
        return fail_name_taken(ctx, job->into);
    }
    if (weight != floor(weight) || weight > (double)EB_MAX_ID) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "into needs a weight that counts points, up to 2^53 - 1; the whole has %g",
                    weight);
    }
    set_settings settings = {.dim = eb_moments_dim(job->whole), .keep_points = has_all_points(job)};
    eb_status status = lease_create(into, settings);
    if (status == EB_OK) {
        status = settings.keep_points ? copy_points(job, into) : lease_merge(into, job->whole);
    }
    if (!succeeded(status, ctx->error)) {
        fault_prefix(ctx->error, "into cannot hold the %s",
                     job->parts.body_count > 0 ? "bodies' points where they stand" : "whole");
        return false;
    }
    reply_created(ctx, job->into);
    reply_tag(ctx, into->info);
    return finish_body(ctx);
}

bool merge(context *ctx) {
    static const char *const fields[] = {"sets", "bodies", "summaries", "subtract",
                                         "over", "box",    "into",      NULL};
    json_t *body = body_object(ctx, fields);
    merger job = {.wants_box = true};
    bool done = body != NULL && read_request(ctx, body, &job) && lease_sets(ctx, &job) &&
                afford_sets(ctx, &job) && combine_parts(ctx, &job) && write_whole(ctx, &job) &&
                (job.into == NULL || store_whole(ctx, &job));
    done = lease_group_return(ctx, &job.group, done);
    eb_moments_destroy(job.whole);
    merge_parts_free(&job.parts);
    free(job.placed);
    free(job.sets);
    json_decref(body);
    return done;
}
