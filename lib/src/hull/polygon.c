#include "hull/polygon.h"

#include <string.h>

#include "base/assertion.h"
#include "base/checkpoint.h"

/* How many corners a memmove shifts in one unit of work. */
enum { CORNERS_MOVED_PER_WORK = 2 };

static const double *corner_at(const eb_polygon *polygon, size_t index) {
    return eb_point_list_items(&polygon->ring)[index % polygon->ring.count].at;
}

/* Positive if a, b and c are counter-clockwise, and 0 if they are collinear. */
static double orientation(const eb_polygon *polygon, const double *a, const double *b,
                          const double *c) {
    return eb_orient2(a, b, c, (polygon->axis + 1) % 3, (polygon->axis + 2) % 3);
}

/* Adds a run of edges to an integral that is in use, or with a sign of -1 subtracts them. */
static void integrate(eb_polygon *polygon, eb_over over, size_t first, size_t edges, double sign) {
    eb_integral *sum = &polygon->integrals[over];
    for (size_t i = first; sum->corners != 0 && i < first + edges; i++) {
        polygon->work.spent += EB_WORK_OF_MOMENTS;
        const double *a = corner_at(polygon, i);
        const double *b = corner_at(polygon, i + 1);
        if (over == EB_OVER_BOUNDARY) {
            eb_integral_add_segment(sum, a, b, sign);
            continue;
        }
        eb_dd cross[3];
        eb_cross_value(sum->origin, a, b, cross);
        eb_integral_add_wedge(sum, a, b, polygon->axis, sign);
        for (size_t k = 0; k < 3; k++) {
            polygon->area[k] = dd_add(polygon->area[k], dd_signed(cross[k], sign));
        }
    }
}

void eb_polygon_moments(eb_polygon *polygon, eb_over over, eb_moments *moments) {
    eb_integral *sum = &polygon->integrals[over];
    if (sum->corners == 0 || !eb_integral_is_accurate(sum)) {
        eb_integral_begin(sum, over == EB_OVER_VOLUME ? 3 : 2, corner_at(polygon, 0));
        if (over == EB_OVER_VOLUME) {
            memset(polygon->area, 0, sizeof polygon->area);
        }
        integrate(polygon, over, 0, polygon->ring.count, 1);
    }
    /* A tilted polygon has more area than its projection. */
    eb_dd tilt = over == EB_OVER_VOLUME
                     ? dd_div(eb_length_value(polygon->area), polygon->area[polygon->axis])
                     : (eb_dd){1, 0};
    eb_integral_finish(sum, tilt, moments);
}

/* Replaces the `gone` corners that follow corner first by count new ones. Returns false if memory
 * runs out, or if fewer than three corners would be left. */
static bool splice(eb_polygon *polygon, size_t first, size_t gone, const eb_point3 *fresh,
                   size_t count) {
    size_t size = polygon->ring.count;
    EB_ASSERT(first < size && gone < size);
    size_t new_size = size - gone + count;
    if (new_size < 3 || !eb_array_reserve(&polygon->ring.array, new_size, sizeof *fresh)) {
        return false;
    }
    if (gone > new_size) {
        /* Most corners go, so summing the rest afresh is quicker than subtracting these. */
        polygon->integrals[EB_OVER_VOLUME].corners = polygon->integrals[EB_OVER_BOUNDARY].corners =
            0;
    }
    integrate(polygon, EB_OVER_VOLUME, first, gone + 1, -1);
    integrate(polygon, EB_OVER_BOUNDARY, first, gone + 1, -1);
    eb_point3 *ring = eb_point_list_items(&polygon->ring);
    size_t last = first + gone + 1;
    if (last <= size) {
        memmove(ring + first + 1 + count, ring + last, (size - last) * sizeof *ring);
    } else {
        /* The corners that go wrap around the end of the array. */
        first -= last - size;
        memmove(ring, ring + last - size, (first + 1) * sizeof *ring);
    }
    memcpy(ring + first + 1, fresh, count * sizeof *ring);
    polygon->ring.count = new_size;
    polygon->work.spent += size / CORNERS_MOVED_PER_WORK;
    integrate(polygon, EB_OVER_VOLUME, first, count + 1, 1);
    integrate(polygon, EB_OVER_BOUNDARY, first, count + 1, 1);
    return true;
}

static const double *from_top(const eb_point_list *stack, size_t depth) {
    EB_ASSERT(depth < stack->count);
    return eb_point_list_items(stack)[stack->count - 1 - depth].at;
}

/* Quickhull for one chain, with the tree in place of conflict lists. Appends to done the corners
 * that follow its last one, up to and including the corner `to`. done and ahead are stacks, and the
 * edge being tested runs from the top of one to the top of the other. If the chain is monotone in
 * its first coordinate, only the strip between an edge's ends has to be searched. */
static bool trace_chain(eb_polygon *polygon, const eb_tree *tree, const eb_aabb *region,
                        bool is_monotone, eb_point_list *done, eb_point3 to) {
    eb_point_list ahead = {0};
    size_t fixed = done->count;
    bool traced = eb_point_list_push(&ahead, to);
    while (traced && ahead.count > 0 && !eb_work_is_over(&polygon->work) && !eb_is_cancelled()) {
        eb_half_space plane;
        eb_point3 found;
        eb_half_space_of_edge(&plane, from_top(done, 0), from_top(&ahead, 0),
                              (polygon->axis + 1) % 3, (polygon->axis + 2) % 3);
        eb_aabb strip = *region;
        if (is_monotone) {
            strip.low[plane.u] = eb_min(plane.corners[0][plane.u], plane.corners[1][plane.u]);
            strip.high[plane.u] = eb_max(plane.corners[0][plane.u], plane.corners[1][plane.u]);
        }
        if (!eb_find_beyond(tree, &plane, &strip, &found, &polygon->work)) {
            ahead.count--;
            traced = eb_point_list_push(done, eb_point_list_items(&ahead)[ahead.count]);
            continue;
        }
        /* The point found is the furthest only up to rounding, so it may show that earlier ones
         * were not true corners. */
        while (ahead.count > 1 &&
               orientation(polygon, found.at, from_top(&ahead, 0), from_top(&ahead, 1)) <= 0) {
            ahead.count--;
        }
        while (done->count > fixed &&
               orientation(polygon, from_top(done, 1), from_top(done, 0), found.at) <= 0) {
            done->count--;
        }
        traced = eb_point_list_push(&ahead, found);
    }
    traced = traced && ahead.count == 0 && !eb_work_is_over(&polygon->work);
    eb_point_list_free(&ahead);
    return traced;
}

bool eb_polygon_build(eb_polygon *polygon, const eb_tree *tree, const eb_point3 *points,
                      size_t count, size_t axis) {
    size_t u = (axis + 1) % 3;
    size_t v = (axis + 2) % 3;
    eb_point3 ends[2] = {points[0], points[0]};
    eb_aabb all = eb_aabb_at(points->at);
    for (size_t i = 1; i < count; i++) {
        const double *at = points[i].at;
        eb_aabb_widen(&all, at);
        if (at[u] < ends[0].at[u] || (at[u] == ends[0].at[u] && at[v] < ends[0].at[v])) {
            ends[0] = points[i];
        }
        if (at[u] > ends[1].at[u] || (at[u] == ends[1].at[u] && at[v] > ends[1].at[v])) {
            ends[1] = points[i];
        }
    }
    polygon->axis = axis;
    bool built = eb_point_list_push(&polygon->ring, ends[0]) &&
                 trace_chain(polygon, tree, &all, true, &polygon->ring, ends[1]) &&
                 trace_chain(polygon, tree, &all, true, &polygon->ring, ends[0]);
    if (built) {
        polygon->ring.count--; /* the second chain has ended with the first corner again */
    }
    return built;
}

void eb_polygon_free(eb_polygon *polygon) {
    eb_point_list_free(&polygon->ring);
    memset(polygon, 0, sizeof *polygon);
}

/* A binary search over the fan of triangles at corner 0. Returns the edge that the ray from that
 * corner to the point crosses. For a point outside the fan, it returns an edge at corner 0. */
static size_t locate(const eb_polygon *polygon, const double *point) {
    EB_ASSERT(polygon->ring.count >= 3);
    const double *hub = corner_at(polygon, 0);
    size_t low = 1;
    size_t high = polygon->ring.count - 1;
    if (orientation(polygon, hub, corner_at(polygon, low), point) < 0 ||
        eb_same_point(hub, point)) {
        return 0;
    }
    if (orientation(polygon, hub, corner_at(polygon, high), point) > 0) {
        return high;
    }
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (orientation(polygon, hub, corner_at(polygon, middle), point) >= 0) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

static double side_of_edge(const eb_polygon *polygon, size_t edge, const double *point) {
    return orientation(polygon, corner_at(polygon, edge), corner_at(polygon, edge + 1), point);
}

eb_repair eb_polygon_add(eb_polygon *polygon, const eb_tree *tree, const double *point) {
    size_t size = polygon->ring.count;
    size_t first = size + locate(polygon, point); /* a lap ahead, so that it can count down */
    size_t last = first;
    if (side_of_edge(polygon, first, point) >= 0 || !eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    while (side_of_edge(polygon, first - 1, point) <= 0) {
        first--;
    }
    while (side_of_edge(polygon, last + 1, point) <= 0) {
        last++;
    }
    eb_point3 fresh = {{point[0], point[1], point[2]}};
    return splice(polygon, first % size, last - first, &fresh, 1) ? EB_REPAIRED : EB_BROKEN;
}

eb_repair eb_polygon_remove(eb_polygon *polygon, const eb_tree *tree, const double *point) {
    size_t size = polygon->ring.count;
    size_t corner = locate(polygon, point);
    if (!eb_same_point(corner_at(polygon, corner), point)) {
        corner++; /* try the edge's other end */
    }
    if (!eb_same_point(corner_at(polygon, corner), point) || eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    size_t before = (corner + size - 1) % size;
    /* Any point that the removal uncovers lies between the corner and its two neighbours. */
    eb_aabb region = eb_aabb_at(point);
    eb_aabb_widen(&region, corner_at(polygon, before));
    eb_aabb_widen(&region, corner_at(polygon, corner + 1));
    region.low[polygon->axis] = -EB_MAX_COORDINATE;
    region.high[polygon->axis] = EB_MAX_COORDINATE;
    eb_point_list chain = {0};
    const eb_point3 *ring = eb_point_list_items(&polygon->ring);
    bool repaired = eb_point_list_push(&chain, ring[before]) &&
                    trace_chain(polygon, tree, &region, false, &chain, ring[(corner + 1) % size]) &&
                    splice(polygon, before, 1, eb_point_list_items(&chain) + 1, chain.count - 2);
    eb_point_list_free(&chain);
    return repaired ? EB_REPAIRED : EB_BROKEN;
}
