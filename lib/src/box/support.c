#include "box/support.h"

#include <string.h>

#include "math/vector3.h"

/* The slack, in roundings of the set's diagonal. It is above the margin of the tree's second set of
 * bounds, so that a probe can skip a flat face which lies just at its least height. */
static const double SLACK_ROUNDINGS = 256;

eb_supports eb_supports_begin(eb_set *set) {
    eb_supports found = {.tree = &set->tree};
    double low[3] = {0};
    double high[3] = {0};
    double square = 0;
    eb_tree_bounds(&set->tree, low, high);
    for (size_t i = 0; i < 3; i++) {
        found.middle[i] = (low[i] + high[i]) / 2;
        square += (high[i] - low[i]) * (high[i] - low[i]);
    }
    found.slack = SLACK_ROUNDINGS * EB_ROUNDING * sqrt(square);
    return found;
}

void eb_supports_free(eb_supports *found) {
    eb_point_list_free(&found->points);
    eb_array_free(&found->probes);
}

static bool has_point(const eb_point_list *list, const double *point) {
    for (size_t i = 0; i < list->count; i++) {
        if (eb_same_point(eb_point_list_items(list)[i].at, point)) {
            return true;
        }
    }
    return false;
}

static bool note_probe(eb_supports *found, const eb_support_probe *probe) {
    size_t count = found->probe_count;
    if (count == found->probes.capacity &&
        !eb_array_reserve(&found->probes, 2 * count + 16, sizeof *probe)) {
        return false;
    }
    ((eb_support_probe *)found->probes.items)[found->probe_count++] = *probe;
    return true;
}

bool eb_supports_probe(eb_supports *found, const double *direction, double floor,
                       eb_point3 *point) {
    eb_ruler ruler;
    eb_support_probe probe = {.height = floor, .point = {{NAN, 0, 0}}};
    memcpy(ruler.origin, found->middle, sizeof ruler.origin);
    memcpy(ruler.direction, direction, sizeof ruler.direction);
    memcpy(probe.direction, direction, sizeof probe.direction);
    bool is_above = eb_tree_support(found->tree, &ruler, &probe.height, probe.point.at);
    if (!note_probe(found, &probe)) {
        found->has_failed = true;
    }
    if (!is_above) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        point->at[i] = probe.point.at[i] - found->middle[i] + 0.0;
    }
    if (!has_point(&found->points, point->at) && !eb_point_list_push(&found->points, *point)) {
        found->has_failed = true;
    }
    return true;
}

double eb_supports_widen(eb_supports *found, const double *rows) {
    size_t known = found->points.count;
    double volume = 1;
    for (const double *row = rows; row < rows + 9; row += 3) {
        double reach[2] = {-INFINITY, -INFINITY};
        for (size_t i = 0; i < known; i++) {
            double height = eb_dot3(eb_point_list_items(&found->points)[i].at, row);
            reach[0] = eb_max(height, reach[0]);
            reach[1] = eb_max(-height, reach[1]);
        }
        for (size_t side = 0; side < 2; side++) {
            double sign = side == 0 ? 1 : -1;
            const double direction[3] = {sign * row[0], sign * row[1], sign * row[2]};
            eb_point3 point;
            if (eb_supports_probe(found, direction, reach[side] + found->slack, &point)) {
                reach[side] = eb_dot3(point.at, direction);
            }
        }
        volume *= reach[0] + reach[1];
    }
    return volume;
}

static bool beats_a_probe(const eb_supports *found, const double *point) {
    const eb_support_probe *probes = found->probes.items;
    for (const eb_support_probe *probe = probes; probe < probes + found->probe_count; probe++) {
        if (eb_height(point, 1, 3, found->middle, probe->direction) >= probe->height &&
            !eb_same_point(point, probe->point.at)) {
            return true;
        }
    }
    return false;
}

static bool answered_a_probe(const eb_supports *found, const double *point) {
    const eb_support_probe *probes = found->probes.items;
    for (const eb_support_probe *probe = probes; probe < probes + found->probe_count; probe++) {
        if (eb_same_point(point, probe->point.at)) {
            return true;
        }
    }
    return false;
}

bool eb_supports_still_hold(const eb_supports *found, eb_set *set, const eb_change_log *changes) {
    eb_supports now = eb_supports_begin(set);
    bool hold = eb_same_point(now.middle, found->middle) && now.slack == found->slack;
    for (size_t i = 0; hold && i < changes->added.count; i++) {
        const double *point = eb_point_list_items(&changes->added)[i].at;
        hold = !beats_a_probe(found, point) || !eb_tree_has(&set->tree, point);
    }
    for (size_t i = 0; hold && i < changes->removed.count; i++) {
        const double *point = eb_point_list_items(&changes->removed)[i].at;
        hold = !answered_a_probe(found, point) || eb_tree_has(&set->tree, point);
    }
    return hold;
}
