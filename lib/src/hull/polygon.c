#include "hull/polygon.h"

#include <string.h>

#include "base/assertion.h"
#include "base/checkpoint.h"

/* How many corners a memmove shifts in one unit of work. */
enum { CORNERS_MOVED_PER_WORK = 2 };

static const double *corner_at(const eb_polygon *flat, size_t index) {
    return eb_point_list_items(&flat->ring)[index % flat->ring.count].at;
}

/* Positive if a, b and c are counter-clockwise, and 0 if they are collinear. */
static double turn(const eb_polygon *flat, const double *a, const double *b, const double *c) {
    return eb_orient2(a, b, c, (flat->axis + 1) % 3, (flat->axis + 2) % 3);
}

/* Adds a run of edges to an integral that is in use, or with a sign of -1 subtracts them. */
static void integrate(eb_polygon *flat, eb_over over, size_t first, size_t edges, double sign) {
    eb_integral *sum = &flat->integrals[over];
    for (size_t i = first; sum->corners != 0 && i < first + edges; i++) {
        flat->work.spent += EB_WORK_OF_MOMENTS;
        const double *a = corner_at(flat, i);
        const double *b = corner_at(flat, i + 1);
        if (over == EB_OVER_BOUNDARY) {
            eb_integral_add_segment(sum, a, b, sign);
            continue;
        }
        eb_dd cross[3];
        eb_cross_value(sum->origin, a, b, cross);
        eb_integral_add_wedge(sum, a, b, flat->axis, sign);
        for (size_t k = 0; k < 3; k++) {
            flat->area[k] = dd_add(flat->area[k], dd_signed(cross[k], sign));
        }
    }
}

void eb_polygon_moments(eb_polygon *flat, eb_over over, eb_moments *moments) {
    eb_integral *sum = &flat->integrals[over];
    if (sum->corners == 0 || !eb_integral_is_accurate(sum)) {
        eb_integral_begin(sum, over == EB_OVER_VOLUME ? 3 : 2, corner_at(flat, 0));
        if (over == EB_OVER_VOLUME) {
            memset(flat->area, 0, sizeof flat->area);
        }
        integrate(flat, over, 0, flat->ring.count, 1);
    }
    /* A tilted polygon has more area than its projection. */
    eb_dd tilt = over == EB_OVER_VOLUME
                     ? dd_div(eb_length_value(flat->area), flat->area[flat->axis])
                     : (eb_dd){1, 0};
    eb_integral_finish(sum, tilt, moments);
}

/* Replaces the `gone` corners that follow corner first by count new ones. Returns false if memory
 * runs out, or if fewer than three corners would be left. */
static bool splice(eb_polygon *flat, size_t first, size_t gone, const eb_point3 *fresh,
                   size_t count) {
    size_t size = flat->ring.count;
    EB_ASSERT(first < size && gone < size);
    size_t new_size = size - gone + count;
    if (new_size < 3 || !eb_array_reserve(&flat->ring.array, new_size, sizeof *fresh)) {
        return false;
    }
    if (gone > new_size) {
        /* Most corners go, so summing the rest afresh is quicker than subtracting these. */
        flat->integrals[EB_OVER_VOLUME].corners = flat->integrals[EB_OVER_BOUNDARY].corners = 0;
    }
    integrate(flat, EB_OVER_VOLUME, first, gone + 1, -1);
    integrate(flat, EB_OVER_BOUNDARY, first, gone + 1, -1);
    eb_point3 *ring = eb_point_list_items(&flat->ring);
    size_t last = first + gone + 1;
    if (last <= size) {
        memmove(ring + first + 1 + count, ring + last, (size - last) * sizeof *ring);
    } else {
        /* The corners that go wrap around the end of the array. */
        first -= last - size;
        memmove(ring, ring + last - size, (first + 1) * sizeof *ring);
    }
    memcpy(ring + first + 1, fresh, count * sizeof *ring);
    flat->ring.count = new_size;
    flat->work.spent += size / CORNERS_MOVED_PER_WORK;
    integrate(flat, EB_OVER_VOLUME, first, count + 1, 1);
    integrate(flat, EB_OVER_BOUNDARY, first, count + 1, 1);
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
static bool trace(eb_polygon *flat, const eb_tree *tree, const eb_pocket *pocket, bool is_monotone,
                  eb_point_list *done, eb_point3 to) {
    eb_point_list ahead = {0};
    size_t fixed = done->count;
    bool traced = eb_point_list_push(&ahead, to);
    while (traced && ahead.count > 0 && !eb_work_is_over(&flat->work) && !eb_is_cancelled()) {
        eb_wall wall;
        eb_point3 found;
        eb_wall_of_edge(&wall, from_top(done, 0), from_top(&ahead, 0), (flat->axis + 1) % 3,
                        (flat->axis + 2) % 3);
        eb_pocket strip = *pocket;
        if (is_monotone) {
            strip.low[wall.u] = eb_min(wall.corners[0][wall.u], wall.corners[1][wall.u]);
            strip.high[wall.u] = eb_max(wall.corners[0][wall.u], wall.corners[1][wall.u]);
        }
        if (!eb_find_beyond(tree, &wall, &strip, &found, &flat->work)) {
            ahead.count--;
            traced = eb_point_list_push(done, eb_point_list_items(&ahead)[ahead.count]);
            continue;
        }
        /* The point found is the furthest only up to rounding, so it may show that earlier ones
         * were not true corners. */
        while (ahead.count > 1 &&
               turn(flat, found.at, from_top(&ahead, 0), from_top(&ahead, 1)) <= 0) {
            ahead.count--;
        }
        while (done->count > fixed &&
               turn(flat, from_top(done, 1), from_top(done, 0), found.at) <= 0) {
            done->count--;
        }
        traced = eb_point_list_push(&ahead, found);
    }
    traced = traced && ahead.count == 0 && !eb_work_is_over(&flat->work);
    eb_point_list_free(&ahead);
    return traced;
}

bool eb_polygon_build(eb_polygon *flat, const eb_tree *tree, const eb_point3 *spots, size_t count,
                      size_t axis) {
    size_t u = (axis + 1) % 3;
    size_t v = (axis + 2) % 3;
    eb_point3 ends[2] = {spots[0], spots[0]};
    eb_pocket all = eb_pocket_at(spots->at);
    for (size_t i = 1; i < count; i++) {
        const double *at = spots[i].at;
        eb_pocket_widen(&all, at);
        if (at[u] < ends[0].at[u] || (at[u] == ends[0].at[u] && at[v] < ends[0].at[v])) {
            ends[0] = spots[i];
        }
        if (at[u] > ends[1].at[u] || (at[u] == ends[1].at[u] && at[v] > ends[1].at[v])) {
            ends[1] = spots[i];
        }
    }
    flat->axis = axis;
    bool built = eb_point_list_push(&flat->ring, ends[0]) &&
                 trace(flat, tree, &all, true, &flat->ring, ends[1]) &&
                 trace(flat, tree, &all, true, &flat->ring, ends[0]);
    if (built) {
        flat->ring.count--; /* the second chain has ended with the first corner again */
    }
    return built;
}

void eb_polygon_free(eb_polygon *flat) {
    eb_point_list_free(&flat->ring);
    memset(flat, 0, sizeof *flat);
}

/* A binary search over the fan of triangles at corner 0. Returns the edge that the ray from that
 * corner to the point crosses. For a point outside the fan, it returns an edge at corner 0. */
static size_t locate(const eb_polygon *flat, const double *point) {
    EB_ASSERT(flat->ring.count >= 3);
    const double *hub = corner_at(flat, 0);
    size_t low = 1;
    size_t high = flat->ring.count - 1;
    if (turn(flat, hub, corner_at(flat, low), point) < 0 || eb_same_point(hub, point)) {
        return 0;
    }
    if (turn(flat, hub, corner_at(flat, high), point) > 0) {
        return high;
    }
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (turn(flat, hub, corner_at(flat, middle), point) >= 0) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

static double turn_from_edge(const eb_polygon *flat, size_t edge, const double *point) {
    return turn(flat, corner_at(flat, edge), corner_at(flat, edge + 1), point);
}

eb_repair eb_polygon_add(eb_polygon *flat, const eb_tree *tree, const double *point) {
    size_t size = flat->ring.count;
    size_t first = size + locate(flat, point); /* a lap ahead, so that it can count down */
    size_t last = first;
    if (turn_from_edge(flat, first, point) >= 0 || !eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    while (turn_from_edge(flat, first - 1, point) <= 0) {
        first--;
    }
    while (turn_from_edge(flat, last + 1, point) <= 0) {
        last++;
    }
    eb_point3 fresh = {{point[0], point[1], point[2]}};
    return splice(flat, first % size, last - first, &fresh, 1) ? EB_REPAIRED : EB_BROKEN;
}

eb_repair eb_polygon_remove(eb_polygon *flat, const eb_tree *tree, const double *point) {
    size_t size = flat->ring.count;
    size_t corner = locate(flat, point);
    if (!eb_same_point(corner_at(flat, corner), point)) {
        corner++; /* try the edge's other end */
    }
    if (!eb_same_point(corner_at(flat, corner), point) || eb_tree_has(tree, point)) {
        return EB_UNTOUCHED;
    }
    size_t before = (corner + size - 1) % size;
    /* Any point that the removal uncovers lies between the corner and its two neighbours. */
    eb_pocket pocket = eb_pocket_at(point);
    eb_pocket_widen(&pocket, corner_at(flat, before));
    eb_pocket_widen(&pocket, corner_at(flat, corner + 1));
    pocket.low[flat->axis] = -EB_MAX_COORDINATE;
    pocket.high[flat->axis] = EB_MAX_COORDINATE;
    eb_point_list chain = {0};
    const eb_point3 *ring = eb_point_list_items(&flat->ring);
    bool repaired = eb_point_list_push(&chain, ring[before]) &&
                    trace(flat, tree, &pocket, false, &chain, ring[(corner + 1) % size]) &&
                    splice(flat, before, 1, eb_point_list_items(&chain) + 1, chain.count - 2);
    eb_point_list_free(&chain);
    return repaired ? EB_REPAIRED : EB_BROKEN;
}
