/* The components, and where possible the box, of several sets and summaries together. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "lease_group.h"
#include "shape.h"
#include "summary.h"

enum { MAX_PARTS = 10000, LABEL_SIZE = 40 };

/* In this order, so that nothing is subtracted before all is added. */
typedef enum part_list { SETS, SUMMARIES, SUBTRACT, PART_LISTS } part_list;
static const char *const LIST_NAMES[PART_LISTS] = {"sets", "summaries", "subtract"};

typedef struct part {
    part_list list;
    size_t index;
    const char *name; /* of a set, or else */
    const json_t *summary;
} part;

typedef struct merger {
    part *parts;
    size_t count;
    const char **names;
    size_t name_count;
    const char *into;
    bool wants_box;
    unsigned ddof;

    lease_group group;
    eb_moments *whole;
    eb_set **sets; /* one for each part, as long as each has its points */
    size_t set_count;
} merger;

static void label_part(const part *item, char label[LABEL_SIZE]) {
    (void)snprintf(label, LABEL_SIZE, "%s[%zu]", LIST_NAMES[item->list], item->index);
}

static bool read_part(merger *job, part_list list, size_t index, const json_t *value,
                      fault *error) {
    part *item = &job->parts[job->count++];
    *item = (part){.list = list, .index = index};
    if (list == SUMMARIES || (list == SUBTRACT && !json_is_string(value))) {
        item->summary = value;
        return true;
    }
    char label[LABEL_SIZE];
    label_part(item, label);
    bool valid = value_name(value, label, &item->name, error);
    job->names[job->name_count++] = item->name;
    return valid;
}

static bool read_parts(const json_t *body, merger *job, fault *error) {
    size_t total = 0;
    for (part_list list = 0; list < PART_LISTS; list++) {
        const json_t *values = member(body, LIST_NAMES[list]);
        if (values != NULL && !json_is_array(values)) {
            return FAIL(error, FAULT_INVALID, "%s must be an array", LIST_NAMES[list]);
        }
        if (list == SUBTRACT && total == 0) {
            return FAIL(error, FAULT_INVALID, "there is nothing to merge; give sets or summaries");
        }
        total += json_array_size(values);
    }
    if (total > MAX_PARTS) {
        return FAIL(error, FAULT_TOO_LARGE, "there are %zu parts; a merge takes at most %d", total,
                    MAX_PARTS);
    }
    job->parts = malloc((total + 1) * sizeof(part));
    job->names = malloc((total + 1) * sizeof(const char *));
    job->sets = malloc((total + 1) * sizeof(eb_set *));
    if (job->parts == NULL || job->names == NULL || job->sets == NULL) {
        return fail_no_memory(error);
    }
    for (part_list list = 0; list < PART_LISTS; list++) {
        const json_t *values = member(body, LIST_NAMES[list]);
        for (size_t i = 0; i < json_array_size(values); i++) {
            if (!read_part(job, list, i, json_array_get(values, i), error)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_request(context *ctx, const json_t *body, merger *job) {
    int over = 0;
    uint64_t ddof = 0;
    if (!query_whole(ctx, "ddof", 0, 1, &ddof) ||
        !value_choice(member(body, "over"), "over", OVER_NAMES, &over, ctx->error) ||
        !value_flag(member(body, "box"), "box", &job->wants_box, ctx->error) ||
        !read_parts(body, job, ctx->error)) {
        return false;
    }
    job->ddof = (unsigned)ddof;
    if (member(body, "into") == NULL) {
        return true;
    }
    bool valid = value_name(member(body, "into"), "into", &job->into, ctx->error);
    job->names[job->name_count++] = job->into;
    return valid && afford(ctx, INFINITY);
}

static bool afford_sets(context *ctx, const merger *job) {
    double cost = 0;
    for (size_t i = 0; i < job->count; i++) {
        if (job->parts[i].name != NULL) {
            const set_info *info = lease_group_find(&job->group, job->parts[i].name)->info;
            cost += components_cost(info) + (job->wants_box ? box_cost(info, EB_METHOD_EXACT) : 0);
        }
    }
    return afford(ctx, cost);
}

static bool combine(merger *job, const eb_moments *moments, bool subtracts, fault *error) {
    size_t dim = eb_moments_dim(moments);
    if (job->whole == NULL && !succeeded(eb_moments_create(dim, &job->whole), error)) {
        return false;
    }
    if (dim != eb_moments_dim(job->whole)) {
        return FAIL(error, FAULT_INVALID, "it has dim %zu, but the first part has %zu", dim,
                    eb_moments_dim(job->whole));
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
    if (!subtracts && lease_points(lease) != NULL) {
        job->sets[job->set_count++] = lease_points(lease);
    }
    return combine(job, lease_moments(lease), subtracts, ctx->error);
}

static bool combine_parts(context *ctx, merger *job) {
    for (size_t i = 0; i < job->count; i++) {
        if (!combine_part(ctx, job, &job->parts[i])) {
            char label[LABEL_SIZE];
            label_part(&job->parts[i], label);
            fault_prefix(ctx->error, "%s", label);
            return false;
        }
    }
    return eb_moments_weight(job->whole) > 0 ||
           FAIL(ctx->error, FAULT_EMPTY_SET, "the merged whole has no points");
}

static bool has_all_points(const merger *job) {
    return job->set_count == job->count;
}

static bool write_common_box(context *ctx, const merger *job, const eb_components *components) {
    eb_box *box = NULL;
    eb_status status = eb_box_create(components->dim, &box);
    if (status == EB_OK) {
        status = eb_box_along(box, components, job->sets, job->set_count, EB_METHOD_EXACT);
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
    for (size_t i = 0, done = 0; i < job->set_count; i++) {
        size_t cursor = 0;
        done += eb_set_list_by_age(job->sets[i], &cursor, total - done, NULL, points + done * dim);
    }
    eb_change change;
    eb_status status = lease_put(into, points, NULL, total, &change);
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
    if (!succeeded(lease_create(into, settings), ctx->error) ||
        !succeeded(settings.keep_points ? copy_points(job, into) : lease_merge(into, job->whole),
                   ctx->error)) {
        return false;
    }
    reply_created(ctx, job->into);
    reply_tag(ctx, into->info);
    return finish_body(ctx);
}

bool merge(context *ctx) {
    static const char *const fields[] = {"sets", "summaries", "subtract", "over",
                                         "box",  "into",      NULL};
    json_t *body = body_object(ctx, fields);
    merger job = {.wants_box = true};
    bool done = body != NULL && read_request(ctx, body, &job) &&
                lease_group_take(ctx, &job.group, job.names, job.name_count, job.into) &&
                afford_sets(ctx, &job) && combine_parts(ctx, &job) && write_whole(ctx, &job) &&
                (job.into == NULL || store_whole(ctx, &job));
    done = lease_group_return(ctx, &job.group, done);
    eb_moments_destroy(job.whole);
    free(job.parts);
    free(job.names);
    free(job.sets);
    json_decref(body);
    return done;
}
