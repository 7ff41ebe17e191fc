#include "context.h"

#include <inttypes.h>

#include "assertion.h"
#include "cancel.h"
#include "memory_limit.h"
#include "number.h"

bool require_effect(context *ctx, route_effect effect) {
    static const struct {
        role needed;
        memory_purpose purpose;
    } needs[] = {
        [IS_OPEN] = {ROLE_NONE, MEMORY_NEEDED},     [MONITORS] = {ROLE_READER, MEMORY_NEEDED},
        [READS] = {ROLE_READER, MEMORY_FOR_WORK},   [CHANGES] = {ROLE_WRITER, MEMORY_FOR_WORK},
        [GROWS] = {ROLE_WRITER, MEMORY_FOR_GROWTH}, [MAINTAINS] = {ROLE_WRITER, MEMORY_NEEDED}};
    memory_switch(needs[effect].purpose);
    /* A write that has arrived whole is carried out, even if its client does not wait for that. */
    cancel_on(ctx, effect == READS ? CANCEL_CLIENT_LEFT | CANCEL_STOPPING : CANCEL_STOPPING);
    ctx->reply->is_repeatable = effect == READS;
    return access_require(ctx->request->role, needs[effect].needed, ctx->error) &&
           (effect != GROWS || memory_can_grow(0) || fail_no_memory(ctx->error));
}

static void format_etag(const set_info *info, char tag[2 * NUMBER_ROOM]) {
    char *at = tag;
    *at++ = '"';
    at += number_write_whole(info->stamp != 0 ? info->stamp : info->serial, at);
    *at++ = '-';
    at += number_write_whole(info->version, at);
    *at++ = '"';
    *at = '\0';
}

void reply_etag(context *ctx, const set_info *info) {
    char tag[2 * NUMBER_ROOM];
    format_etag(info, tag);
    memcpy(ctx->reply->etag, tag, strlen(tag) + 1);
}

/* Whether a list of ETags, or "*", names the set as it is now. Shells tend to eat an ETag's quotes,
 * and compressing proxies mark it as weak, so both are ignored. */
static bool lists_etag(const char *list, const set_info *info) {
    static const char separators[] = ", \t\"";
    char tag[2 * NUMBER_ROOM];
    format_etag(info, tag);
    size_t tag_length = strlen(tag) - 2;
    while (info->serial != 0 && *list != '\0') {
        list += strspn(list, separators);
        size_t length = strcspn(list, separators);
        if ((length == 1 && *list == '*') ||
            (length == tag_length && memcmp(list, tag + 1, length) == 0)) {
            return true;
        }
        list += length;
    }
    return false;
}

/* Checks If-Match and If-None-Match. *unchanged says that a GET or a HEAD is to get a 304. */
static bool check_conditions(context *ctx, const set_guard *guard, bool *unchanged) {
    const request *incoming = ctx->request;
    if (incoming->if_match != NULL && !lists_etag(incoming->if_match, guard->info)) {
        return FAIL(ctx->error, FAULT_VERSION_MISMATCH, "If-Match does not hold: set \"%s\" %s",
                    guard->name, guard_exists(guard) ? "has changed" : "does not exist");
    }
    *unchanged =
        incoming->if_none_match != NULL && lists_etag(incoming->if_none_match, guard->info);
    if (*unchanged && strcmp(incoming->method, "GET") != 0 &&
        strcmp(incoming->method, "HEAD") != 0) {
        return FAIL(ctx->error, FAULT_VERSION_MISMATCH,
                    "If-None-Match does not hold: set \"%s\" matches it", guard->name);
    }
    return true;
}

bool finish_body(context *ctx) {
    buffer *out = ctx->out;
    if (!ctx->reply->is_verbatim && out->size > 0 && out->data[out->size - 1] != '\n') {
        buffer_add_char(out, '\n');
    }
    return (!out->failed && !ctx->reply->location.failed) || fail_no_memory(ctx->error);
}

bool make_reply_room(context *ctx) {
    return buffer_room(ctx->out, 4 * NUMBER_ROOM) != NULL || fail_no_memory(ctx->error);
}

/* A 304 may state no length but that of the body which it stands for, and libmicrohttpd 0.9.75 can
 * leave the length out only by closing the connection. So we make that body, if an event loop can
 * do so quickly. */
static void reply_unchanged(context *ctx, set_guard *guard, set_action *action, void *argument) {
    reply *outgoing = ctx->reply;
    bool has_body = false;
    if (!ctx->call->may_wait) {
        has_body = action(ctx, guard, argument) && finish_body(ctx) && outgoing->stream == NULL;
    }
    outgoing->lacks_length = !has_body;
    outgoing->status = 304;
    if (outgoing->lacks_length) {
        buffer_free(ctx->out);
    }
}

bool with_set(context *ctx, unsigned flags, set_action *action, void *argument) {
    set_guard guard;
    if (!guard_acquire(&guard, ctx->call, ctx->world, ctx->set, flags, ctx->error)) {
        return false;
    }
    const set_info before = *guard.info;
    bool unchanged = false;
    bool done = proceed_unless_cancelled(ctx) && check_conditions(ctx, &guard, &unchanged) &&
                ((flags & GUARD_MAY_CREATE) != 0 || require_set(ctx, &guard)) &&
                (unchanged || (action(ctx, &guard, argument) && finish_body(ctx)));
    /* No change before a restart. */
    EB_ASSERT(done || ctx->error->code != FAULT_WOULD_BLOCK ||
              (guard.info->serial == before.serial && guard.info->version == before.version));
    if (done && unchanged) {
        reply_unchanged(ctx, &guard, action, argument);
    }
    if (done && guard_exists(&guard)) {
        reply_etag(ctx, guard.info);
    }
    return guard_release(&guard, done, ctx->error);
}

void reply_created(context *ctx, const char *collection, const char *name) {
    buffer *path = &ctx->reply->location;
    ctx->reply->status = 201;
    buffer_add_text(path, "/v1");
    if (ctx->names_world) {
        buffer_add_text(path, "/worlds");
        url_add_segment(path, ctx->world);
    }
    url_add_segment(path, collection);
    url_add_segment(path, name);
    buffer_add_char(path, '\0');
}

bool require_set(context *ctx, const set_guard *guard) {
    return guard_exists(guard) || FAIL(ctx->error, FAULT_NOT_FOUND,
                                       "world \"%s\" has no set \"%s\"", ctx->world, guard->name);
}

bool require_points_kept(context *ctx, const set_guard *guard, const char *purpose) {
    return guard->info->settings.keep_points ||
           FAIL(ctx->error, FAULT_POINTS_NOT_KEPT,
                "%s needs the points, and set \"%s\" has keep_points: false", purpose, guard->name);
}

bool require_not_empty(context *ctx, const set_guard *guard) {
    return guard->info->count > 0 ||
           FAIL(ctx->error, FAULT_EMPTY_SET, "set \"%s\" has no points", guard->name);
}

bool fail_name_taken(context *ctx, const char *name) {
    return FAIL(ctx->error, FAULT_ALREADY_EXISTS, "world \"%s\" already has a set \"%s\"",
                ctx->world, name);
}

bool fail_no_body(context *ctx, eb_id id) {
    return FAIL(ctx->error, FAULT_NOT_FOUND, "world \"%s\" has no body %" PRIu64, ctx->world, id);
}
