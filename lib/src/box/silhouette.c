/* Each pass probes along the normal of every edge so far, and splits the edge at the support point
 * that it finds beyond. This is the sandwich algorithm with the chord rule, whose error falls with
 * the square of the number of corners. */
#include "box/silhouette.h"

#include <string.h>

#include "base/assertion.h"
#include "base/checkpoint.h"
#include "math/vector3.h"

enum { SEEDS = 8, ENOUGH_CORNERS = 256, MAX_PASSES = 32 };

typedef struct corner {
    eb_point3 point;
    bool is_settled; /* nothing lies beyond the edge from here to the next corner */
} corner;

/* The corners so far, counter-clockwise in the plane of the two axes. A pass may double them. */
typedef struct silhouette {
    double axes[6];
    corner corners[2 * ENOUGH_CORNERS];
    size_t count;
} silhouette;

void eb_silhouette_axes(const double *normal, const double *view, double *rows) {
    double helper[3] = {0};
    helper[fabs(view[1]) > 0.7 ? 2 : 1] = 1;
    eb_cross3(helper, normal, rows);
    (void)eb_normalize(rows, 3, rows);
    eb_cross3(normal, rows, rows + 3);
}

/* Probes along the direction (x, y) in the silhouette's plane. If edge is not NULL, it is a point
 * of the edge that the support point must lie beyond. */
static bool probe(eb_supports *supports, const silhouette *ring, double x, double y,
                  const eb_point3 *edge, eb_point3 *point) {
    double direction[3];
    for (size_t i = 0; i < 3; i++) {
        direction[i] = x * ring->axes[i] + y * ring->axes[3 + i];
    }
    double min_height = edge != NULL ? eb_dot3(edge->at, direction) + supports->slack : -INFINITY;
    return eb_supports_probe(supports, direction, min_height, point);
}

static void seed(eb_supports *supports, const double *plane, silhouette *ring) {
    memcpy(ring->axes, plane, sizeof ring->axes);
    for (ring->count = 0; ring->count < SEEDS; ring->count++) {
        /* The odd first angle makes the probes meet corners, and not whole faces of an upright
         * set. */
        double angle = 0.3 + 6.283185307179586 * (double)ring->count / SEEDS;
        corner *next = &ring->corners[ring->count];
        *next = (corner){.is_settled = false};
        (void)probe(supports, ring, cos(angle), sin(angle), NULL, &next->point);
    }
}

static bool find_beyond(eb_supports *supports, const silhouette *ring, const eb_point3 *from,
                        const eb_point3 *to, eb_point3 *point) {
    const double chord[3] = {to->at[0] - from->at[0], to->at[1] - from->at[1],
                             to->at[2] - from->at[2]};
    double normal[2] = {eb_dot3(chord, ring->axes + 3) / 4, -eb_dot3(chord, ring->axes) / 4};
    return eb_normalize(normal, 2, normal) > supports->slack &&
           probe(supports, ring, normal[0], normal[1], from, point);
}

/* Makes one pass, and returns whether that has added a corner. */
static bool split_edges(eb_supports *supports, silhouette *ring) {
    corner old[ENOUGH_CORNERS];
    size_t count = ring->count;
    EB_ASSERT(count <= ENOUGH_CORNERS);
    memcpy(old, ring->corners, count * sizeof *old);
    ring->count = 0;
    for (size_t i = 0; i < count && !eb_is_cancelled(); i++) {
        corner fresh = {.is_settled = false};
        bool splits = !old[i].is_settled && find_beyond(supports, ring, &old[i].point,
                                                        &old[(i + 1) % count].point, &fresh.point);
        ring->corners[ring->count++] = (corner){old[i].point, !splits};
        if (splits) {
            ring->corners[ring->count++] = fresh;
        }
    }
    return ring->count > count;
}

bool eb_silhouette_trace(eb_supports *supports, const double *plane) {
    silhouette ring;
    seed(supports, plane, &ring);
    bool has_grown = true;
    for (size_t pass = 0; has_grown && pass < MAX_PASSES && ring.count < ENOUGH_CORNERS; pass++) {
        has_grown = split_edges(supports, &ring);
    }
    return !supports->has_failed && !eb_is_cancelled();
}
