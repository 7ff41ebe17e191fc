/* The convex hull of a set of 2 or 3 dimensions, and components that integrate over it.
 *
 * The first call builds the hull, in about O(n log h) for h vertices. From then on the set notes
 * its changes, and each call first repairs the hull where they touch it; after very many, it builds
 * it again. The predicates are exact. Every call can fail with EB_EMPTY and EB_NO_MEMORY, and with
 * EB_INVALID for another dimension.
 *
 * A hull that is thinner than about 1e-13 of the largest coordinate, or than 1e-50, is flat: its
 * own dimension, hull_dim, is then below the set's. */
#ifndef EIGENBOX_HULL_H
#define EIGENBOX_HULL_H

#include <eigenbox/components.h>
#include <eigenbox/set.h>

#ifdef __cplusplus
extern "C" {
#endif

/* For a flat hull both mean the hull itself: its area, or its length. */
typedef enum eb_over {
    EB_OVER_VOLUME,  /* the interior; in 2 dimensions, the area */
    EB_OVER_BOUNDARY /* the surface; in 2 dimensions, the perimeter */
} eb_over;

/* Fills components, whose weight is the measure, right to 1e-9 after any history. O(k) beyond the
 * repair, for k facets that have changed. A single point has the weight 0. hull_dim may be NULL. */
eb_status eb_hull_components(eb_components *components, eb_set *set, eb_over over,
                             size_t *hull_dim);

/* Replaces moments by the same, for merging. Here a single point has the weight 1. */
eb_status eb_hull_moments(eb_moments *moments, eb_set *set, eb_over over, size_t *hull_dim);

/* How many points the next use of the hull has to look at: all before the first, and from then on
 * those that have come or gone. O(1); for a caller that schedules the work. */
size_t eb_hull_backlog(const eb_set *set);

/* Made by eb_hull_copy alone, so that fields can be added. It owns its arrays. */
typedef struct eb_hull {
    size_t dim;
    size_t hull_dim;
    /* Corners only: no point inside an edge or a face. By id where hull_dim is 3, and otherwise in
     * order around the hull, which in 2 dimensions is counter-clockwise. */
    size_t vertex_count;
    double *vertices;
    eb_id *ids; /* the lowest, of equal points */
    /* Only where hull_dim is 3: three indices each, counter-clockwise from outside. How a face with
     * more corners is cut into triangles depends on the set's history. */
    size_t face_count;
    uint32_t *faces;
} eb_hull;

/* Copies the hull out, in O(h log n). The caller destroys the copy. */
eb_status eb_hull_copy(eb_set *set, eb_hull **hull);
void eb_hull_destroy(eb_hull *hull);

#ifdef __cplusplus
}
#endif

#endif
