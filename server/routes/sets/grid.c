/* Lists the cells of a set's grid that hold points. */
#include <math.h>
#include <stdlib.h>

#include "cost.h"
#include "handlers.h"
#include "json_out.h"
#include "restart.h"
#include "sets/answer.h"

static void write_cells(buffer *out, size_t dim, const eb_cell *cells, size_t count) {
    out_open(out, "cells", '[');
    for (size_t cell = 0; cell < count; cell++) {
        out_open(out, NULL, '[');
        for (size_t i = 0; i < dim; i++) {
            out_integer(out, NULL, cells[cell].index[i]);
        }
        out_close(out, ']');
    }
    out_close(out, ']');
    out_open(out, "counts", '[');
    for (size_t cell = 0; cell < count; cell++) {
        out_whole(out, NULL, cells[cell].count);
    }
    out_close(out, ']');
}

static bool show_grid(context *ctx, set_guard *guard, void *argument) {
    (void)argument;
    const set_info *info = guard->info;
    if (!require_grid(ctx, guard) || !stay_or_restart(ctx, 2 * points_cost(info, info->count))) {
        return false;
    }
    double size = info->settings.cell_size;
    size_t count = 0;
    if (info->count > 0 &&
        !grid_succeeded(ctx, guard, eb_grid_prepare(guard_points(guard), &size, &count))) {
        return false;
    }
    eb_cell *cells = calloc(count + 1, sizeof *cells);
    if (cells == NULL) {
        return fail_no_memory(ctx->error);
    }
    if (count > 0) {
        eb_grid_list(guard_points(guard), cells);
    }
    out_open(ctx->out, NULL, '{');
    out_number(ctx->out, "cell_size", size > 0 ? size : NAN);
    write_cells(ctx->out, info->settings.dim, cells, count);
    out_close(ctx->out, '}');
    free(cells);
    return true;
}

bool get_grid(context *ctx) {
    return with_set(ctx, GUARD_EXISTING, show_grid, NULL);
}
