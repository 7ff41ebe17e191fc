#include "sets/answer.h"

#include "assertion.h"
#include "body_source.h"
#include "cancel.h"
#include "cost.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"

const char *const OVER_NAMES[] = {[OVER_POINTS] = "points",
                                  [OVER_HULL_VOLUME] = "hull_volume",
                                  [OVER_HULL_BOUNDARY] = "hull_boundary",
                                  NULL};
static const char *const ANSWER_NAMES[] = {
    [ANSWER_BOX] = "box", [ANSWER_COMPONENTS] = "components", NULL};

bool answer_parse(context *ctx, answer_kind kind, answer_query *query) {
    int over = 0;
    uint64_t ddof = 0;
    bool valid = query_choice(ctx, "over", OVER_NAMES, &over) &&
                 query_whole(ctx, "ddof", 0, 1, &ddof) && box_query_parse(ctx, &query->box);
    query->kind = kind;
    query->over = (over_what)over;
    query->ddof = (unsigned)ddof;
    return valid && require_ddof_fits(query->over, query->ddof, ctx->error);
}

static bool refuse_parameters(context *ctx, const char *const *names, answer_kind owner) {
    for (; *names != NULL; names++) {
        if (url_parameter(&ctx->url, *names) != NULL) {
            return FAIL(ctx->error, FAULT_INVALID, "query parameter \"%s\" needs ?return=%s",
                        *names, ANSWER_NAMES[owner]);
        }
    }
    return true;
}

bool answer_parse_return(context *ctx, answer_query *query) {
    static const char *const of_box[] = {BOX_PARAMETERS, NULL};
    static const char *const of_components[] = {COMPONENTS_PARAMETERS, NULL};
    int kind = ANSWER_NONE;
    return query_choice(ctx, "return", ANSWER_NAMES, &kind) &&
           (kind == ANSWER_BOX || refuse_parameters(ctx, of_box, ANSWER_BOX)) &&
           (kind == ANSWER_COMPONENTS ||
            refuse_parameters(ctx, of_components, ANSWER_COMPONENTS)) &&
           answer_parse(ctx, (answer_kind)kind, query);
}

bool require_low_dim(context *ctx, const set_guard *guard, const char *purpose) {
    size_t dim = guard->info->settings.dim;
    return require_points_kept(ctx, guard, purpose) &&
           (dim == 2 || dim == 3 ||
            FAIL(ctx->error, FAULT_INVALID, "%s needs dim 2 or 3, and set \"%s\" has dim %zu",
                 purpose, guard->name, dim));
}

bool require_grid(context *ctx, const set_guard *guard) {
    return require_low_dim(ctx, guard, "a grid");
}

bool require_hull(context *ctx, const set_guard *guard) {
    return require_low_dim(ctx, guard, "a hull");
}

bool require_ddof_fits(over_what over, unsigned ddof, fault *error) {
    return over == OVER_POINTS || ddof == 0 ||
           FAIL(error, FAULT_INVALID, "ddof=1 is for a sample of points, and not for over=%s",
                OVER_NAMES[over]);
}

bool grid_succeeded(context *ctx, const set_guard *guard, eb_status status) {
    if (status == EB_TOO_FINE) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "cell_size %g is too fine for set \"%s\": a coordinate is more than 2^53 cells "
                    "from zero",
                    guard->info->settings.cell_size, guard->name);
    }
    return succeeded(status, ctx->error);
}

bool answer_uses_hull(const answer_query *query) {
    return query->kind == ANSWER_BOX ? fit_uses_hull(query->box.options.fit)
                                     : query->over != OVER_POINTS;
}

double set_hull_cost(const set_guard *guard, size_t changes) {
    const eb_set *set = guard_points(guard);
    return hull_cost((set != NULL ? eb_hull_backlog(set) : 0) + changes);
}

/* The cost of updating the hull, or of turning tied axes, for a query and for shapes of these
 * forms. forms has a bit for each set_form. */
static double hull_work_cost(const set_guard *guard, const answer_query *query, unsigned forms,
                             const coming_change *change) {
    const unsigned without_hull = 1U << EB_FIT_POINTS | 1U << EB_FIT_WORLD | 1U << FORM_POINTS;
    size_t changes = change->count + change->removals;
    if (answer_uses_hull(query) || (forms & ~without_hull) != 0) {
        return set_hull_cost(guard, changes);
    }
    const eb_set *set = guard_points(guard);
    bool may_tie =
        (forms >> EB_FIT_POINTS & 1) != 0 &&
        guard->info->count + change->count > MAX_QUICK_HULL_POINTS &&
        eb_box_may_need_hull(set, EB_FIT_POINTS, change->points, change->count, change->removals);
    return may_tie ? hull_cost(eb_box_tie_backlog(set) + changes) : 0;
}

static double collider_work_cost(const set_guard *guard, unsigned forms,
                                 const coming_change *change) {
    if ((forms >> FORM_POINTS & 1) == 0) {
        return 0;
    }
    return points_collider_cost(eb_collider_is_warm(guard_points(guard)),
                                guard->info->count + change->count,
                                change->count + change->removals);
}

/* What a box with options may cost beyond the set's own hull, which hull_work_cost counts. */
static double options_cost(const set_guard *guard, const box_query *query,
                           const coming_change *change) {
    const eb_set *set = guard_points(guard);
    size_t count = guard->info->count + change->count;
    if (eb_box_fit_reads_all(set, &query->options)) {
        return box_query_cost(query, guard->info->settings.dim, count);
    }
    bool may_tie = !fit_uses_hull(query->options.fit) && count > MAX_QUICK_HULL_POINTS &&
                   eb_box_fit_may_need_hull(set, &query->options, change->points, change->count,
                                            change->removals);
    return may_tie ? hull_cost(eb_box_tie_backlog(set) + change->count + change->removals) : 0;
}

/* Adds the cost of finding a box's extents, and checks that the set allows the method. */
static bool add_extents_cost(context *ctx, const set_guard *guard, eb_method method, bool is_write,
                             double *cost) {
    bool uses_grid = eb_method_uses_grid(method);
    if (uses_grid ? !require_grid(ctx, guard) : !require_points_kept(ctx, guard, "a box")) {
        return false;
    }
    /* A write may change an automatic cell size, and then the grid is built anew. */
    bool may_resize = is_write && guard->info->settings.cell_size == 0;
    if (uses_grid && (may_resize || !eb_grid_is_ready(guard_points(guard)))) {
        *cost += points_cost(guard->info, guard->info->count);
    }
    *cost += box_cost(guard->info, method);
    return true;
}

bool answer_prepare(context *ctx, const set_guard *guard, const answer_query *query,
                    const coming_change *change) {
    static const coming_change none = {0};
    bool is_write = change != NULL;
    unsigned forms = 0;
    if (is_write) {
        forms = guard_body_forms(guard); /* a write also computes the shapes that bodies use */
    } else {
        change = &none;
    }
    double cost = change->cost;
    if (query->kind == ANSWER_BOX && !box_query_is_plain(&query->box)) {
        if (!require_points_kept(ctx, guard, "a box") ||
            !box_query_check(&query->box, guard->info->settings.dim, ctx->error)) {
            return false;
        }
        cost += options_cost(guard, &query->box, change);
    } else if (query->kind == ANSWER_BOX && guard_points(guard) != NULL) {
        forms |= 1U << query->box.options.fit;
    }
    if (answer_uses_hull(query) && !require_hull(ctx, guard)) {
        return false;
    }
    cost += hull_work_cost(guard, query, forms, change) + collider_work_cost(guard, forms, change);
    /* The search for the smallest box can take a tenth of a second even for a few points. */
    if (!is_write && query->kind == ANSWER_BOX && query->box.options.fit == EB_FIT_MIN_VOLUME &&
        !query->box.options.has_up) {
        cost = HEAVY_WORKER_COST;
    }
    /* While an export is reading the set, a write has to copy the points first. */
    if (is_write && guard_is_listed(guard)) {
        cost += copy_cost(guard->info, guard->info->count);
    }
    if (query->kind != ANSWER_NONE) {
        cost += components_cost(guard->info);
    }
    return (query->kind != ANSWER_BOX ||
            add_extents_cost(ctx, guard, query->box.options.method, is_write, &cost)) &&
           stay_or_restart(ctx, cost);
}

bool components_succeeded(eb_status status, fault *error) {
    if (status == EB_INVALID) {
        return FAIL(error, FAULT_INVALID, "ddof=1 needs two or more points");
    }
    return succeeded(status, error);
}

static bool write_set_components(context *ctx, set_guard *guard, const answer_query *query) {
    components_note note = {.over = OVER_NAMES[query->over],
                            .ddof = query->ddof,
                            .count = (double)guard->info->count,
                            .has_hull_dim = query->over != OVER_POINTS,
                            .has_error_bound = !guard->info->settings.keep_points};
    const eb_components *components = NULL;
    eb_components *own = NULL;
    eb_status status = EB_OK;
    if (query->over == OVER_POINTS) {
        status = guard_components(guard, query->ddof, &components);
    } else {
        status = eb_components_create(guard->info->settings.dim, &own);
        if (status == EB_OK) {
            status = eb_hull_components(own, guard_points(guard), hull_over(query->over),
                                        &note.hull_dim);
        }
        components = own;
    }
    if (status == EB_OK) {
        write_components(ctx->out, components, &note);
    }
    eb_components_destroy(own);
    return components_succeeded(status, ctx->error);
}

bool answer_compute_box(context *ctx, set_guard *guard, const answer_query *query, eb_box **box) {
    eb_status status = eb_box_create(guard->info->settings.dim, box);
    if (status == EB_OK) {
        status = eb_box_fit(*box, guard_points(guard), &query->box.options);
    }
    return grid_succeeded(ctx, guard, status);
}

static bool write_set_box(context *ctx, set_guard *guard, const answer_query *query) {
    eb_box *box = NULL;
    bool computed = answer_compute_box(ctx, guard, query, &box);
    if (computed) {
        write_fitted_box(ctx->out, box, &query->box, guard->info->count);
    }
    eb_box_destroy(box);
    return computed;
}

bool answer_write(context *ctx, set_guard *guard, const answer_query *query, const char *name) {
    EB_ASSERT(query->kind != ANSWER_NONE && guard->info->count > 0);
    out_open(ctx->out, name, '{');
    bool written = query->kind == ANSWER_BOX ? write_set_box(ctx, guard, query)
                                             : write_set_components(ctx, guard, query);
    out_whole(ctx->out, "version", guard->info->version);
    out_close(ctx->out, '}');
    return written;
}

/* Writes the answer for ?return=. If the client leaves meanwhile, the write stands, and only the
 * work for its reply is given up. */
static bool write_returned(context *ctx, set_guard *guard, const answer_query *query) {
    unsigned reasons = ctx->cancellable;
    cancel_on(ctx, reasons | CANCEL_CLIENT_LEFT);
    bool written = answer_write(ctx, guard, query, ANSWER_NAMES[query->kind]);
    if (!written && (ctx->cancelled & CANCEL_CLIENT_LEFT) == 0) {
        return false;
    }
    ctx->reply->cancelled = written ? 0 : CANCEL_CLIENT_LEFT;
    cancel_on(ctx, reasons);
    return true;
}

bool answer_finish_write(context *ctx, set_guard *guard, const answer_query *query) {
    bool written = true;
    out_whole(ctx->out, "count", guard->info->count);
    out_whole(ctx->out, "version", guard->info->version);
    if (query->kind != ANSWER_NONE && guard->info->count == 0) {
        out_null(ctx->out, ANSWER_NAMES[query->kind]);
    } else if (query->kind != ANSWER_NONE) {
        written = write_returned(ctx, guard, query);
    }
    out_close(ctx->out, '}');
    return written;
}
