/* Estimates of work, in rough nanoseconds. They decide whether a request runs on its event loop, on
 * a small worker or on a heavy one; restart.h explains how it gets there. */
#ifndef SERVER_COST_H
#define SERVER_COST_H

#include <math.h>

#include "formats.h"
#include "store.h"

/* The most that a request may take on an event loop. This is several times what it costs to go to a
 * worker and back. */
#define QUICK_COST 250e3
/* The most that a request may take on a small worker, where other small requests wait behind it. */
#define SMALL_COST 10e6
/* Stands for work without a bound, and so restarts the request on a heavy worker. */
#define HEAVY_WORKER_COST INFINITY

/* Reading a request's body and acting on it. The worst case is a list of points as short as [1,2],
 * each of which has to be inserted. */
static inline double request_body_cost(size_t bytes) {
    return 30 * (double)bytes;
}

/* A table is read several times over to find its layout, and some formats grow as they are read. */
static inline double file_cost(point_format format, size_t bytes) {
    if (format == FORMAT_LAZ) {
        /* Decoding starts a process, and a few bytes can hold many points. */
        return HEAVY_WORKER_COST;
    }
    if (format == FORMAT_GLB || format == FORMAT_GLTF || format == FORMAT_PCD) {
        return QUICK_COST + 10 * request_body_cost(bytes);
    }
    return (format == FORMAT_CSV ? 20 : 1) * request_body_cost(bytes);
}

/* Listing or removing so many points. */
static inline double points_cost(const set_info *info, uint64_t count) {
    return 40 * (double)count * (double)(info->settings.dim + 1);
}

static inline double copy_cost(const set_info *info, uint64_t count) {
    return points_cost(info, count) / 5;
}

/* Listing so many names. A mesh comes with its box. */
static inline double names_cost(list_kind kind, size_t count) {
    return (kind == LIST_MESHES ? 2000 : 200) * (double)count;
}

static inline double components_cost(const set_info *info) {
    double dim = (double)info->settings.dim;
    return dim * dim * (dim + 150);
}

/* Once in very many writes, a set's tree is rebuilt or its log is compacted. This estimate lets
 * that take some tens of milliseconds on an event loop, rather than send every small write to a
 * worker. */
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
    if (method == EB_METHOD_EXACT) {
        /* A search of the tree is nearly always quick. Now and then it reads every point, to give
         * the nodes bounds along the box's axes. */
        return count * 0.5;
    }
    return count * (method == EB_METHOD_GRID_EXACT ? 500 : 1);
}

/* Updating a hull with so many points, if most of them become vertices. The true cost cannot be
 * known beforehand, so this always exceeds QUICK_COST and keeps hulls off the event loops. */
static inline double hull_cost(size_t points) {
    return QUICK_COST + 2000 * (double)(points + 1);
}

/* Making the collider of a set's points. A warm one shares all but the changed points with the
 * last, and any other is built from all points. */
static inline double points_collider_cost(bool is_warm, size_t points, size_t changes) {
    double whole = 200 * (double)points;
    return is_warm ? fmin(whole, 2000 * (double)changes) : whole;
}

/* Writing so many numbers of a reply, and copying so many bytes of one. */
static inline double numbers_cost(double count) {
    return 40 * count;
}

static inline double bytes_cost(size_t bytes) {
    return (double)bytes / 2;
}

/* Testing the points near a large region's boundary against so many surfaces. Above 3 dimensions
 * there is no tree, and all points are tested. */
static inline double region_cost(const set_info *info, size_t surfaces) {
    double count = (double)info->count;
    double tested = info->settings.dim > 3 ? count : fmin(count, 8 * cbrt(count * count));
    return tested * (double)info->settings.dim * (double)surfaces;
}

/* The moments of a region of so many points. Up to 3 dimensions the tree mostly has them already,
 * but the first request reads every point of its region. */
static inline double region_moments_cost(const set_info *region) {
    return region->settings.dim > 3 ? box_cost(region, EB_METHOD_EXACT)
                                    : fmin(2 * (double)region->count, SMALL_COST / 2);
}

static inline double nearest_cost(const set_info *info, size_t k) {
    double scan = info->settings.dim > 3 ? region_cost(info, 1) : 0;
    return scan + 200 * fmin((double)k, (double)info->count);
}

/* What a box of so many points takes for most data, given box_query_cost's figure for the worst. */
static inline double usual_box_cost(double worst, size_t dim, size_t count) {
    if (isinf(worst)) {
        return 30e6 + 200 * (double)count;
    }
    return dim > 3 ? worst : worst / 10;
}

/* The same for a region's box that follows from the tree's moments and a search for its extents. */
static inline double usual_tree_box_cost(size_t count) {
    return 20 * (double)count;
}

/* These three exceed QUICK_COST, since the searches in them have no small bound. */
static inline double normals_cost(size_t count, size_t k) {
    return QUICK_COST + (double)count * 100 * (double)k;
}

static inline double planes_cost(const set_info *info, size_t planes) {
    return QUICK_COST + (double)(planes + 1) * (2e6 + 250 * (double)info->count);
}

static inline double objects_cost(const set_info *info, bool finds_ground) {
    return QUICK_COST + 500 * (double)info->count + (finds_ground ? planes_cost(info, 1) : 0);
}

/* Measuring a mesh. At worst, every two bytes are another triangle. */
static inline double mesh_cost(size_t bytes) {
    return 300 * (double)bytes;
}

/* As many as a box has corners. With more points, turning tied axes can take milliseconds. */
enum { MAX_QUICK_HULL_POINTS = 8 };

/* Ticks and queries run with a budget of the library's overlap tests, of some 10 ns each. These are
 * the budgets on an event loop and on a small worker. */
enum { QUICK_TESTS = 20000, SMALL_TESTS = 300000 };

/* Bringing a world's broad phase up to date: for its eb_world_backlog, and for so many new
 * poses. */
static inline double bodies_update_cost(size_t backlog, size_t poses) {
    return 10 * (double)backlog + 70 * (double)poses;
}

/* Adding or removing so many bodies in a tick. */
static inline double bodies_change_cost(size_t count) {
    return 1000 * (double)count;
}

/* Reading a tick's poses or queries. */
static inline double tick_parse_cost(size_t bytes, bool is_binary) {
    return (double)bytes * (is_binary ? 1 : 3);
}

static inline double pairs_cost(size_t count) {
    return 20 * (double)count;
}

/* Listing up to limit of a world's count bodies, which includes sorting all their ids. */
static inline double bodies_page_cost(size_t count, size_t limit) {
    return 20 * (double)count + 600 * (double)(limit < count ? limit : count);
}

#endif
