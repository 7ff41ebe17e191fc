#include "hull/winding.h"

#include <stdlib.h>

#include "hull/beyond.h"
#include "hull/closed.h"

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
            return true; /* it doubles back, which could be either way */
        }
        total += angle;
        before[0] = edge[0];
        before[1] = edge[1];
    }
    return total == 0 ? before[0] == 0 && before[1] == 0 : fabs(fabs(total) / whole_turn - 1) < 0.5;
}

static uint32_t root_of(uint32_t *parents, uint32_t vertex) {
    while (parents[vertex] != vertex) {
        vertex = parents[vertex] = parents[parents[vertex]];
    }
    return vertex;
}

static bool holds(const eb_pocket *outer, const eb_pocket *inner) {
    bool inside = true;
    for (size_t i = 0; i < 3; i++) {
        inside &= outer->low[i] <= inner->low[i] && inner->high[i] <= outer->high[i];
    }
    return inside;
}

eb_status eb_mesh_check_shells(const eb_mesh *mesh, uint32_t *firsts) {
    double *volumes = calloc(mesh->vertex_count, sizeof *volumes); /* at each shell's root */
    if (volumes == NULL) {
        return EB_NO_MEMORY;
    }
    const eb_pocket none = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    eb_pocket bounds[2] = {none, none};
    /* Join the shells, measure them, and bound those of each sign. */
    for (int pass = 0; pass < 3; pass++) {
        const uint32_t *corners = mesh->indices;
        for (size_t face = 0; face < mesh->face_count; corners += eb_face_size(mesh, face++)) {
            uint32_t root = root_of(firsts, corners[0]);
            for (size_t i = 0; i < eb_face_size(mesh, face); i++) {
                const double *at = mesh->vertices + 3 * (size_t)corners[i];
                if (pass == 0) {
                    firsts[root_of(firsts, corners[i])] = root;
                } else if (pass == 1 && i >= 2) {
                    volumes[root] += eb_orient3(mesh->vertices + 3 * (size_t)corners[0],
                                                mesh->vertices + 3 * (size_t)corners[i - 1], at,
                                                mesh->vertices + 3 * (size_t)root);
                } else if (pass == 2 && volumes[root] != 0) {
                    eb_pocket_widen(&bounds[volumes[root] > 0], at);
                }
            }
        }
    }
    free(volumes);
    return holds(&bounds[0], &bounds[1]) || holds(&bounds[1], &bounds[0]) ? EB_OK : EB_IMPOSSIBLE;
}
