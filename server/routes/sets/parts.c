#include "sets/parts.h"

#include "team.h"

static atomic_size_t works_begun;

bool require_scan(context *ctx, const set_guard *guard, size_t least_dim, const char *purpose) {
    size_t dim = guard->info->settings.dim;
    if (!require_points_kept(ctx, guard, purpose)) {
        return false;
    }
    if (dim < least_dim || dim > 3) {
        return FAIL(ctx->error, FAULT_INVALID, "%s needs dim %s, and set \"%s\" has dim %zu",
                    purpose, least_dim == 3 ? "3" : "2 or 3", guard->name, dim);
    }
    return require_not_empty(ctx, guard);
}

static void add_with_nul(buffer *key, const char *text) {
    buffer_add(key, text, strlen(text) + 1);
}

buffer parts_key(const context *ctx, const char *kind, const char *const *names) {
    buffer key = {0};
    add_with_nul(&key, kind);
    for (; *names != NULL; names++) {
        const char *value = url_parameter(&ctx->url, *names);
        buffer_add_char(&key, value != NULL ? '=' : '-');
        add_with_nul(&key, value != NULL ? value : "");
    }
    return key;
}

void parts_keep_reply(set_guard *guard, const buffer *key, const buffer *text) {
    if (text->failed || !result_cache_has_room(text->size)) {
        return;
    }
    cached_result *result = result_create(key, text->size);
    if (result != NULL) {
        memcpy(result_bytes(result), text->data, text->size);
        guard_keep_result(guard, result);
    }
    result_release(result);
}

size_t parts_count_work(void) {
    return works_begun;
}

void parts_begin_work(const context *ctx) {
    works_begun++;
    if (ctx->call->priority == WORK_HEAVY) {
        team_lend();
    }
}

void parts_end_work(const context *ctx) {
    if (ctx->call->priority == WORK_HEAVY) {
        team_withdraw();
    }
}
