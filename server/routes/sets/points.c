/* Adding and moving points. */
#include <inttypes.h>

#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"
#include "sets/answer.h"
#include "sets/upload.h"

typedef struct addition {
    point_list list;
    size_t asked_dim;
    answer_query answer;
} addition;

/* Creates the set that a first write names, with the dimension of its points. */
static bool create_for(context *ctx, set_guard *guard, const addition *add) {
    const point_list *list = &add->list;
    size_t dim = add->asked_dim != 0 ? add->asked_dim : list->dim;
    if (dim == 0 && list->value_count == 0) {
        return FAIL(
            ctx->error, FAULT_INVALID,
            "there are no points to give the new set \"%s\" its dimension; add ?dim=", guard->name);
    }
    set_info planned = {.settings = {.dim = dim != 0 ? dim : DEFAULT_RAW_DIM, .keep_points = true}};
    /* Creating the set is a change, after which the request must not restart. So this cost is at
     * least what answer_prepare will come to. */
    bool may_tie = add->answer.kind == ANSWER_BOX &&
                   list->value_count > MAX_QUICK_HULL_POINTS * planned.settings.dim;
    double cost = write_cost(&planned) + components_cost(&planned);
    if (may_tie || answer_uses_hull(&add->answer)) {
        cost += hull_cost(list->value_count / planned.settings.dim);
    }
    if (add->answer.kind == ANSWER_BOX && !box_query_is_plain(&add->answer.box)) {
        cost += box_query_cost(&add->answer.box, planned.settings.dim,
                               list->value_count / planned.settings.dim);
    }
    if (!stay_or_restart(ctx, cost)) {
        return false;
    }
    reply_created(ctx, "sets", guard->name);
    return succeeded(guard_create(guard, planned.settings), ctx->error);
}

static bool put(context *ctx, set_guard *guard, const point_list *list, eb_change *change) {
    if (list->has_ids && list->id_count != list->count) {
        return FAIL(ctx->error, FAULT_INVALID, "there are %zu points but %zu ids", list->count,
                    list->id_count);
    }
    /* An empty list of ids must not be NULL, which would mean that none were given. */
    static const eb_id no_ids[1] = {0};
    const eb_id *ids = list->has_ids && list->count == 0 ? no_ids : list->ids;
    eb_status status = guard_put(guard, list->values, ids, list->count, change);
    if (status == EB_DUPLICATE_ID && ids != NULL && list->ids_are_in_rows) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "point %zu of the file has the id %" PRIu64 ", which an earlier one has too%s",
                    change->culprit + 1, ids[change->culprit],
                    list->format == FORMAT_CSV ? "; ?columns= reads the points without ids" : "");
    }
    if (status == EB_DUPLICATE_ID && ids != NULL) {
        return fail_repeated_id(ctx, ids, change->culprit);
    }
    if (status == EB_IDS_EXHAUSTED) {
        return FAIL(
            ctx->error, FAULT_INVALID,
            "set \"%s\" has used ids too close to 2^53 - 1 to number these points; give ids",
            guard->name);
    }
    return succeeded(status, ctx->error);
}

static bool add_to_set(context *ctx, set_guard *guard, void *argument) {
    addition *add = argument;
    eb_change change;
    if (guard_exists(guard) && !guard->info->settings.keep_points) {
        point_list_drop_ids(&add->list);
    }
    bool is_new = !guard_exists(guard);
    if ((is_new && !create_for(ctx, guard, add)) ||
        (add->list.has_ids && !require_points_kept(ctx, guard, "\"ids\"")) ||
        !upload_fit(ctx, guard, &add->list, add->asked_dim)) {
        return false;
    }
    /* Ids can move points, and a window can evict them. A new set has none to lose. */
    bool displaces = !is_new && (add->list.has_ids || guard->info->settings.window > 0);
    coming_change coming = {write_cost(guard->info), add->list.values, add->list.count,
                            displaces ? add->list.count : 0};
    if (!answer_prepare(ctx, guard, &add->answer, &coming) ||
        !put(ctx, guard, &add->list, &change)) {
        return false;
    }
    out_open(ctx->out, NULL, '{');
    out_whole(ctx->out, "added", change.added);
    out_whole(ctx->out, "moved", change.moved);
    if (change.first_id != EB_NO_ID) {
        out_whole(ctx->out, "first_id", change.first_id);
    } else {
        out_null(ctx->out, "first_id");
    }
    if (guard->info->settings.window > 0) {
        out_whole(ctx->out, "evicted", change.removed);
    }
    upload_report(ctx, &add->list);
    return answer_finish_write(ctx, guard, &add->answer);
}

bool add_points(context *ctx) {
    addition add = {0};
    bool done = answer_parse_return(ctx, &add.answer) &&
                upload_point_rows(ctx, &add.list, &add.asked_dim) &&
                with_set(ctx, GUARD_MAY_CREATE, add_to_set, &add);
    point_list_free(&add.list);
    return done;
}
