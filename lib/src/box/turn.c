#include "box/turn.h"

#include <stdlib.h>
#include <string.h>

#include "base/checkpoint.h"
#include "base/vector3.h"
#include "box/calipers.h"
#include "box/search.h"
#include "stats/components.h"

/* Another frame must gain this share, so that a box along the world's axes stays exactly there. */
static const double LEAST_GAIN = 1e-13;

/* In an order and about a middle that depend on them alone, and not on the hull's history. */
static bool list_vertices(const eb_live_hull *hull, eb_spots *vertices) {
    if (!eb_hull_list(hull, vertices)) {
        return false;
    }
    eb_spot *spots = eb_spots_of(vertices);
    qsort(spots, vertices->count, sizeof *spots, eb_compare_spots);
    eb_pocket bounds = eb_pocket_at(spots->at);
    for (size_t k = 1; k < vertices->count; k++) {
        eb_pocket_widen(&bounds, spots[k].at);
    }
    for (size_t k = 0; k < vertices->count; k++) {
        for (size_t i = 0; i < 3; i++) {
            spots[k].at[i] -= (bounds.low[i] + bounds.high[i]) / 2;
        }
    }
    return true;
}

static double width_along(const eb_spots *vertices, const double *axis) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t k = 0; k < vertices->count; k++) {
        low = eb_min(eb_dot3(eb_spots_of(vertices)[k].at, axis), low);
        high = eb_max(eb_dot3(eb_spots_of(vertices)[k].at, axis), high);
    }
    return high - low;
}

/* Sorts count rows of three, the widest first. Returns the product of their widths. */
static double sort_rows(const eb_spots *vertices, double *rows, size_t count) {
    double widths[3];
    double product = 1;
    for (size_t i = 0; i < count; i++) {
        widths[i] = width_along(vertices, rows + 3 * i);
        product *= widths[i];
        for (size_t k = i; k > 0 && widths[k] > widths[k - 1] * (1 + LEAST_GAIN); k--) {
            eb_swap(widths + k, widths + k - 1, 1);
            eb_swap(rows + 3 * k, rows + 3 * k - 3, 3);
        }
    }
    return product;
}

/* Roundings of many turns add up. */
static void make_orthonormal(double *axes) {
    (void)eb_normalize(axes, 3, axes);
    eb_cross3(axes, axes + 3, axes + 6);
    (void)eb_normalize(axes + 6, 3, axes + 6);
    eb_cross3(axes + 6, axes, axes + 3);
}

static bool search_once(eb_live_hull *hull) {
    eb_spots vertices = {0};
    double *axes = hull->searched.axes;
    if (!hull->searched.is_known && list_vertices(hull, &vertices) &&
        eb_search_smallest(eb_spots_of(&vertices), vertices.count, axes)) {
        double world[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
        make_orthonormal(axes);
        if (sort_rows(&vertices, world, 3) * (1 - LEAST_GAIN) <= sort_rows(&vertices, axes, 3)) {
            memcpy(axes, world, sizeof world);
        }
        hull->searched.is_known = true;
    }
    eb_spots_free(&vertices);
    return hull->searched.is_known;
}

static bool turn_pair(const eb_live_hull *hull, eb_components *components, size_t first) {
    size_t dim = components->dim;
    double rows[6] = {0};
    for (size_t i = 0; i < 2; i++) {
        memcpy(rows + 3 * i, components->axes + (first + i) * dim, dim * sizeof(double));
    }
    eb_spots vertices = {0};
    eb_calipers room = {0};
    bool turned = list_vertices(hull, &vertices) &&
                  eb_calipers_turn(&room, eb_spots_of(&vertices), vertices.count, rows, rows + 3);
    if (turned) {
        (void)sort_rows(&vertices, rows, 2);
    }
    for (size_t i = 0; i < 2; i++) {
        memcpy(components->axes + (first + i) * dim, rows + 3 * i, dim * sizeof(double));
    }
    eb_spots_free(&vertices);
    eb_calipers_free(&room);
    return turned;
}

/* Turns the axes from first to before end, but for those along which the hull is flat. */
static eb_status turn(eb_components *components, eb_set *set, size_t first, size_t end) {
    eb_live_hull *hull = NULL;
    eb_status status = eb_hull_of(set, &hull);
    if (status != EB_OK || hull->span.dim < 2) {
        return status;
    }
    bool is_whole = end - first == 3 && hull->span.dim == 3;
    if (!(is_whole ? search_once(hull) : turn_pair(hull, components, first))) {
        return eb_why_abandoned();
    }
    if (is_whole) {
        memcpy(components->axes, hull->searched.axes, sizeof hull->searched.axes);
    }
    eb_orient_axes(components->dim, components->axes);
    return EB_OK;
}

eb_status eb_turn_ties(eb_components *components, eb_set *set) {
    bool first_two = eb_eigenvalues_tie(components, 0);
    bool last_two = components->dim == 3 && eb_eigenvalues_tie(components, 1);
    return turn(components, set, first_two ? 0 : 1, last_two ? 3 : 2);
}

eb_status eb_turn_all(eb_components *components, eb_set *set) {
    return turn(components, set, 0, components->dim);
}
