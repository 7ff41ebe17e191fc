/* A batch of queries about regions of one set. All regions are counted first, so that a batch which
 * asks for too much is refused before its long work. */
#include <stdlib.h>

#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"
#include "sets/parts_limits.h"
#include "sets/set_query.h"
#include "trial.h"

typedef struct batch {
    json_t *list;
    set_query *queries;
    size_t count;
    result_writer writer;
    trial attempt;
    double work; /* the estimate that is held to MAX_QUERIES_COST */
    double longest_search;
    double cost;    /* of the results, which chooses the thread */
    double numbers; /* in the results */
} batch;

static bool fail_in_query(context *ctx, size_t index) {
    return ctx->error->code != FAULT_WOULD_BLOCK &&
           fail_in_item(ctx->error, "queries", index, EB_NO_ID);
}

static bool add_work(context *ctx, batch *self, double cost) {
    self->work += cost;
    return self->work <= MAX_QUERIES_COST ||
           FAIL(ctx->error, FAULT_TOO_LARGE,
                "the queries up to this one would take more than about %g seconds, which is the "
                "most for one request; send fewer at once",
                MAX_QUERIES_COST / 1e9);
}

static bool read_queries(context *ctx, batch *self, const set_info *info) {
    for (size_t i = 0; i < self->count; i++) {
        set_query *query = &self->queries[i];
        if (!set_query_read(query, json_array_get(self->list, i), info->settings.dim, ctx->error)) {
            return fail_in_query(ctx, i);
        }
        double cost = set_query_search_cost(query, info);
        self->longest_search = fmax(self->longest_search, cost);
        if (!add_work(ctx, self, cost)) {
            return fail_in_query(ctx, i);
        }
    }
    return true;
}

/* Whether eb_region_box can do without a list of the points, unless axes tie or the box is flat. */
static bool is_fitted_in_tree(const set_query *query, const eb_box_options *options, size_t dim) {
    return dim <= 3 && query->where.region.kind != EB_REGION_NEAREST &&
           !fit_uses_hull(options->fit) && options->fit != EB_FIT_EDGES && options->trim == 0 &&
           !eb_method_uses_grid(options->method);
}

static bool add_result(context *ctx, batch *self, const set_query *query, size_t dim) {
    double cost = set_query_result_cost(query, dim);
    double fitting = 0;
    double usual_fitting = 0;
    if (query->returns[RETURN_BOX] && query->count > 0) {
        fitting = box_query_cost(&self->writer.fit, dim, query->count);
        usual_fitting = is_fitted_in_tree(query, &self->writer.fit.options, dim)
                            ? usual_tree_box_cost(query->count)
                            : usual_box_cost(fitting, dim, query->count);
    }
    self->cost += cost + fitting;
    self->numbers += set_query_numbers(query, dim);
    if (self->numbers > MAX_REPLY_NUMBERS) {
        return FAIL(ctx->error, FAULT_TOO_LARGE,
                    "with the %zu points of this region, the reply would have more than %d "
                    "numbers; ask for less at once, or for the count alone with \"return\": []",
                    query->count, MAX_REPLY_NUMBERS);
    }
    return add_work(ctx, self, cost + usual_fitting);
}

static bool count_points(set_query *query, const eb_set *set, fault *error) {
    const eb_region *region = &query->where.region;
    if (region->kind == EB_REGION_NEAREST) {
        query->count = region->k < eb_set_count(set) ? region->k : eb_set_count(set);
        return true;
    }
    return succeeded(eb_region_count(set, region, &query->count), error);
}

static bool count_results(context *ctx, batch *self) {
    const eb_set *set = self->writer.set;
    for (size_t i = 0; i < self->count; i++) {
        set_query *query = &self->queries[i];
        if (!trial_goes_on(&self->attempt) || !count_points(query, set, ctx->error) ||
            !add_result(ctx, self, query, eb_set_dim(set))) {
            return fail_in_query(ctx, i);
        }
    }
    return true;
}

static bool write_results(context *ctx, batch *self, uint64_t version) {
    out_open(ctx->out, NULL, '{');
    out_open(ctx->out, "results", '[');
    for (size_t i = 0; i < self->count; i++) {
        /* Counting may have used up the trial of a single query, whose result is known to be
         * quick. Starting again would only count once more. */
        if ((i > 0 && !trial_goes_on(&self->attempt)) ||
            !set_query_write(&self->queries[i], &self->writer, ctx->error)) {
            return fail_in_query(ctx, i);
        }
    }
    out_close(ctx->out, ']');
    out_whole(ctx->out, "version", version);
    out_close(ctx->out, '}');
    return true;
}

static bool run_batch(context *ctx, set_guard *guard, void *argument) {
    batch *self = argument;
    const set_info *info = guard->info;
    if (!require_points_kept(ctx, guard, "a query") ||
        !box_query_check(&self->writer.fit, info->settings.dim, ctx->error) ||
        !read_queries(ctx, self, info)) {
        return false;
    }
    /* The cost of scans is known. A search of the tree is mostly far quicker than its estimate, so
     * the batch gets a trial, provided that any one search is short enough for this thread. */
    if (!stay_or_restart(ctx, info->settings.dim > 3 ? self->work : self->longest_search)) {
        return false;
    }
    self->writer.set = guard_points(guard);
    trial_begin(&self->attempt, ctx);
    bool done = count_results(ctx, self) && stay_or_restart(ctx, self->cost) &&
                write_results(ctx, self, info->version);
    return trial_end(&self->attempt, done);
}

static bool make_queries(context *ctx, batch *self) {
    size_t count = json_array_size(self->list);
    if (!json_is_array(self->list)) {
        return FAIL(ctx->error, FAULT_INVALID, "\"queries\" %s",
                    self->list == NULL ? "is missing" : "must be an array");
    }
    if (count > MAX_SET_QUERIES) {
        return FAIL(ctx->error, FAULT_TOO_LARGE, "queries: the list takes at most %d, and has %zu",
                    MAX_SET_QUERIES, count);
    }
    self->queries = calloc(count + 1, sizeof *self->queries);
    if (self->queries == NULL) {
        return fail_no_memory(ctx->error);
    }
    self->count = count;
    return true;
}

bool query_set(context *ctx) {
    static const char *const fields[] = {"queries", NULL};
    batch self = {.writer.out = ctx->out};
    uint64_t ddof = 0;
    if (!query_whole(ctx, "ddof", 0, 1, &ddof) || !box_query_parse(ctx, &self.writer.fit)) {
        return false;
    }
    self.writer.ddof = (unsigned)ddof;
    json_t *body = body_object(ctx, fields);
    self.list = member(body, "queries");
    bool done =
        body != NULL && make_queries(ctx, &self) && with_set(ctx, GUARD_EXISTING, run_batch, &self);
    for (size_t i = 0; i < self.count; i++) {
        free(self.queries[i].where.numbers);
    }
    free(self.queries);
    result_writer_free(&self.writer);
    json_decref(body);
    return done;
}
