/* Rough nanoseconds of work, which decide where a request runs: on its event loop, or on a worker
 * of the small or the heavy class. */
#ifndef SERVER_COST_H
#define SERVER_COST_H

#include <math.h>

#include "context.h"
#include "formats.h"

/* Several times the way to a worker and back. */
#define QUICK_COST 250e3
/* What a small request may make other small ones wait. */
#define SMALL_COST 10e6
#define HEAVY_COST INFINITY

/* Starts the request again elsewhere, if its work would hold up others where it is. Call it before
 * changing anything. */
static inline bool afford(context *ctx, double cost) {
    store_call *call = ctx->call;
    if (cost > SMALL_COST && call->priority == WORK_SMALL) {
        call->priority = WORK_HEAVY;
        call->verdict = call->may_wait ? CALL_RESUME : call->verdict;
        return fail_would_block(ctx->error);
    }
    return call->may_wait || cost <= QUICK_COST || fail_would_block(ctx->error);
}

/* The same for a request that waits, for the disk or a lock. Any worker will do. */
static inline bool afford_waiting(context *ctx) {
    return afford(ctx, SMALL_COST);
}

/* Reading a body and acting on it, at worst: a point as short as [1,2] still has to be inserted. */
static inline double body_cost(size_t bytes) {
    return 30 * (double)bytes;
}

/* A table is read several times over to find its layout, and some formats grow as they are read. */
static inline double file_cost(point_format format, size_t bytes) {
    if (format == FORMAT_LAZ) {
        return HEAVY_COST; /* it starts a process, and a few bytes can hold many points */
    }
    if (format == FORMAT_GLB || format == FORMAT_GLTF || format == FORMAT_PCD) {
        return QUICK_COST + 10 * body_cost(bytes);
    }
    return (format == FORMAT_CSV ? 20 : 1) * body_cost(bytes);
}

/* Listing or removing so many points. */
static inline double points_cost(const set_info *info, uint64_t count) {
    return 40 * (double)count * (double)(info->settings.dim + 1);
}

static inline double copy_cost(const set_info *info, uint64_t count) {
    return points_cost(info, count) / 5;
}

static inline double names_cost(size_t count) {
    return 200 * (double)count;
}

static inline double components_cost(const set_info *info) {
    double dim = (double)info->settings.dim;
    return dim * dim * (dim + 150);
}

/* Once in very many writes a set is rebuilt or folded. This lets that take some tens of
 * milliseconds on the loop, rather than send every small write to a worker. */
static inline double write_cost(const set_info *info) {
    double stored = info->settings.keep_points ? (double)(info->count * info->settings.dim) : 0;
    return components_cost(info) + fmin(stored / 3, SMALL_COST / 2);
}

static inline double box_cost(const set_info *info, eb_method method) {
    double dim = (double)info->settings.dim;
    double count = (double)info->count;
    if (dim > 3) {
        return count * dim * (1 + dim / 16);
    }
    /* A search is nearly always quick, but now and then it reads every point, to turn its bounds.
     */
    return count * (method == EB_METHOD_EXACT ? 0.5 : method == EB_METHOD_GRID_EXACT ? 500 : 1);
}

/* For so many points that a hull has to look at, if most become vertices. What a hull takes cannot
 * be known beforehand, so it is never made on an event loop. */
static inline double hull_cost(size_t points) {
    return QUICK_COST + 2000 * (double)(points + 1);
}

/* At worst, every two bytes are another triangle. */
static inline double mesh_cost(size_t bytes) {
    return 300 * (double)bytes;
}

/* The corners of a box. Beyond that, turning tied axes can take milliseconds. */
enum { MAX_QUICK_HULL_POINTS = 8 };

/* What a world's library call may take on an event loop, and as a small request, in its own tests
 * of some 10 ns. */
enum { QUICK_TESTS = 20000, SMALL_TESTS = 300000 };

static inline double scene_cost(size_t backlog, size_t poses) {
    return 10 * (double)backlog + 70 * (double)poses;
}

/* Reading a tick's poses or queries. */
static inline double tick_body_cost(size_t bytes, bool is_binary) {
    return (double)bytes * (is_binary ? 1 : 3);
}

static inline double pairs_cost(size_t count) {
    return 20 * (double)count;
}

/* With sorting the ids. */
static inline double bodies_page_cost(size_t count, size_t limit) {
    return 20 * (double)count + 600 * (double)(limit < count ? limit : count);
}

#endif
