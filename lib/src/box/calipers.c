#include "box/calipers.h"

#include <string.h>

#include "base/assertion.h"
#include "math/orient.h"
#include "math/vector3.h"

/* Other axes must save this share of the area, so that rounding does not decide between equals. */
static const double MIN_GAIN = 1e-14;

typedef struct point2 {
    double at[2];
} point2;

/* Maps a number to an integer that sorts in the same order. value_of is the inverse. */
static uint64_t key_of(double value) {
    uint64_t bits = 0;
    value += 0.0;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 != 0 ? ~bits : bits | UINT64_C(1) << 63;
}

static double value_of(uint64_t key) {
    uint64_t bits = key >> 63 != 0 ? key & ~(UINT64_C(1) << 63) : ~key;
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* A point in the plane, as keys that sort in the order of its coordinates. */
typedef struct sorted_point {
    uint64_t along;
    uint64_t across;
    uint64_t unused;
} sorted_point;

EB_SORTED_BY(sorted_point, along, across);

/* Writes the convex hull of sorted points, by Andrew's monotone chain. The predicate is exact, so
 * even the shortest edge points the right way. Returns the number of corners, the first of which is
 * repeated after the last. */
static size_t convex_hull(const sorted_point *sorted, size_t count, point2 *ring) {
    size_t size = 0;
    size_t fixed = 1; /* so many corners can no longer be popped */
    for (size_t step = 0; step < 2 * count - 1; step++) {
        const sorted_point *item = &sorted[step < count ? step : 2 * count - 2 - step];
        point2 next = {{value_of(item->along), value_of(item->across)}};
        while (size > fixed &&
               eb_orient2(ring[size - 2].at, ring[size - 1].at, next.at, 0, 1) <= 0) {
            size--;
        }
        ring[size++] = next;
        if (step == count - 1) {
            fixed = size; /* the lower chain is complete */
        }
    }
    return size - 1;
}

static double step_along(const point2 *from, const point2 *to, double x, double y) {
    return (to->at[0] - from->at[0]) * x + (to->at[1] - from->at[1]) * y;
}

/* Moves a jaw of the calipers on, to the corner that is furthest in a direction. */
static size_t advance_jaw(const point2 *ring, size_t size, size_t jaw, const double *direction) {
    for (size_t left = size;
         left > 0 && step_along(&ring[jaw], &ring[jaw + 1], direction[0], direction[1]) > 0;
         left--) {
        jaw = jaw + 1 < size ? jaw + 1 : 0;
    }
    return jaw;
}

/* One side of the least rectangle lies on an edge of the hull. Writes that edge's direction to
 * best, if its rectangle is smaller than area. A later edge must also beat an earlier one by the
 * share in preference. */
static void find_best_edge(const point2 *ring, size_t size, double area, double preference,
                           double *best) {
    /* The furthest corners ahead of the edge, across from it, and behind it. */
    size_t jaws[3] = {0};
    for (size_t i = 0; i < size; i++) {
        double x = ring[i + 1].at[0] - ring[i].at[0];
        double y = ring[i + 1].at[1] - ring[i].at[1];
        double longer = eb_max(fabs(x), fabs(y));
        if (longer == 0) {
            continue;
        }
        x /= longer;
        y /= longer;
        const double directions[3][2] = {{x, y}, {-y, x}, {-x, -y}};
        for (size_t k = 0; k < 3; k++) {
            /* At the first edge, each jaw starts where the one before it has stopped. */
            size_t start = i == 0 && k > 0 ? jaws[k - 1] : jaws[k];
            jaws[k] = advance_jaw(ring, size, start, directions[k]);
        }
        double square = x * x + y * y;
        double trial = step_along(&ring[jaws[2]], &ring[jaws[0]], x, y) *
                       step_along(&ring[i], &ring[jaws[1]], -y, x) / square;
        if (trial < area * (1 - MIN_GAIN)) {
            area = trial * (1 - preference);
            best[0] = x / sqrt(square);
            best[1] = y / sqrt(square);
        }
    }
}

bool eb_calipers_turn(eb_calipers *scratch, const eb_point3 *points, size_t count, double *u,
                      double *v) {
    EB_ASSERT(count > 0);
    scratch->order.count = 0;
    sorted_point *items = eb_sort_list_room(&scratch->order, count);
    if (items == NULL || !eb_array_reserve(&scratch->hull, 2 * count, sizeof(point2))) {
        return false;
    }
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        double across = eb_dot3(points[i].at, v);
        items[i] =
            (sorted_point){.along = key_of(eb_dot3(points[i].at, u)), .across = key_of(across)};
        low = eb_min(across, low);
        high = eb_max(across, high);
    }
    scratch->order.count = count;
    if (!eb_sort_list_sort(&scratch->order, 0)) {
        return false;
    }
    double area = (value_of(items[count - 1].along) - value_of(items[0].along)) * (high - low);
    double best[2] = {1, 0};
    find_best_edge(scratch->hull.items, convex_hull(items, count, scratch->hull.items), area,
                   scratch->preference, best);
    for (size_t i = 0; i < 3; i++) {
        double along = best[0] * u[i] + best[1] * v[i];
        v[i] = best[0] * v[i] - best[1] * u[i];
        u[i] = along;
    }
    return true;
}

void eb_calipers_free(eb_calipers *scratch) {
    eb_sort_list_free(&scratch->order);
    eb_array_free(&scratch->hull);
}
