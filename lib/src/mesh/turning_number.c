#include "mesh/turning_number.h"

#include <math.h>

bool eb_polygon_turns_once(const eb_mesh *polygon) {
    const double whole_turn = 6.283185307179586;
    size_t count = polygon->vertex_count;
    double before[2] = {0, 0};
    double total = 0;
    /* Twice around: the first time only finds the last edge that has a length. */
    for (size_t i = 0; i < 2 * count; i++) {
        size_t corner = i < count ? i : i - count;
        const double *from = polygon->vertices + 2 * corner;
        const double *to = polygon->vertices + 2 * (corner + 1 < count ? corner + 1 : 0);
        const double edge[2] = {to[0] - from[0], to[1] - from[1]};
        if (edge[0] == 0 && edge[1] == 0) {
            continue;
        }
        double angle = i < count ? 0
                                 : atan2(before[0] * edge[1] - before[1] * edge[0],
                                         before[0] * edge[0] + before[1] * edge[1]);
        if (fabs(angle) > whole_turn / 2 - 1e-9) {
            return true; /* the polygon doubles back, which could be a turn either way */
        }
        total += angle;
        before[0] = edge[0];
        before[1] = edge[1];
    }
    if (total == 0) {
        return before[0] == 0 && before[1] == 0; /* true if no edge has a length */
    }
    return fabs(fabs(total) / whole_turn - 1) < 0.5;
}
