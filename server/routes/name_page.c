#include "name_page.h"

#include "cost.h"
#include "input.h"
#include "json_out.h"
#include "restart.h"

/* Names fetched at a time, so that the store's lock is held for microseconds. */
enum { BATCH = 64 };

static const char *const KEYS[] = {
    [LIST_WORLDS] = "worlds", [LIST_SETS] = "sets", [LIST_MESHES] = "meshes"};

bool write_name_page(context *ctx, list_kind kind, listed_writer *write_members) {
    size_t left = 0;
    if (!query_limit(ctx, &left)) {
        return false;
    }
    const char *after = url_parameter(&ctx->url, "after");
    if (after == NULL) {
        after = "";
    }
    listed_name names[BATCH + 1];
    listed_name last;
    out_open(ctx->out, NULL, '{');
    out_open(ctx->out, KEYS[kind], '[');
    bool more = true;
    for (size_t listed = BATCH; more && left > 0; listed += BATCH) {
        size_t wanted = left < BATCH ? left : BATCH;
        size_t found = wanted + 1; /* one more shows whether the list goes on */
        /* The limit says little about how many names there are, so the cost is checked batch by
         * batch. */
        if (!stay_or_restart(ctx, names_cost(kind, listed)) ||
            !store_list(ctx->call, kind, ctx->world, after, names, &found, ctx->error)) {
            return false;
        }
        more = found > wanted;
        for (size_t i = 0; i < found && i < wanted; i++) {
            out_open(ctx->out, NULL, '{');
            write_members(ctx->out, &names[i]);
            out_close(ctx->out, '}');
            last = names[i];
            after = last.name;
        }
        left -= wanted;
    }
    out_close(ctx->out, ']');
    if (more) {
        out_text(ctx->out, "next", after);
    } else {
        out_null(ctx->out, "next");
    }
    out_close(ctx->out, '}');
    return true;
}
