/* The convex hull of a set of 2 or 3 dimensions, and components that integrate over it.
 *
 * The first call builds the hull, in about O(n log h) for h vertices. From then on the set logs its
 * changes, and each call first repairs the hull where they touch it. After very many changes, the
 * call builds the hull again. The predicates are exact. Every call can fail with EB_EMPTY and
 * EB_NO_MEMORY, and with EB_INVALID for a set of another dimension.
 *
 * A hull that is thinner than about 1e-13 of the largest coordinate, or than 1e-50, is flat: its
 * affine dimension, hull_dim, is then below the set's. */
#ifndef EIGENBOX_HULL_H
#define EIGENBOX_HULL_H

#include <eigenbox/components.h>
#include <eigenbox/set.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What to integrate over. For a flat hull, both values mean the hull itself: its area, or its
 * length. */
typedef enum eb_over {
    EB_OVER_VOLUME,  /* the interior; in 2 dimensions, the area */
    EB_OVER_BOUNDARY /* the surface; in 2 dimensions, the perimeter */
} eb_over;

/* Fills components, right to 1e-9 after any history. Their weight is the volume, area or length,
 * which is 0 for a single point. Takes O(k) beyond the repair, for k facets that have changed.
 * hull_dim may be NULL. */
eb_status eb_hull_components(eb_components *components, eb_set *set, eb_over over,
                             size_t *hull_dim);

/* Replaces moments by those of the same integral, for merging. Here a single point has the weight
 * 1. */
eb_status eb_hull_moments(eb_moments *moments, eb_set *set, eb_over over, size_t *hull_dim);

/* How many points the next use of the hull has to look at: all of them before the first use, and
 * from then on those that were added or removed since the last. O(1); for a caller that schedules
 * the work. */
size_t eb_hull_backlog(const eb_set *set);

/* Only eb_hull_copy makes one of these, so that later releases can add fields. It owns its
 * arrays. */
typedef struct eb_hull {
    size_t dim;
    size_t hull_dim;
    /* The vertices are corners only, and no point inside an edge or a face. They are sorted by id
     * if hull_dim is 3, and otherwise go around the hull, counter-clockwise in 2 dimensions. */
    size_t vertex_count;
    double *vertices;
    eb_id *ids; /* for each vertex; the lowest id, where several points are equal */
    /* There are faces only if hull_dim is 3. Each is three indices of vertices, counter-clockwise
     * from outside. How a face with more corners is cut into triangles depends on the set's
     * history. */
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
