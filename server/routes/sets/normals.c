/* The normals of a set's points. They are computed into tables, which are cached: one for a page,
 * or one for the whole set, from which every page and file can then be read. */
#include <eigenbox/segment.h>

#include "handlers.h"
#include "input.h"
#include "restart.h"
#include "sets/normals_reply.h"
#include "sets/parts.h"
#include "sets/parts_limits.h"

/* The first pages of a large set are computed one by one, so that they come at once. When they add
 * up to the set's count divided by this, the client seems to want them all, and the whole set is
 * computed, which is quicker for each point. Even if that table is then evicted every time, paging
 * costs at most a few times as much as computing each normal once. */
enum { PAGED_SHARE_DIVISOR = 4 };

typedef struct normals_request {
    eb_normal_options options;
    normals_page page;
    /* Keys in the cache. The tally is the number of normals that were computed for single pages. */
    buffer whole_key;
    buffer page_key;
    buffer tally_key;
} normals_request;

/* A table has room for one row more than it keeps, which shows whether the set goes on. */
static size_t table_size(size_t rows) {
    return sizeof(normal_table) + (rows + 1) * (sizeof(eb_id) + 4 * sizeof(double));
}

static bool is_within_limit(const normals_request *asked, size_t rows) {
    return (double)rows * (double)asked->options.k <= MAX_NORMALS_WORK;
}

static eb_status fill_table(normal_table *table, const eb_set *set,
                            const eb_normal_options *options, eb_id first, size_t rows) {
    table->ids = (eb_id *)(void *)(table + 1);
    table->normals = (double *)(void *)(table->ids + rows + 1);
    table->curvatures = table->normals + 3 * (rows + 1);
    /* Only the ids are wanted. The normals overwrite the coordinates that come with them. */
    table->has_more = eb_set_list(set, first, rows + 1, table->ids, table->normals) > rows;
    return eb_set_normals(set, options, first, rows, table->normals, table->curvatures,
                          &table->count);
}

/* Computes and caches a table, which the caller releases. NULL with a fault. */
static cached_result *compute_table(context *ctx, set_guard *guard, const normals_request *asked,
                                    bool is_whole, size_t rows) {
    if (!is_within_limit(asked, rows)) {
        fault_set(ctx->error, FAULT_TOO_LARGE,
                  "k times the number of normals may be at most %g, and this is k=%zu for %zu; "
                  "lower k, or ask for pages",
                  MAX_NORMALS_WORK, asked->options.k, rows);
        return NULL;
    }
    if (!stay_or_restart(ctx, normals_cost(rows, asked->options.k))) {
        return NULL;
    }
    cached_result *table =
        result_create(is_whole ? &asked->whole_key : &asked->page_key, table_size(rows));
    if (table == NULL) {
        fail_no_memory(ctx->error);
        return NULL;
    }
    parts_begin_work(ctx);
    eb_status status = fill_table(result_bytes(table), guard_points(guard), &asked->options,
                                  is_whole ? 0 : asked->page.first, rows);
    parts_end_work(ctx);
    if (!succeeded(status, ctx->error)) {
        result_release(table);
        return NULL;
    }
    guard_keep_result(guard, table);
    return table;
}

static size_t read_tally(set_guard *guard, const buffer *key) {
    cached_result *tally = guard_find_result(guard, key);
    size_t rows = tally != NULL ? *(size_t *)result_bytes(tally) : 0;
    result_release(tally);
    return rows;
}

static void write_tally(set_guard *guard, const buffer *key, size_t rows) {
    cached_result *tally = guard_find_result(guard, key);
    if (tally == NULL && rows > 0) {
        tally = result_create(key, sizeof rows);
        if (tally != NULL) {
            guard_keep_result(guard, tally);
        }
    }
    if (tally != NULL) {
        *(size_t *)result_bytes(tally) = rows;
    }
    result_release(tally);
}

static cached_result *compute_page_or_whole(context *ctx, set_guard *guard,
                                            const normals_request *asked) {
    size_t count = guard->info->count;
    size_t rows = asked->page.limit < count ? asked->page.limit : count;
    size_t paged = read_tally(guard, &asked->tally_key) + rows;
    bool is_whole = (rows == count && asked->page.first == 0) ||
                    (paged >= count / PAGED_SHARE_DIVISOR && is_within_limit(asked, count) &&
                     result_cache_has_room(table_size(count)));
    cached_result *table = compute_table(ctx, guard, asked, is_whole, is_whole ? count : rows);
    if (table != NULL) {
        write_tally(guard, &asked->tally_key, is_whole ? 0 : paged);
    }
    return table;
}

static bool show_normals(context *ctx, set_guard *guard, void *argument) {
    const normals_request *asked = argument;
    if (!require_scan(ctx, guard, 3, "finding normals")) {
        return false;
    }
    cached_result *table = guard_find_result(guard, &asked->whole_key);
    if (table == NULL) {
        table = guard_find_result(guard, &asked->page_key);
    }
    if (table == NULL) {
        table = compute_page_or_whole(ctx, guard, asked);
    }
    bool done = table != NULL && reply_normals(ctx, guard, table, &asked->page);
    result_release(table);
    return done;
}

static bool read_options_of_normals(context *ctx, eb_normal_options *options) {
    const char *toward = url_parameter(&ctx->url, "toward");
    uint64_t k = DEFAULT_NEIGHBOURS;
    if (!query_whole(ctx, "k", 3, EB_MAX_NEIGHBOURS, &k)) {
        return false;
    }
    *options = (eb_normal_options){.k = k, .has_toward = toward != NULL};
    return toward == NULL ||
           (numbers_in(toward, options->toward, 3) == 3 &&
            eb_first_bad_coordinate(options->toward, 3) == 3) ||
           FAIL(ctx->error, FAULT_INVALID,
                "?toward=%.100s: toward must be a point x,y,z, with coordinates of at most %g in "
                "size",
                toward, EB_MAX_COORDINATE);
}

static bool read_page(context *ctx, normals_page *page) {
    static const char *const names[] = {"json", "csv", "ply", "npy", NULL};
    static const point_format formats[] = {FORMAT_JSON, FORMAT_CSV, FORMAT_PLY, FORMAT_NPY};
    int format = 0;
    uint64_t after = EB_NO_ID;
    if (!query_choice(ctx, "format", names, &format) || !query_limit(ctx, &page->limit) ||
        !query_whole(ctx, "after", 0, EB_MAX_ID, &after)) {
        return false;
    }
    page->format = formats[format];
    page->first = after != EB_NO_ID ? after + 1 : 0;
    if (page->format == FORMAT_JSON) {
        return true;
    }
    page->limit = EB_MAX_POINTS;
    return (after == EB_NO_ID && url_parameter(&ctx->url, "limit") == NULL) ||
           FAIL(ctx->error, FAULT_INVALID, "format=%s gives every point, without limit or after",
                names[format]);
}

bool get_normals(context *ctx) {
    static const char *const of_set[] = {NORMALS_PARAMETERS, NULL};
    static const char *const of_page[] = {NORMALS_PARAMETERS, "format", "limit", "after", NULL};
    normals_request asked;
    if (!read_options_of_normals(ctx, &asked.options) || !read_page(ctx, &asked.page)) {
        return false;
    }
    asked.whole_key = parts_key(ctx, "normals", of_set);
    asked.page_key = parts_key(ctx, "page of normals", of_page);
    asked.tally_key = parts_key(ctx, "tally of normals", of_set);
    bool done = with_set(ctx, GUARD_EXISTING, show_normals, &asked);
    buffer_free(&asked.whole_key);
    buffer_free(&asked.page_key);
    buffer_free(&asked.tally_key);
    return done;
}
