#include "box/support.h"

#include <string.h>

#include "math/vector3.h"

/* The slack, in roundings of the set's diagonal. It is above the margin of the tree's second set of
 * bounds, so that a probe can skip a flat face which lies just at its least height. */
static const double SLACK_ROUNDINGS = 256;

eb_supports eb_supports_begin(eb_set *set) {
    eb_supports supports = {.tree = &set->tree};
    double low[3] = {0};
    double high[3] = {0};
    double square = 0;
    eb_tree_bounds(&set->tree, low, high);
    for (size_t i = 0; i < 3; i++) {
        supports.middle[i] = (low[i] + high[i]) / 2;
        square += (high[i] - low[i]) * (high[i] - low[i]);
    }
    supports.slack = SLACK_ROUNDINGS * EB_ROUNDING * sqrt(square);
    return supports;
}

void eb_supports_free(eb_supports *supports) {
    eb_point_list_free(&supports->points);
    eb_array_free(&supports->probes);
}

static bool has_point(const eb_point_list *list, const double *point) {
    for (size_t i = 0; i < list->count; i++) {
        if (eb_same_point(eb_point_list_items(list)[i].at, point)) {
            return true;
        }
    }
    return false;
}

static bool note_probe(eb_supports *supports, const eb_support_probe *probe) {
    size_t count = supports->probe_count;
    if (count == supports->probes.capacity &&
        !eb_array_reserve(&supports->probes, 2 * count + 16, sizeof *probe)) {
        return false;
    }
    ((eb_support_probe *)supports->probes.items)[supports->probe_count++] = *probe;
    return true;
}

bool eb_supports_probe(eb_supports *supports, const double *direction, double min_height,
                       eb_point3 *point) {
    eb_ruler ruler;
    eb_support_probe probe = {.height = min_height, .point = {{NAN, 0, 0}}};
    memcpy(ruler.origin, supports->middle, sizeof ruler.origin);
    memcpy(ruler.direction, direction, sizeof ruler.direction);
    memcpy(probe.direction, direction, sizeof probe.direction);
    bool is_above = eb_tree_support(supports->tree, &ruler, &probe.height, probe.point.at);
    if (!note_probe(supports, &probe)) {
        supports->has_failed = true;
    }
    if (!is_above) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        point->at[i] = probe.point.at[i] - supports->middle[i] + 0.0;
    }
    if (!has_point(&supports->points, point->at) &&
        !eb_point_list_push(&supports->points, *point)) {
        supports->has_failed = true;
    }
    return true;
}

double eb_supports_add_extremes(eb_supports *supports, const double *rows) {
    size_t known = supports->points.count;
    double volume = 1;
    for (const double *row = rows; row < rows + 9; row += 3) {
        double reach[2] = {-INFINITY, -INFINITY};
        for (size_t i = 0; i < known; i++) {
            double height = eb_dot3(eb_point_list_items(&supports->points)[i].at, row);
            reach[0] = eb_max(height, reach[0]);
            reach[1] = eb_max(-height, reach[1]);
        }
        for (size_t side = 0; side < 2; side++) {
            double sign = side == 0 ? 1 : -1;
            const double direction[3] = {sign * row[0], sign * row[1], sign * row[2]};
            eb_point3 point;
            if (eb_supports_probe(supports, direction, reach[side] + supports->slack, &point)) {
                reach[side] = eb_dot3(point.at, direction);
            }
        }
        volume *= reach[0] + reach[1];
    }
    return volume;
}

static bool beats_a_probe(const eb_supports *supports, const double *point) {
    const eb_support_probe *probes = supports->probes.items;
    for (const eb_support_probe *probe = probes; probe < probes + supports->probe_count; probe++) {
        if (eb_height(point, 1, 3, supports->middle, probe->direction) >= probe->height &&
            !eb_same_point(point, probe->point.at)) {
            return true;
        }
    }
    return false;
}

static bool answered_a_probe(const eb_supports *supports, const double *point) {
    const eb_support_probe *probes = supports->probes.items;
    for (const eb_support_probe *probe = probes; probe < probes + supports->probe_count; probe++) {
        if (eb_same_point(point, probe->point.at)) {
            return true;
        }
    }
    return false;
}

bool eb_supports_still_hold(const eb_supports *supports, eb_set *set,
                            const eb_change_log *changes) {
    eb_supports now = eb_supports_begin(set);
    bool hold = eb_same_point(now.middle, supports->middle) && now.slack == supports->slack;
    for (size_t i = 0; hold && i < changes->added.count; i++) {
        const double *point = eb_point_list_items(&changes->added)[i].at;
        hold = !beats_a_probe(supports, point) || !eb_tree_has(&set->tree, point);
    }
    for (size_t i = 0; hold && i < changes->removed.count; i++) {
        const double *point = eb_point_list_items(&changes->removed)[i].at;
        hold = !answered_a_probe(supports, point) || eb_tree_has(&set->tree, point);
    }
    return hold;
}
