/* Deleting points: by id, by coordinates, by region, or all. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cost.h"
#include "handlers.h"
#include "input.h"
#include "json_out.h"
#include "number.h"
#include "restart.h"
#include "sets/answer.h"
#include "sets/region_input.h"
#include "sets/upload.h"

typedef struct deletion {
    point_list list;
    size_t asked_dim;
    const char *region_name; /* of the field that holds a region, or NULL */
    bool all;
    bool ignore_missing;
    answer_query answer;
} deletion;

static bool read_query_ids(context *ctx, const char *text, point_list *list) {
    for (bool more = *text != '\0'; more; list->id_count++) {
        size_t length = strcspn(text, ",");
        eb_id id = 0;
        if (!number_read_whole(text, length, EB_MAX_ID, &id)) {
            return FAIL(ctx->error, FAULT_INVALID,
                        "?ids=: ids[%zu] must be a whole number from 0 to %" PRIu64
                        ", not \"%.*s\"",
                        list->id_count, EB_MAX_ID, (int)(length < 32 ? length : 32), text);
        }
        buffer_add(&list->own_ids, &id, sizeof id);
        more = text[length] == ',';
        text += more ? length + 1 : length;
    }
    list->has_ids = true;
    list->ids = (const eb_id *)(const void *)list->own_ids.data;
    return !list->own_ids.failed || fail_no_memory(ctx->error);
}

static bool read_selection(context *ctx, deletion *asked) {
    static const char *const fields[] = {"ids",     "points", DELETE_REGION_FIELDS,
                                         "outside", "all",    NULL};
    point_list *list = &asked->list;
    const char *query_ids = url_parameter(&ctx->url, "ids");
    bool has_body = ctx->request->body_size > 0 ||
                    (query_ids == NULL && url_parameter(&ctx->url, "format") != NULL);
    if ((has_body && !upload_points(ctx, fields, list, &asked->asked_dim)) ||
        !value_flag(member(list->fields, "all"), "all", &asked->all, ctx->error)) {
        return false;
    }
    point_list_drop_ids(list);
    int given = (query_ids != NULL) + list->has_ids + list->has_points + asked->all +
                (int)count_regions(list->fields, &asked->region_name);
    if (given != 1) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "give exactly one of \"ids\" (or ?ids=), \"points\", \"within\", "
                    "\"sphere\", \"box\", \"planes\" and \"all\": true; this request has %d",
                    given);
    }
    const json_t *outside = member(list->fields, "outside");
    if (asked->region_name == NULL && outside != NULL && !json_is_false(outside)) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "\"outside\" needs a region: \"within\", \"sphere\", \"box\" or \"planes\"");
    }
    return query_ids == NULL || read_query_ids(ctx, query_ids, list);
}

static bool remove_ids(context *ctx, set_guard *guard, const deletion *asked) {
    const eb_id *ids = asked->list.ids;
    eb_missing missing = asked->ignore_missing ? EB_MISSING_IGNORED : EB_MISSING_FAILS;
    eb_change change;
    eb_status status = guard_remove(guard, ids, asked->list.id_count, missing, &change);
    if (status == EB_NOT_FOUND) {
        fault_set(ctx->error, FAULT_NOT_FOUND, "set \"%s\" has no point %" PRIu64, guard->name,
                  ids[change.culprit]);
        return fail_in_item(ctx->error, "ids", change.culprit, EB_NO_ID);
    }
    if (status == EB_DUPLICATE_ID) {
        return fail_repeated_id(ctx, ids, change.culprit);
    }
    return succeeded(status, ctx->error);
}

/* Removes points that a search has just found, and frees ids. */
static bool remove_found(context *ctx, set_guard *guard, eb_id *ids, size_t count) {
    eb_change change;
    eb_status status = guard_remove(guard, ids, count, EB_MISSING_IGNORED, &change);
    free(ids);
    return succeeded(status, ctx->error);
}

/* Each listed point removes one point of the set with the same coordinates. */
static bool remove_by_coordinates(context *ctx, set_guard *guard, const deletion *asked) {
    const point_list *list = &asked->list;
    eb_id *ids = malloc((list->count + 1) * sizeof(eb_id));
    if (ids == NULL) {
        return fail_no_memory(ctx->error);
    }
    bool found =
        succeeded(eb_set_find(guard_points(guard), list->values, list->count, ids), ctx->error);
    size_t count = 0;
    for (size_t i = 0; found && i < list->count; i++) {
        if (ids[i] != EB_NO_ID) {
            ids[count++] = ids[i];
        } else if (!asked->ignore_missing) {
            fault_set(ctx->error, FAULT_NOT_FOUND,
                      "set \"%s\" has no such point, or no further copy of it", guard->name);
            found = fail_in_item(ctx->error, "points", i, EB_NO_ID);
        }
    }
    if (!found) {
        free(ids);
        return false;
    }
    return remove_found(ctx, guard, ids, count);
}

/* A set that keeps no points cannot check that it had these, and has to trust the client. */
static bool subtract_from_moments(context *ctx, set_guard *guard, const point_list *list) {
    eb_status status = guard_subtract_points(guard, list->values, list->count);
    if (status == EB_IMPOSSIBLE) {
        return FAIL(ctx->error, FAULT_INVALID,
                    "\"points\" cannot all be in set \"%s\": without them its statistics would be "
                    "impossible",
                    guard->name);
    }
    return succeeded(status, ctx->error);
}

static bool remove_region(context *ctx, set_guard *guard, const deletion *asked) {
    char purpose[16];
    (void)snprintf(purpose, sizeof purpose, "\"%s\"", asked->region_name);
    owned_region where = {0};
    eb_selection *found = NULL;
    eb_change change;
    bool done =
        require_points_kept(ctx, guard, purpose) &&
        region_read(&where, asked->list.fields, guard->info->settings.dim, ctx->error) &&
        succeeded(eb_selection_create(&found), ctx->error) &&
        succeeded(eb_region_select(found, guard_points(guard), &where.region, false), ctx->error) &&
        succeeded(guard_remove(guard, found->ids, found->count, EB_MISSING_IGNORED, &change),
                  ctx->error);
    eb_selection_destroy(found);
    free(where.numbers);
    return done;
}

static bool remove_selection(context *ctx, set_guard *guard, deletion *asked) {
    if (asked->all) {
        guard_clear(guard);
        return true;
    }
    if (asked->region_name != NULL) {
        return remove_region(ctx, guard, asked);
    }
    if (asked->list.has_ids) {
        return require_points_kept(ctx, guard, "\"ids\"") && remove_ids(ctx, guard, asked);
    }
    return upload_fit(ctx, guard, &asked->list, asked->asked_dim) &&
           (guard->info->settings.keep_points ? remove_by_coordinates(ctx, guard, asked)
                                              : subtract_from_moments(ctx, guard, &asked->list));
}

static bool delete_from_set(context *ctx, set_guard *guard, void *argument) {
    deletion *asked = argument;
    uint64_t before = guard->info->count;
    coming_change coming = {write_cost(guard->info),
                            .removals = asked->list.id_count + asked->list.value_count};
    if (asked->all || asked->region_name != NULL) {
        coming.cost += points_cost(guard->info, before);
        coming.removals = before;
    }
    if (!answer_prepare(ctx, guard, &asked->answer, &coming) ||
        !remove_selection(ctx, guard, asked)) {
        return false;
    }
    out_open(ctx->out, NULL, '{');
    out_whole(ctx->out, "removed", before - guard->info->count);
    if (asked->list.has_points) {
        upload_report(ctx, &asked->list);
    }
    return answer_finish_write(ctx, guard, &asked->answer);
}

bool delete_points(context *ctx) {
    deletion asked = {0};
    bool done = answer_parse_return(ctx, &asked.answer) &&
                query_flag(ctx, "ignore_missing", &asked.ignore_missing) &&
                read_selection(ctx, &asked) &&
                with_set(ctx, GUARD_EXISTING, delete_from_set, &asked);
    point_list_free(&asked.list);
    return done;
}
